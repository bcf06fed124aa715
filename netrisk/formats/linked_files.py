"""The other files that reading a file may open, for a program that must keep to one folder.

Tables, GIS layers, archives and XML lead no further than their own folder: their readers refuse or ignore links.
Rasters may, as GDAL chooses among all its drivers by a file's content. Nothing here hands a file to GDAL.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from netrisk.formats import gis_formats
from netrisk.formats.gdal_paths import namesakes
from netrisk.formats.xml import read_xml
from netrisk.problems import InputError, Notes

_GMNS_FILES = ("node.csv", "config.csv", "geometry.csv", "use_group.csv", "use_definition.csv")
_SNIFFED_BYTES = 1024  # as many as GDAL chooses its driver by
_TIFF = rb"II[*+]\0|MM\0[*+]"
# The rasters that name no other file: their endings, and a pattern of their first bytes.
_PLAIN_RASTERS = {
    ".tif .tiff .gtiff .ovr .msk": _TIFF,
    ".nc .nc4": rb"CDF[\x01\x02\x05]\0|\x89HDF\r\n\x1a\n",
    ".asc .txt .grd": rb"(?i)(ncols|nrows)\s[^<]*\Z",
    ".flt .bil .bip .bsq": rb"(?!(\xef\xbb\xbf)?[\s -~]*\Z)",  # bare numbers, so anything but text
}
# The elements of a VRT that only lays rasters side by side, as gdalbuildvrt writes it.
_MOSAIC_TAGS = {
    *("VRTDataset", "SRS", "GeoTransform", "Metadata", "MDI", "OverviewList", "VRTRasterBand", "Description"),
    *("UnitType", "Offset", "Scale", "NoDataValue", "HideNoDataValue", "ColorInterp", "SimpleSource", "ComplexSource"),
    *("SourceFilename", "SourceBand", "SourceProperties", "SrcRect", "DstRect", "NODATA", "UseMaskBand"),
    *("ScaleOffset", "ScaleRatio"),
}
# GDAL takes these for a server, an archive, a driver's own address or a raster written in place of the name.
_NO_PLAIN_PATH = re.compile(r"^[/\\](vsi|[/\\])|(?<!^[A-Za-z]):|[<{\0-\x1f]|^\s|\s$|^$")


def linked_files(path: Path, *, is_raster: bool = False) -> list[Path]:
    """List the other files that reading a file or a folder may open, with symbolic links resolved.

    The list errs on the long side. Raise if it cannot be bounded, as when a file names a server. Set `is_raster` for
    whatever is read as one: only formats that are known to name no other file then pass, and mosaics of those.
    """
    found: set[Path] = set()
    waiting = [(path, is_raster)]
    # A file's sidecars lie beside the name by which it is opened, so its own name is not resolved.
    visited = set()
    while waiting:
        file, as_raster = waiting.pop()
        key = (file.parent.resolve() / file.name, as_raster)
        if key not in visited:
            visited.add(key)
            found.add(file.resolve())
            sidecars, rasters = _links_of(file, is_raster=as_raster)
            found.update(sidecar.resolve() for sidecar in sidecars)
            waiting += [(raster, True) for raster in rasters]
    return sorted(found - {path.resolve()})


def _links_of(path: Path, *, is_raster: bool) -> tuple[list[Path], list[Path]]:
    """Return the files that lead no further, and the rasters, which may."""
    if path.is_dir():
        if is_raster:
            raise _unbounded(path, "it is a folder")
        return list(path.iterdir()), []
    if not path.is_file():
        return [], []  # its reader says that it is missing
    with path.open("rb") as file:
        start = file.read(_SNIFFED_BYTES)
    is_vrt = b"<VRTDataset" in start
    if not is_raster and not is_vrt:
        return _beside_table(path), []
    if not is_vrt and not _is_plain_raster(path, start):
        raise _unbounded(path, "it is no GeoTIFF, NetCDF, ESRI grid or mosaic of those")

    sidecars = namesakes(path)
    for sidecar in sidecars:
        if sidecar.name.lower().endswith(".aux.xml") and b"overview_file" in sidecar.read_bytes().lower():
            raise _unbounded(sidecar, "it names a file of overviews")
    masks_and_overviews = [sidecar for sidecar in sidecars if sidecar.suffix.lower() in (".msk", ".ovr")]
    sources = list(_mosaic_sources(path)) if is_vrt else []
    return sidecars, [*masks_and_overviews, *sources]


def _is_plain_raster(path: Path, start: bytes) -> bool:
    suffix = path.suffix.lower()
    return any(suffix in suffixes.split() and re.match(pattern, start) for suffixes, pattern in _PLAIN_RASTERS.items())


def _beside_table(path: Path) -> list[Path]:
    """List a layer's parts, and the files that would go with it if it were a network of GMNS or TNTP."""
    names = (*_GMNS_FILES, path.name.casefold().replace("_net", "_node"))
    of_network = [other for other in path.parent.iterdir() if other.name.casefold() in names]
    return of_network + namesakes(path) if gis_formats.format_of(path) else of_network


def _mosaic_sources(path: Path) -> Iterator[Path]:
    for element in read_xml(path, Notes()).iter():
        if not _is_of_mosaic(element):
            raise _unbounded(path, f"its <{element.tag}> is no part of a plain mosaic")
        if element.tag == "SourceFilename":
            name = element.text or ""
            if _NO_PLAIN_PATH.search(name) or len(element):
                raise _unbounded(path, f'its source "{name}" is no plain file')
            is_relative = element.get("relativeToVRT") == "1"
            # GDAL starts from the folder of the VRT itself, and not from that of a symbolic link to it.
            yield path.resolve().parent / name if is_relative else Path(name).absolute()


def _is_of_mosaic(element: Element) -> bool:
    """GDAL reads an attribute as it does an element, and both in any letter case."""
    if element.tag == "SourceFilename":
        return element.attrib.keys() <= {"relativeToVRT", "shared"} and set(element.attrib.values()) <= {"0", "1"}
    names_more = any(re.search("(?i)subclass|source|file", attribute) for attribute in element.attrib)
    names_overviews = element.get("key", "").upper() == "OVERVIEW_FILE"
    return element.tag in _MOSAIC_TAGS and not names_more and not names_overviews


def _unbounded(path: Path, cause: str) -> InputError:
    return InputError(
        f"{path.name}: {cause}, so reading it may open other files or a server. Save the map itself as a GeoTIFF."
    )
