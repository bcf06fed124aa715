"""Reading and writing GIS files at the paths that pyogrio takes for addresses.

It would open only what follows a "!", and only what comes before a ";" in a file's name. That may be another file.
Such a path is therefore served by a plain one in a temporary folder.
"""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

_PLAIN_SIGNS = str.maketrans("!;", "__")


def namesakes(path: Path) -> list[Path]:
    """List a file's parts and sidecars, such as a.prj, a.tif.aux.xml and a.gpkg-wal. The file is among them."""
    start = f"{path.stem.casefold()}."
    return [other for other in path.parent.iterdir() if other.name.casefold().startswith(start) and other.is_file()]


@contextmanager
def path_to_read(dataset: Path) -> Iterator[Path]:
    """Yield a path at which pyogrio finds a dataset: its own, or that of a copy."""
    if not _is_misread(dataset):
        yield dataset
        return
    with TemporaryDirectory() as scratch:
        if dataset.is_dir():
            shutil.copytree(dataset, _plain(dataset, scratch))
        else:
            for part in namesakes(dataset):
                shutil.copyfile(part, _plain(part, scratch))
        yield _plain(dataset, scratch)


@contextmanager
def path_to_write(path: Path) -> Iterator[Path]:
    """Yield a path to which pyogrio can write a new dataset, whose files then end up at `path`."""
    if not _is_misread(path):
        yield path
        return
    with TemporaryDirectory() as scratch:
        yield _plain(path, scratch)
        for part in Path(scratch).iterdir():
            shutil.copyfile(part, path.with_suffix(part.suffix))


def _is_misread(path: Path) -> bool:
    return "!" in str(path) or ";" in path.name


def _plain(path: Path, folder: str) -> Path:
    return Path(folder, path.name.translate(_PLAIN_SIGNS))
