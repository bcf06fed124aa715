"""Opening the road network in whichever format the study gives it.

Every format becomes a table of links, and perhaps a table of nodes, from which `roads_from_tables` builds the network.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from netrisk.formats import aequilibrae, gis, gmns, gmns_uses, graphs, osm, osm_background, osm_download, tntp
from netrisk.formats.positions import sign_of_a_plane
from netrisk.formats.read import read_table, table_from_sheet
from netrisk.formats.table import Sheet, Table
from netrisk.problems import Notes, Severity
from netrisk.region.roads.link_columns import LINKS, NODES
from netrisk.region.roads.link_table import roads_from_tables
from netrisk.region.roads.network import RoadNetwork
from netrisk.region.roads.tag_columns import set_column
from netrisk.study import region
from netrisk.study.base import FileOrFrame, TableFile, TableOptions
from netrisk.study.frame_tables import FrameTable

_NO_LOWER_LIMIT = -1e15
_REGION_WIDTH_DEG = 3  # a tuning choice: a network of trips between zones is seldom wider


def read_roads(source: region.Roads, notes: Notes) -> RoadNetwork:
    """Read the roads of a study: a graph, OpenStreetMap, GraphML, TNTP, GMNS, AequilibraE, or any table of links."""
    if source.graph is not None:
        notes.warn(
            "The roads are a graph that was passed in Python, so the summary has no checksum of them.", Severity.ROUTINE
        )
        return _from_sheets(graphs.graph_sheets("the graph", source.graph, notes), source, notes)
    path = source.file or osm_download.download_roads(source, notes)
    if isinstance(path, FrameTable):
        return _from_links(source.at(path), source.nodes, source, notes)
    if path.is_dir():
        path = (
            gmns.beside(path / "link.csv", "link.csv")
            or gmns.beside(path / "link.csv", aequilibrae.PROJECT_FILE)
            or path
        )
    name = path.name.lower()
    if name.endswith(osm.SUFFIXES):
        return _from_osm(path, source, notes)
    if name.endswith(".graphml"):
        return _from_sheets(graphs.read_graphml(path, notes), source, notes)
    if name.endswith(".tntp"):
        return _from_tntp(path, source, notes)

    link_file = source.at(path)
    node_file = source.nodes
    if name.endswith(".gpkg") and source.layer in (None, "edges") and {"nodes", "edges"} <= gis.layer_names(path):
        # These are the two layers in which osmnx saves a graph.
        link_file = link_file.model_copy(update={"layer": "edges"})
        node_file = node_file or TableFile(file=path, layer="nodes")
    return _from_links(link_file, node_file, source, notes)


def _from_osm(path: Path, source: region.Roads, notes: Notes) -> RoadNetwork:
    """Build from an extract, and keep its water and places for the maps."""
    roads = _from_sheets(osm.read_osm(path, notes), source, notes)
    bounds = shapely.total_bounds(roads.links["geometry"].to_numpy())
    try:
        return replace(roads, background=osm_background.read_background(path, bounds))
    except (shapely.errors.GEOSException, RuntimeError, UnicodeError) as error:  # the latter two are osmium's
        notes.warn(f"{path.name}: its water and place names cannot be read ({error}), so the maps lack them.")
        return roads


def _from_links(link_file: TableFile, node_file: TableFile | None, source: region.Roads, notes: Notes) -> RoadNetwork:
    """Build from a table of links, whose headers may show it to be GMNS's or AequilibraE's."""
    path = link_file.file
    links = read_table(link_file, LINKS, notes)
    if gmns.translate_headers(links.sheet.headers):
        return _from_gmns(path, links, node_file, source)
    if aequilibrae.translate_headers(links.sheet.headers):
        aequilibrae.prepare_links(links)
        has_layers = path.suffix.lower() in (".sqlite", ".gpkg")
        if node_file is None and has_layers and isinstance(path, Path) and "nodes" in gis.layer_names(path):
            node_file = TableFile(file=path, layer="nodes", crs=source.crs, columns={"id": "node_id"})
    return roads_from_tables(links, _open_nodes(node_file, source.crs, notes), source)


def _open_nodes(node_file: TableFile | None, crs: str | int | None, notes: Notes) -> Table | None:
    """Open the table of nodes, if there is one. `crs` is used if it states none of its own."""
    if node_file is None:
        return None
    if isinstance(node_file.file, Path) and node_file.file.suffix.lower() == ".tntp":
        table = table_from_sheet(tntp.read_nodes(node_file.file, notes), node_file, NODES, notes)
    else:
        table = read_table(node_file, NODES, notes)
    table.sheet.crs = table.sheet.crs or crs
    return table


def _from_sheets(sheets: tuple[Sheet, Sheet], source: region.Roads, notes: Notes) -> RoadNetwork:
    """Build from a format that holds both links and nodes. The study's own file of nodes comes first."""
    link_sheet, node_sheet = sheets
    links = table_from_sheet(link_sheet, source, LINKS, notes)
    nodes = _open_nodes(source.nodes, source.crs, notes)
    if not nodes:
        nodes = table_from_sheet(node_sheet, TableOptions(crs=source.crs), NODES, notes)
    return roads_from_tables(links, nodes, source)


def _from_tntp(path: Path, source: region.Roads, notes: Notes) -> RoadNetwork:
    """Build from a TNTP network, whose lowest node numbers are its zones."""
    sheet, zone_count, first_through_node, states_time_unit = tntp.read_network(path, notes)
    if not states_time_unit:
        notes.warn(
            f"{path.name}: no unit of time is stated, so minutes were assumed. "
            'To change it: columns = { time_h = "time_min" }.'
        )
    if source.nodes is None:
        node_table = _tntp_nodes_beside(path, source.crs, notes)
    else:
        node_table = _open_nodes(source.nodes, source.crs, notes)
    roads = roads_from_tables(table_from_sheet(sheet, source, LINKS, notes), node_table, source)
    ids = roads.nodes["id"]
    number = pd.to_numeric(ids, errors="coerce")
    nodes = roads.nodes.assign(zone=ids.where(number <= zone_count, ""), no_through=number < first_through_node)
    return replace(roads, nodes=nodes)


def _tntp_nodes_beside(network_path: Path, crs: str | int | None, notes: Notes) -> Table | None:
    """Open the NAME_node.tntp beside NAME_net.tntp, if it is there and its positions can be understood."""
    path = gmns.beside(network_path, network_path.name.casefold().replace("_net", "_node"))
    if path is None or path == network_path:
        return None
    nodes = _open_nodes(TableFile(file=path), crs, notes)
    if nodes is None or crs is not None:
        return nodes
    points = np.stack([nodes.numbers(axis, _NO_LOWER_LIMIT) for axis in "xy"], axis=1)
    beyond_the_earth = (np.abs(points) > (180, 90)).any(axis=1)
    if beyond_the_earth.mean() > 0.5:
        notes.warn(f"{path.name}: its positions are not degrees and were not used. To use them, set roads.crs.")
        return None
    if sign := sign_of_a_plane(points):
        notes.warn(
            f"{path.name}: its positions do not seem to be degrees, and were not used: {sign}. To use them, set "
            'roads.crs, which for degrees is "EPSG:4326".'
        )
        return None
    width_deg = pd.DataFrame(points).agg(lambda axis: axis.max() - axis.min()).max()
    notes.warn(
        f"{path.name}: TNTP states no CRS, so degrees were assumed. The network is then {width_deg:.2g}° wide. "
        "Otherwise, set roads.crs.",
        Severity.WARNING if width_deg > _REGION_WIDTH_DEG else Severity.ROUTINE,
    )
    return nodes


def _from_gmns(path: FileOrFrame, links: Table, node_file: TableFile | None, source: region.Roads) -> RoadNetwork:
    """Build from a GMNS link table, with the files of units, shapes and nodes that lie beside it."""
    config = gmns.read_config(path, links.notes)
    crs = source.crs or config.get("crs")
    if str(crs).isdigit():
        crs = f"EPSG:{crs}"
    gmns.apply_units(links, config)
    gmns_uses.keep_links_for_cars(links, path)
    if links.sheet.geometry is None:
        # The shapes may be in a file of their own.
        set_column(links, "wkt", header="geometry", values=gmns.shapes_of(links, path))
        links.sheet.crs = crs
    node_path = gmns.beside(path, "node.csv")
    if node_file is None and node_path:
        node_file = TableFile(file=node_path)
    return roads_from_tables(links, _open_nodes(node_file, crs, links.notes), source)
