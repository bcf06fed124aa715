"""Bridges where a study has no inventory: the stretches of road that are tagged as bridges."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from netrisk.formats.gis import sheet_from_frame
from netrisk.formats.table import Sheet
from netrisk.geometry import WGS84, LocalFrame
from netrisk.problems import InputError, Notes, plural
from netrisk.region.bridges.tagged_lines import tagged_structures
from netrisk.region.roads.network import RoadNetwork
from netrisk.region.roads.one_way import SAME_LENGTH_DECIMALS

_ID_PREFIX = "bridge-"


def tagged_bridges(roads: RoadNetwork, notes: Notes) -> Sheet:
    """Return an inventory with a bridge for each run of tagged links, and the runs that share its deck."""
    links = roads.links[roads.links["bridge"] & roads.links["geometry"].notna()]
    if links.empty:
        raise InputError(f"{roads.name}: no road is tagged as a bridge, so the study needs an inventory in [bridges].")
    if links["merged"].any():
        notes.warn(
            f"{roads.name}: it was simplified across the ends of bridges, so their number, lengths and cost are "
            'understated. Use the .pbf, or simplify with edge_attrs_differ=["osmid"].'
        )
    # With their nodes in order, the two directions of a road look the same.
    low_node, high_node = np.sort(links[["tail", "head"]].to_numpy(), axis=1).T
    length_km = links["length_km"].round(SAME_LENGTH_DECIMALS)
    is_return = pd.DataFrame({"low": low_node, "high": high_node, "length_km": length_km}).duplicated()
    links = links.assign(low_node=low_node, high_node=high_node, is_return=is_return)

    # A name that no road on the ground bears is the bridge's own.
    own_name = links["name"].mask(links["name"].isin(roads.links.loc[~roads.links["bridge"], "name"].unique()), "")
    links["bridge_name"] = links["bridge_name"].mask(links["bridge_name"] == "", own_name)
    links = links.join(tagged_structures(links, LocalFrame(roads.nodes["lon"], roads.nodes["lat"])))
    rows = [_inventory_row(deck, roads) for _, deck in links.groupby("structure", sort=False)]
    notes.warn(
        f"There is no inventory, so {plural(len(rows), 'bridge')} came from the tags of {roads.name}. Their age, "
        "material and design are unknown, so their damage and cost are only rough."
    )
    return sheet_from_frame(roads.name, gpd.GeoDataFrame(pd.DataFrame(rows), crs=WGS84))


def current_ids(ids: pd.Series, bridges: pd.DataFrame, file_name: str, notes: Notes) -> pd.Series:
    """Replace each ``bridge-LINK`` that is no bridge's id by that of the tagged bridge which carries the link.

    Files that list each carriageway of a deck as a bridge of its own then still serve.
    """
    tagged = bridges[bridges["id"].str.startswith(_ID_PREFIX)].set_index("id")
    link_ids = tagged["links"].str.split(";").explode().astype("str").str.split(":").str[0]
    bridge_of_alias = dict(zip(_ID_PREFIX + link_ids, link_ids.index, strict=True))
    is_alias = ids.isin(list(bridge_of_alias)) & ~ids.isin(bridges["id"])
    current = ids.mask(is_alias, ids.map(bridge_of_alias)).astype("str")
    renamed = [f"{alias} as {bridge_of_alias[alias]}" for alias in ids[is_alias]]
    notes.count(renamed, "bridge", f"in {file_name}, read as the bridge whose deck it shares.")
    return current


def _inventory_row(deck: pd.DataFrame, roads: RoadNetwork) -> dict[str, object]:
    """Describe the structure that carries the links of `deck`.

    Its longest line gives its length, and the longest link of that line its name and position.
    """
    one_direction = deck[~deck["is_return"]]
    line_km = one_direction.groupby("line")["length_km"].sum()
    main_line = one_direction[one_direction["line"] == line_km.idxmax()]
    longest = main_line.loc[main_line["length_km"].idxmax()]
    # A line that runs beside only a part of the deck adds that share of its lanes.
    lanes = sum(
        _lanes(line) * (line_km[label] / line_km.max() if line_km.max() else 1)
        for label, line in deck[~deck["is_copy"]].groupby("line")
    )
    return {
        "id": f"{_ID_PREFIX}{one_direction['id'].iloc[0]}",
        "name": longest["bridge_name"] or longest["name"] or longest["route"],
        "length_m": np.nan if longest["merged"] else round(1000 * line_km.max(), 1),
        "lanes": round(lanes, 1),
        "links": roads.name_links(deck.index.to_numpy()),
        "geometry": shapely.line_interpolate_point(longest["geometry"], 0.5, normalized=True),
    }


def _lanes(line: pd.DataFrame) -> float:
    """Return the lanes of a line's longest link, in both directions; 0 if they are not given."""
    longest = line.loc[line["length_km"].idxmax()]
    same_ends = (line["low_node"] == longest["low_node"]) & (line["high_node"] == longest["high_node"])
    return float(line.loc[same_ends, "lanes"].sum())
