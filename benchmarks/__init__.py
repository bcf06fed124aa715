"""The programs that give the manual's measured figures. Run each from the repository's root, with `python -m`.

DATA_FOLDER is the one that NETRISK_TEST_DATA names. Its folder `cases` holds the studies, such as hayward.toml.
"""
