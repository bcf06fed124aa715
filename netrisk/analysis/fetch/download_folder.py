"""The folder that receives downloads, and its cache. A file enters either only after it was read without error."""

import hashlib
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit

from netrisk.problems import InputError, Notes
from netrisk.version import CACHE_NAME


class FileInTheWayError(InputError):
    """A file of the download's name is there already, with another content."""


@dataclass(frozen=True)
class FetchedFiles:
    """What was fetched, and how a study names it."""

    title: str
    files: dict[str, Path]  # by study key, such as "bridges.file"
    cached_on: date | None  # the day of the download, if the cache answered


@dataclass
class DownloadFolder:
    """Where one fetch puts its files. With `refresh`, the cache is not read."""

    path: Path
    refresh: bool = False
    notes: Notes = field(default_factory=Notes)
    _cached_on: date | None = field(default=None, init=False)

    def cache_path(self, url: str, name: str) -> Path:
        """Return where the file of an address is kept."""
        digest = hashlib.sha256(url.encode()).hexdigest()
        return self.path / CACHE_NAME / f"{digest[:12]}-{name}"

    def obtain(self, url: str, name: str, download: Callable[[], bytes], verify: Callable[[Path], object]) -> Path:
        """Return the cached file of an address, after downloading it if need be. `verify` raises if it is unsound."""
        cached = self.cache_path(url, name)
        with _named_failure(cached):
            if cached.is_file() and not self.refresh:
                try:
                    verify(cached)
                except InputError:
                    self.notes.warn(f"{cached} was damaged, so it was downloaded again.")
                else:
                    self._cached_on = date.fromtimestamp(cached.stat().st_mtime)
                    return cached
        self.keep(url, name, download(), verify)
        return cached

    def keep(self, url: str, name: str, body: bytes, verify: Callable[[Path], object]) -> None:
        """Put a reply in the cache, unless `verify` refuses it."""
        cached = self.cache_path(url, name)
        with _named_failure(self.path), _staged(cached, name) as staged:
            staged.write_bytes(body)
            try:
                verify(staged)
            except InputError as error:
                raise InputError(f"{url}: the reply cannot be used, and was not kept. {error}") from None

    def deliver(self, title: str, cached: Mapping[str, Path]) -> FetchedFiles:
        """Copy files, given by study key, out of the cache. If any would replace another content, none is copied."""
        targets = {key: self.path / file.name.partition("-")[2] for key, file in cached.items()}
        with _named_failure(self.path):
            for key, target in targets.items():
                is_same = target.is_file() and target.read_bytes() == cached[key].read_bytes()
                if (target.exists() or target.is_symlink()) and not is_same:
                    raise FileInTheWayError(
                        f"{target}: it exists, and differs from the download: it was edited, or the source was "
                        "revised. It was left as it is. Rename or delete it, or choose another folder."
                    )
            for key, target in targets.items():
                if not target.exists():
                    with _staged(target, target.name) as staged:
                        shutil.copyfile(cached[key], staged)
        return FetchedFiles(title=title, files=targets, cached_on=self._cached_on)


def server_address(server: str) -> str:
    """Return a server's address without a final slash, or raise if it is none."""
    try:
        parts = urlsplit(server)
        is_address = parts.scheme in ("http", "https") and parts.hostname and not (parts.query or parts.fragment)
    except ValueError:
        is_address = False
    if not is_address:
        raise InputError(f'Expected a server such as https://mirror.example.org, found "{server}".')
    return server.rstrip("/")


@contextmanager
def _staged(target: Path, name: str) -> Iterator[Path]:
    """Yield a path to write, which becomes the target only if all goes well."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".partial-", dir=target.parent) as folder:
        staged = Path(folder) / name
        yield staged
        staged.replace(target)


@contextmanager
def _named_failure(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: could not be read or written ({error.strerror}).") from None
