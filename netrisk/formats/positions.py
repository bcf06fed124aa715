"""Positions of a table's rows as longitude and latitude, from geometry or from two columns."""

from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from netrisk.arrays import Floats, Objects
from netrisk.formats.table import Table
from netrisk.formats.well_known_text import shapes_from_text
from netrisk.geometry import WGS84
from netrisk.problems import InputError, some

# The columns that a schema needs for its rows to have positions.
POSITION = {
    "lon": "longitude long lng lon_dd",
    "lat": "latitude lat_dd",
    "x": "x_coord point_x easting",
    "y": "y_coord point_y northing",
    "wkt": "geometry geom the_geom",
}
_MAX_COORDINATE = 1e9  # beyond any projection of the Earth, even in feet
_OPEN_SEA_DEG = (6, 4)  # there is no land within this longitude and latitude of (0, 0), but for one islet


def has_positions(table: Table) -> bool:
    """Tell whether a table says where its rows are."""
    return has_shapes(table) or table.has("lon", "lat") or table.has("x", "y")


def has_shapes(table: Table) -> bool:
    """Tell whether a table has geometry: a GIS layer's own, or a column of well-known text."""
    return table.sheet.geometry is not None or table.has("wkt")


def read_positions(table: Table) -> tuple[Floats, Floats]:
    """Return each row's longitude and latitude. A row that has none gets NaN, and is marked as bad."""
    crs = _crs_of_columns(table)
    columns = _coordinate_columns(table, crs)
    geometry = table.sheet.geometry
    if columns is None:
        if not has_shapes(table):
            table.require("lon")
            table.require("lat")
        return _positions_from_shapes(table)
    if geometry is not None and not shapely.is_missing(geometry).all():
        return _positions_from_shapes(table)
    return _positions_from_columns(table, columns, crs)


def _crs_of_columns(table: Table) -> Any:
    """Return the CRS of the coordinate columns, or None. A layer's own CRS is about its geometry, if it has any."""
    if table.source.crs:
        return table.source.crs
    if table.sheet.geometry is None and table.has("x", "y"):
        return table.sheet.crs
    return None


def _coordinate_columns(table: Table, crs: Any) -> tuple[str, str] | None:
    """Choose between x and y, and longitude and latitude. None if the table has neither pair."""
    # A projected CRS is about x and y. Otherwise degrees are the safer pair.
    is_projected = bool(crs) and parse_crs(table.name, crs).is_projected
    prefers_xy = is_projected or "x" in table.source.columns
    if prefers_xy and table.has("x", "y"):
        return "x", "y"
    if table.has("lon", "lat"):
        return "lon", "lat"
    if table.has("x", "y"):
        return "x", "y"
    return None


def _positions_from_shapes(table: Table) -> tuple[Floats, Floats]:
    points = _inner_points(read_shapes(table))
    table.fault(shapely.is_missing(points), lambda: ": it has no geometry.")
    return shapely.get_x(points), shapely.get_y(points)


def _positions_from_columns(table: Table, columns: tuple[str, str], crs: Any) -> tuple[Floats, Floats]:
    x_column, y_column = columns
    x = table.numbers(x_column, -_MAX_COORDINATE, _MAX_COORDINATE, required=True)
    y = table.numbers(y_column, -_MAX_COORDINATE, _MAX_COORDINATE, required=True)
    # Inventories write (0, 0) for an unknown position. With a stated CRS, it may be a real one.
    is_placeholder = (x == 0) & (y == 0) if crs is None else np.zeros(len(table), bool)
    table.reject(is_placeholder, x_column, "a position")
    points = np.stack([x, y], axis=1)
    lon, lat = _to_degrees(table, points, crs).T
    if crs is None and x_column == "x":
        _warn_if_on_a_plane(table, points[~is_placeholder])
    is_longitude = np.abs(lon) <= 180
    is_latitude = np.abs(lat) <= 90
    table.reject(~is_longitude, x_column, "a longitude from -180 to 180")
    table.reject(~is_latitude, y_column, "a latitude from -90 to 90")
    valid = is_longitude & is_latitude & ~is_placeholder
    return np.where(valid, lon, np.nan), np.where(valid, lat, np.nan)


def read_shapes(table: Table) -> Objects:
    """Return each row's geometry in degrees, or None."""
    shapes = _shapes_from_wkt(table) if table.sheet.geometry is None else table.sheet.geometry
    crs = table.source.crs or table.sheet.crs
    shapes = shapely.transform(shapes, lambda points: _to_degrees(table, points, crs))
    vertices, shape_of_vertex = shapely.get_coordinates(shapes, return_index=True)
    if not crs:
        _warn_if_on_a_plane(table, vertices)
    vertex_on_earth = (np.abs(vertices) <= (180, 90)).all(axis=1)
    off_earth = np.zeros(len(shapes), bool)
    off_earth[shape_of_vertex[~vertex_on_earth]] = True
    table.fault(off_earth, lambda: ": its geometry does not lie on the Earth.")
    return np.where(off_earth | shapely.is_empty(shapes), np.array(None), shapes)


def read_polygons(table: Table) -> Objects:
    """Return each row's geometry in degrees. A row that has no polygon is marked as bad."""
    shapes = read_shapes(table)
    table.fault(shapely.get_dimensions(shapes) != 2, lambda: ": its geometry is not a polygon.")
    return shapes


def _shapes_from_wkt(table: Table) -> Objects:
    table.require("wkt")
    text = table.text("wkt")
    shapes = shapes_from_text(text)
    table.reject(shapely.is_missing(shapes) & (text != ""), "wkt", "a geometry in well-known text")
    srids = [srid for srid in np.unique(shapely.get_srid(shapes)) if srid > 0]
    if len(srids) > 1:
        raise InputError(f"{table.name}: its shapes are in several CRSs (SRID {some(srids)}). Save them all in one.")
    if srids:
        table.sheet.crs = f"EPSG:{srids[0]}"
    return shapes


def sign_of_a_plane(points: Floats) -> str | None:
    """Say what shows that rows of x and y are no longitudes and latitudes, though small enough; None if nothing."""
    points = points[np.isfinite(points).all(axis=1)]
    if not len(points):
        return None
    if (np.median(np.abs(points), axis=0) < _OPEN_SEA_DEG).all():
        return "as degrees they lie in the Gulf of Guinea"
    if len(points) > 1 and (points % 1 == 0).all():
        return "they are all whole numbers"
    return None


def _warn_if_on_a_plane(table: Table, points: Floats) -> None:
    if sign := sign_of_a_plane(points):
        table.notes.warn(
            f"{table.name}: no CRS is stated, so degrees were assumed. The positions look like those of a plane: "
            f'{sign}. Give their `crs`, which for degrees is "EPSG:4326".'
        )


def parse_crs(name: str, crs: Any) -> CRS:
    """Understand a CRS that a file or a study gives."""
    try:
        return CRS.from_user_input(crs)
    except ProjError:
        raise InputError(f'{name}: "{crs}" is not a known CRS. Write it as in crs = "EPSG:32610".') from None


def _to_degrees(table: Table, points: Floats, crs: Any) -> Floats:
    """Convert rows of x and y to longitude and latitude. Without a CRS, they must be that already."""
    known_points = points[np.isfinite(points).all(axis=1)]
    if not len(known_points):
        return points
    system = parse_crs(table.name, crs or WGS84)
    _require_plausible(table.name, known_points, crs, is_geographic=system.is_geographic)
    try:
        transformer = Transformer.from_crs(system, WGS84, always_xy=True)
    except ProjError:
        raise InputError(f'{table.name}: the CRS "{system.name}" has no place on the Earth. Set `crs`.') from None
    return np.stack(transformer.transform(*points.T), axis=1)


def _require_plausible(file_name: str, points: Floats, crs: Any, *, is_geographic: bool) -> None:
    """Raise if the typical point is not of the size that its CRS implies."""
    typical_x, typical_y = np.median(np.abs(points), axis=0)
    example = f"({points[0, 0]:.10g}, {points[0, 1]:.10g})"
    if is_geographic and max(typical_x, typical_y) > 360:
        raise InputError(
            f"{file_name}: positions such as {example} are not degrees. They look projected: "
            'give their CRS, as in crs = "EPSG:32610".'
        )
    if is_geographic and typical_y > 90:
        raise InputError(f"{file_name}: positions such as {example} have longitude and latitude swapped.")
    if not is_geographic and typical_x <= 180 and typical_y <= 90:
        raise InputError(f"{file_name}: positions such as {example} look like degrees, but the CRS is {crs}.")


def _inner_points(shapes: Objects) -> Objects:
    """Return the middle of a line, and the centroid of anything else unless that lies outside it."""
    points = shapely.centroid(shapes)
    dimensions = shapely.get_dimensions(shapes)
    is_line = dimensions == 1
    points[is_line] = shapely.line_interpolate_point(shapes[is_line], 0.5, normalized=True)
    polygons = np.flatnonzero(dimensions == 2)
    centroid_x, centroid_y = shapely.get_coordinates(points[polygons]).T
    centroid_outside = polygons[~shapely.intersects_xy(shapes[polygons], centroid_x, centroid_y)]
    points[centroid_outside] = shapely.point_on_surface(shapes[centroid_outside])
    return np.asarray(points)
