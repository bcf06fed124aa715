"""The results of closing the bridges that a study names."""

import geopandas as gpd
import numpy as np
import shapely
from threadpoolctl import threadpool_limits

from netrisk.analysis.what_if.closure_model import ClosureEffect, ClosureModel
from netrisk.geometry import WGS84
from netrisk.output.background import background_layers
from netrisk.output.layers import match_columns, point_layer, road_layer
from netrisk.output.provenance import provenance
from netrisk.output.results import Results
from netrisk.perils.registry import exposed_region
from netrisk.problems import Notes
from netrisk.region.assemble import Region
from netrisk.simulation.exposure import scenario_sections
from netrisk.study.schema import Study

_TRAFFIC_SECTIONS = ("facilities", "costs", "gravity", "network")


def what_if(study: Study) -> Results:
    """Close the bridges of `what_if.closed`, and leave all others open."""
    if study.what_if is None or not study.what_if.closed:
        raise study.error("what_if.closed", "name at least one bridge's id here, or with --close.")
    notes = Notes()
    # Threads within BLAS could change the last bit of its sums.
    with threadpool_limits(1):
        region = exposed_region(study, notes)
        model = ClosureModel(study, region, notes)
        effect = model.free_flow(study.what_if.closed)
        congested = model.congested(study.what_if.closed)
    if study.damage:
        notes.warn("`netrisk what-if` leaves out [damage]: every bridge that it is not told to close is open.")
    for caution in effect.cautions + (congested.cautions if congested else []):
        notes.caveat(caution)

    sections = [name for name in scenario_sections(study) if name in _TRAFFIC_SECTIONS]
    summary = provenance("what_if", study, notes, sections, unused_keys={"costs": ("collapse_share",)})
    summary |= {"seed": study.run.seed, "figures": effect.figures}
    roads = road_layer(region)
    roads = roads.assign(
        closed=roads.index.isin(effect.closed_links), trips=region.travel.flows, flow_change=effect.flow_change
    )
    if congested is not None:
        summary["congested_figures"] = congested.figures
        roads["congested_flow_change"] = congested.flow_change
    bridges = region.bridges[["id", "name", "lon", "lat"]].assign(
        closed=region.bridges["id"].isin(effect.bridges["id"]), **match_columns(region)
    )
    tables = {
        "closures": _closure_layer(region, effect),
        "bridges": point_layer(bridges),
        "zones": point_layer(effect.zones),
        "roads": roads,
    }
    return Results(summary, tables | background_layers(region))


def _closure_layer(region: Region, effect: ClosureEffect) -> gpd.GeoDataFrame:
    """Draw each closed bridge as the line of its way round."""
    link_lines = region.roads.links["geometry"].to_numpy()
    points_by_bridge = [shapely.get_coordinates(link_lines[links]) for links in effect.detours.values()]
    lines = [shapely.LineString(points) if len(points) else None for points in points_by_bridge]
    return gpd.GeoDataFrame(effect.bridges, geometry=np.array(lines, object), crs=WGS84)
