"""The study area: leaving out the bridges that lie outside a polygon, or beyond a margin from the roads."""

import numpy as np
import shapely

from netrisk.arrays import Bools, Floats
from netrisk.formats.headers import Schema
from netrisk.formats.positions import POSITION, read_polygons
from netrisk.formats.read import read_table
from netrisk.formats.table import Table
from netrisk.geometry import LocalFrame
from netrisk.problems import InputError, Notes, Severity
from netrisk.region.roads.network import RoadNetwork
from netrisk.study.region import StudyArea

OUTLINES = Schema(noun="polygon", plain={"wkt": POSITION["wkt"]}, max_bad_percent=0)
_EDGE_STEP_DEG = 0.05  # edges are cut this short, so that they keep their course when projected


def drop_outside_area(
    area: StudyArea, table: Table, lon: Floats, lat: Floats, roads: RoadNetwork | None, exempt: Bools
) -> Bools:
    """Drop the bridges of a table that lie outside the area, and mark the rows that were kept.

    A row that is `exempt` or has no position stays. So does one that names its links, if the area is only a margin
    from the roads.
    """
    notes = table.notes
    unplaced = np.isnan(lon)
    outline = _outline(area, notes)
    if outline is not None:
        inside = _within_outline(outline, area.margin_km, lon, lat)
        cause = "outside the study area ([area])"
    elif roads is not None and roads.extent is not None:
        assert area.margin_km is not None
        names_links = np.asarray(table.text("links") != "")
        inside = names_links | (roads.distances_km(lon, lat) <= area.margin_km)
        cause = f"over {area.margin_km:g} km from every road (area.margin_km)"
    else:
        notes.warn("area.margin_km has no effect without a polygon, or roads that have positions.")
        return np.ones(len(table), bool)

    if not inside.any() and not unplaced.all():
        hint = "" if outline is None else f" {_likely_mistake(outline, lon, lat)}"
        raise InputError(f"{table.name}: every bridge lies {cause}.{hint}")
    kept = inside | unplaced | exempt
    outside_ids = table.ids("id", required=False)[~kept]
    notes.count(outside_ids, "bridge", f"{cause}, so left out. No road was removed.", Severity.ROUTINE)
    notes.left_out.update(dict.fromkeys(outside_ids, f"it lies {cause}"))
    notes.outside_area.extend(outside_ids)
    table.keep(kept)
    return np.asarray(kept)


def _outline(area: StudyArea, notes: Notes) -> shapely.Geometry | None:
    """Return the study's polygon, or the union of its file's, in degrees. None if it gives only a margin."""
    if area.polygon:
        return shapely.Polygon(area.polygon)
    if area.file is None:
        return None
    table = read_table(area.at(area.file), OUTLINES, notes)
    shapes = read_polygons(table)
    return shapely.union_all(shapely.make_valid(shapes[table.finish()]))


def _within_outline(outline: shapely.Geometry, margin_km: float | None, lon: Floats, lat: Floats) -> Bools:
    shapely.prepare(outline)
    inside = np.array(shapely.intersects_xy(outline, lon, lat))
    if margin_km:
        frame = LocalFrame(*shapely.get_coordinates(outline).T)
        (outline_m,) = frame.shapes(np.array([shapely.segmentize(outline, _EDGE_STEP_DEG)]))
        shapely.prepare(outline_m)
        others = ~inside & ~np.isnan(lon)
        points_m = shapely.points(frame.metres(lon[others], lat[others]))
        inside[others] = shapely.dwithin(outline_m, points_m, 1000 * margin_km)
    return inside


def _likely_mistake(outline: shapely.Geometry, lon: Floats, lat: Floats) -> str:
    if shapely.intersects_xy(outline, lat, lon).any():
        return "Longitude and latitude look swapped, here or in the area. Longitude comes first."
    middle = outline.centroid
    return (
        f"They lie around ({np.nanmedian(lon):.2f}, {np.nanmedian(lat):.2f}), and the area around "
        f"({middle.x:.2f}, {middle.y:.2f}). Check the signs and the CRS of both."
    )
