"""`netrisk check`: reading and matching a study's inputs, without simulating anything."""

import pandas as pd

from netrisk.analysis.traffic_check import agreement_with_counts, misfit_table
from netrisk.output.input_check import Check
from netrisk.output.layers import match_columns, match_layer, place_layer, point_layer, traffic_layer
from netrisk.output.provenance import provenance
from netrisk.perils.registry import load_inputs, perils_of
from netrisk.perils.sequence import EventSequence, scenario_sequence
from netrisk.problems import Notes
from netrisk.region.assemble import BridgeStock, Region
from netrisk.region.road_settings import ROAD_KEYS
from netrisk.region.roads.diagnosis import connected_zones
from netrisk.study.schema import Study

_INVENTORY_COLUMNS = ["carries", "crosses", "length_m", "hazus_class", "assumed", "lon", "lat"]


def check(study: Study) -> Check:
    """Raise `InputError` for input that cannot be used, and otherwise say how it was understood."""
    notes = Notes()
    region = load_inputs(study, notes)
    check_perils(study, region, notes)
    if not isinstance(region, Region):
        return _check_of_bridges_alone(study, region, notes)

    bridges = region.bridges[["id", "name"]].assign(**match_columns(region))
    bridges = bridges.join(region.bridges[_INVENTORY_COLUMNS])
    bridges = bridges.assign(traffic=region.bridges["traffic"], modelled_traffic=region.modelled_traffic)
    agreement = agreement_with_counts(region)
    misfits = misfit_table(region, notes) if agreement else None
    bridges_by_match = bridges["match"].value_counts()
    summary = provenance("check", study, notes, ["bridges"]) | {
        "counts": input_counts(region),
        "matches": {str(match): int(count) for match, count in bridges_by_match.items()},
    }
    if agreement:
        summary["traffic"] = agreement
    layers = {
        "bridges": point_layer(bridges),
        "matches": match_layer(region),
        "roads": _roads_with_islands(region),
        "zones": _zones_with_connection(region),
    }
    return Check(summary, layers, misfits)


def _check_of_bridges_alone(study: Study, stock: BridgeStock, notes: Notes) -> Check:
    bridges = stock.bridges[["id", "name", *_INVENTORY_COLUMNS]]
    summary = provenance("check", study, notes, ["bridges"], unused_keys=ROAD_KEYS)
    return Check(summary | {"counts": input_counts(stock)}, {"bridges": point_layer(bridges)})


def check_perils(study: Study, region: BridgeStock, notes: Notes) -> EventSequence | None:
    """Set up every peril, for its errors and warnings. Return the scenario, if the study has one."""
    perils = perils_of(study, notes)
    sequence = scenario_sequence(study, region, notes) if any(peril.has_scenario for peril in perils) else None
    for peril in perils:
        peril.check(region)
    return sequence


def input_counts(region: BridgeStock) -> dict[str, int]:
    """Count the things of each kind that were read."""
    if not isinstance(region, Region):
        return {"bridges": len(region.bridges)}
    return {
        "bridges": len(region.bridges),
        "links": len(region.roads.links),
        "nodes": len(region.roads.nodes),
        "zones": len(region.zones),
        "facilities": 0 if region.facilities is None else len(region.facilities),
    }


def _roads_with_islands(region: Region) -> pd.DataFrame:
    """Return the layer of roads. `island` marks the links that have an end off the main network."""
    links = region.roads.links
    node_on_main = region.roads.on_main_network
    link_on_main = node_on_main[links["tail"]] & node_on_main[links["head"]]
    return traffic_layer(region).assign(island=~link_on_main)


def _zones_with_connection(region: Region) -> pd.DataFrame:
    """Return the layer of zones, with whether each is `connected` to the others."""
    connected = connected_zones(region.travel.graph, region.zones["node"].to_numpy())
    return place_layer(region, region.zones.assign(connected=connected))
