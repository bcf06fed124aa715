"""The package's version, and the format numbers and names of what users store."""

VERSION = "0.2.0"
STUDY_FORMAT = 1
RESULTS_FORMAT = 1
ARCHETYPE_FORMAT = 1
LIBRARY_FORMAT = 2  # format 1 has no effect of spectral shape
CALIBRATION_FORMAT = 1
CHECKPOINT_FORMAT = 1
WORKBENCH_RUN_FORMAT = 1
CACHE_NAME = ".netrisk-cache"  # the folder that keeps downloads
LATEST_NBI_YEAR = 2025  # the inventory that is downloaded, unless another is asked for
