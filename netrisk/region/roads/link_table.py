"""Building the road network from a table of links, with or without a table of nodes."""

import numpy as np
import shapely

from netrisk.arrays import Objects
from netrisk.formats.positions import has_shapes, read_shapes
from netrisk.formats.table import Table
from netrisk.region.roads import car_access, one_way, tag_columns, tagged_points
from netrisk.region.roads.bare_lines import links_from_lines
from netrisk.region.roads.grade_separation import separate_levels
from netrisk.region.roads.line_parts import join_lines, report_joins
from netrisk.region.roads.link_ends import without_unlinked_nodes
from netrisk.region.roads.named_ends import ends_are_nodes, links_from_named_ends
from netrisk.region.roads.network import RoadNetwork
from netrisk.study import region

_LINE_TYPES = (shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING)


def roads_from_tables(link_table: Table, node_table: Table | None, source: region.Roads) -> RoadNetwork:
    """Join links to the nodes that they name, or find the junctions of links that are only lines."""
    tag_columns.unpack_other_tags(link_table)
    from_osm = car_access.has_osm_tags(link_table)
    points = tagged_points.take_tagged_points(link_table, node_table, source) if from_osm else None
    car_access.keep_roads_for_cars(link_table, from_osm=from_osm)
    has_lines = has_shapes(link_table)
    lines = _read_lines(link_table) if has_lines else np.full(len(link_table), None)
    joined = join_lines(lines, source.snap_m)
    if has_lines and node_table is None and not ends_are_nodes(link_table, joined.lines):
        links, nodes = links_from_lines(link_table, lines, source)
    else:
        report_joins(link_table, joined, source.snap_m)
        _warn_of_keys_for_bare_lines(link_table, source, has_lines=has_lines)
        links, nodes = links_from_named_ends(link_table, joined.lines, node_table, source)
        if link_table.has("osmid"):  # without it, nothing shows which links were merged from several ways
            links, nodes = separate_levels(links, nodes, link_table)
    if link_table.has("oneway"):
        links = one_way.without_listed_returns(links)
    if source.two_way:
        links = one_way.all_two_way(links)
    if points is not None:
        links, nodes = tagged_points.apply_tagged_points(links, nodes, points, link_table)
        links, nodes = without_unlinked_nodes(links, nodes)
    return RoadNetwork(name=link_table.name, links=one_way.directed_links(links), nodes=nodes)


def _warn_of_keys_for_bare_lines(table: Table, source: region.Roads, *, has_lines: bool) -> None:
    cause = f"as the links of {table.name} name their nodes, and join only where those agree"
    if source.join_crossings:
        table.notes.warn(f"roads.join_crossings has no effect, {cause}.")
    if "snap_m" in source.model_fields_set and not has_lines:  # it still joins the parts of one line
        table.notes.warn(f"roads.snap_m has no effect, {cause}.")


def _read_lines(table: Table) -> Objects:
    """Return each row's line, or None. A row with any other shape is marked as bad."""
    shapes = read_shapes(table)
    not_a_line = ~shapely.is_missing(shapes) & ~np.isin(shapely.get_type_id(shapes), _LINE_TYPES)
    table.fault(not_a_line, lambda: ": its geometry is not a line.")
    shapes[not_a_line] = None
    return shapes
