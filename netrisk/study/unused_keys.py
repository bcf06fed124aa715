"""The keys that a study sets, and that have no effect given its other keys.

A section that only another command reads is not among them, since one study serves every command.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from pydantic import BaseModel

from netrisk.hazard.earthquake.openquake_models import is_openquake
from netrisk.hazard.earthquake.parker import REGIONS_WITH_BASINS
from netrisk.hazard.flood.frequency import ORDINARY_YEARS
from netrisk.problems import Notes
from netrisk.study.base import TableOptions
from netrisk.study.schema import Study

_WITHOUT_LAYERS = (".csv", ".tsv", ".txt", ".rdb", ".tntp", ".osm", ".pbf", ".graphml")
_WITH_OWN_ENCODING = (".xlsx", ".xlsm", ".omx", ".osm", ".pbf", ".graphml")
_TABLES_WITHOUT_POSITIONS = (
    "demand",
    "damage",
    "fragility.tables",
    "fragility.repairs",
    "flood.river.peaks",
    "surge.forces",
    "assess.hazard_curve",
    "retrofit.measures",
)


@dataclass(frozen=True)
class UnusedKeys:
    """Some keys of one section that have no effect in a study, whether or not it sets them."""

    section: str  # its dotted name
    keys: str  # with spaces between them
    when: str  # ends the sentence "It has no effect ..."


def warn_of_unused_keys(study: Study, notes: Notes, *, uses_curves: bool = False) -> None:
    """Name each key that the study sets in vain. With `uses_curves`, [fragility] serves without an earthquake."""
    sections = dict(_sections_within(study, ""))
    named: set[str] = set()
    for unused in _unused_in(study, sections, uses_curves=uses_curves):
        section = sections.get(unused.section)
        given = [f"{unused.section}.{key}" for key in unused.keys.split() if section and _is_set(section, key)]
        new = [key for key in given if key not in named]
        named.update(new)
        if new:
            verb = "has" if len(new) == 1 else "have"
            notes.warn(f"{', '.join(new)} {verb} no effect {unused.when}.")


def overruled_keys(study: Study, section: str) -> list[str]:
    """Return a section's keys about repairs that have no effect, and whose defaults are then no assumptions."""
    return [key for unused in _of_repairs(study) if unused.section == section for key in unused.keys.split()]


def _is_set(section: BaseModel, key: str) -> bool:
    """Tell whether the study asks for something by a key. Switching a thing off asks for nothing."""
    value = getattr(section, key)
    is_off = value is None or value is False or value in ([], {}, "none")
    return key in section.model_fields_set and not is_off


def _sections_within(section: BaseModel, prefix: str) -> Iterator[tuple[str, BaseModel]]:
    """Yield every section at any depth, with its dotted name."""
    for key, value in section:
        if isinstance(value, BaseModel):
            yield f"{prefix}{key}", value
            yield from _sections_within(value, f"{prefix}{key}.")


def _unused_in(study: Study, sections: dict[str, BaseModel], *, uses_curves: bool) -> Iterator[UnusedKeys]:
    for name, section in sections.items():
        if isinstance(section, TableOptions):
            yield from _of_table(name, section)
    if study.roads:  # without them, another warning names these sections whole
        yield from _of_roads_and_traffic(study)
    yield from _of_fragility(study, uses_curves=uses_curves)
    yield from _of_repairs(study)
    yield from _of_earthquake(study)
    yield from _of_flood_maps(study)
    yield from _of_river_and_scour(study)
    yield from _of_surge(study)
    yield from _of_other_commands(study)


def _of_table(name: str, table: TableOptions) -> Iterator[UnusedKeys]:
    file: Path | None = getattr(table, "file", None)
    if name in _TABLES_WITHOUT_POSITIONS:
        yield UnusedKeys(name, "crs", "on a table that has no positions")
    if file is not None:
        suffix = file.suffix.lower()
        if suffix in _WITHOUT_LAYERS:
            yield UnusedKeys(name, "layer", f"on a {suffix} file, which has no layers or sheets")
        if suffix in _WITH_OWN_ENCODING:
            yield UnusedKeys(name, "encoding", f"on a {suffix} file, which states its own")
        if name == "demand" and suffix != ".omx":
            yield UnusedKeys(name, "lookup", "unless the file is an OMX matrix")
    elif name == "roads":  # a download or a graph, whose rows can still be chosen and renamed
        yield UnusedKeys(name, "layer encoding", "without roads.file")
    else:
        yield UnusedKeys(name, " ".join(TableOptions.model_fields), f"without {name}.file")
        if name == "observed":
            yield UnusedKeys(name, "match unlisted absent", "without observed.file")


def _of_roads_and_traffic(study: Study) -> Iterator[UnusedKeys]:
    roads = study.roads
    assert roads
    if roads.graph is not None:
        yield UnusedKeys("roads", "file place bbox", "beside a graph")
    if roads.file or roads.graph is not None:
        yield UnusedKeys("roads", "cache overpass_url nominatim_url", "unless the roads are downloaded")
    if roads.bbox:
        yield UnusedKeys("roads", "nominatim_url", "without roads.place")
    if study.demand:
        yield UnusedKeys("gravity", "trips_per_person decay_min people_per_road_km fit_to_counts", "beside [demand]")
    if study.zones.file:
        yield UnusedKeys("gravity", "people_per_road_km", "beside zones.file")
    if study.network.traffic != "equilibrium":
        congestion_keys = " ".join(type(study.network.congestion).model_fields)
        yield UnusedKeys("network.congestion", congestion_keys, 'unless network.traffic = "equilibrium"')
        if not study.gravity.fit_to_counts:
            yield UnusedKeys("network", "max_pairs", "at free flow, unless gravity.fit_to_counts is set")
    elif study.network.congestion.periods:
        yield UnusedKeys("network.congestion", "peak_share", "beside network.congestion.periods")
    if study.recovery.priority != "optimised":
        yield UnusedKeys("recovery", "objective evaluations", 'unless recovery.priority = "optimised"')


def _of_fragility(study: Study, *, uses_curves: bool) -> Iterator[UnusedKeys]:
    fragility = study.fragility
    dispersions = "event_dispersion untested_dispersion"
    if not (study.earthquake or study.sources or uses_curves):
        when = "without an earthquake, except in `netrisk assess`"
        yield UnusedKeys("fragility", " ".join(type(fragility).model_fields), when)
    if fragility.model == "hazus":
        when = 'with fragility.model = "hazus"'
        yield UnusedKeys("fragility", f"fit relief calibration {dispersions} libraries repairs", when)
        if not (study.assess.underwater_share or study.assess.unit_costs or study.assess.demand_models):
            yield UnusedKeys("fragility", "underwater_growth", when)
        yield UnusedKeys("fragility", "members abutment_failure_ratio approach_slabs", when)
        yield UnusedKeys("earthquake.near_fault", "distance_km pulse_share", when)
    if uses_curves:
        yield UnusedKeys("fragility", "repair_times", "in `netrisk assess`, which gives both kinds of curves")
    if fragility.calibration == "none":
        yield UnusedKeys("fragility", dispersions, 'with fragility.calibration = "none"')


def _of_repairs(study: Study) -> Iterator[UnusedKeys]:
    if study.recovery.times == "wu":
        contracts = "accelerated accelerated_speed accelerated_premium least_detour_min"
        yield UnusedKeys("recovery", f"usual_deck_m2 size_exponent shoring_days {contracts}", 'with times = "wu"')
        if not study.recovery.close_until_inspected:
            yield UnusedKeys("recovery", "inspection_days", 'with times = "wu", unless close_until_inspected is set')
    if study.recovery.crews is not None or study.recovery.teams:
        yield UnusedKeys("recovery", "bridges_per_crew", "beside recovery.crews or recovery.teams")
    if study.costs.prices == "wu":
        yield UnusedKeys("costs", "year", 'with costs.prices = "wu", which are as published')
    if study.costs.rebuild_two_spans is not None or study.states.complete.cost_ratio is not None:
        yield UnusedKeys("costs", "collapse_share", "beside costs.rebuild_two_spans or states.complete.cost_ratio")


def _of_earthquake(study: Study) -> Iterator[UnusedKeys]:
    quake = study.earthquake
    if quake is None:
        return
    plane_keys = ("dip", "top_km", "bottom_km")
    if quake.has_map and not study.sources:
        keys = "gmpe gmpe_by_setting region z2p5_m basin vs30"
        yield UnusedKeys("earthquake", keys, "beside a map, which gives the shaking itself")
    if not quake.is_scenario:
        yield UnusedKeys("earthquake", "setting", "without a scenario; that of a source model is sources.setting")
    named = [name for tree in (quake.gmpe, *quake.gmpe_by_setting.values()) for name in tree]
    if quake.region not in REGIONS_WITH_BASINS and not any(map(is_openquake, named)):
        yield UnusedKeys("earthquake", "z2p5_m", "unless earthquake.region is in Cascadia or Japan")
    if quake.region != "cascadia" or quake.z2p5_m is None:
        yield UnusedKeys("earthquake", "basin", 'without region = "cascadia" and z2p5_m')
    if quake.sigma is not None:
        yield UnusedKeys("earthquake", "uncertainty", "beside earthquake.sigma")
    if not quake.has_map:
        yield UnusedKeys("earthquake", "component", "without a shakemap or rasters")
    if quake.shape is None:
        when = "without a trace, segments, epicentre, fault or rupture"
        yield UnusedKeys("earthquake", "rake" if quake.has_map else "magnitude rake", when)
        if not quake.shakemap:  # which places a rupture at its own epicentre
            yield UnusedKeys("earthquake", " ".join(plane_keys), when)
    if quake.segments:
        overruled = [key for key in plane_keys if all(getattr(part, key) is not None for part in quake.segments)]
        yield UnusedKeys("earthquake", " ".join(overruled), "where every segment has its own")


def _of_flood_maps(study: Study) -> Iterator[UnusedKeys]:
    flood = study.flood
    if flood is None:
        return
    if not flood.maps:
        when = "without flood.maps; flood.dem has its own `units` and `crs`"
        yield UnusedKeys("flood", "units crs", when)
        yield UnusedKeys("flood", "normal_water permanent_depth_m", "without flood.maps")
        if not flood.dem:
            yield UnusedKeys("flood", "no_data road_height_m", "without flood.maps or flood.dem")
    elif flood.normal_water:
        yield UnusedKeys("flood", "permanent_depth_m", "beside flood.normal_water")
    elif all(flood_map.return_period > ORDINARY_YEARS for flood_map in flood.maps):
        yield UnusedKeys("flood", "permanent_depth_m", f"without a map of {ORDINARY_YEARS:g} years or less")
    if not any(flood_map.velocity for flood_map in flood.maps):
        yield UnusedKeys("flood", "velocity_units", "without maps of `velocity`")
    if not any(flood_map.level for flood_map in flood.maps):
        yield UnusedKeys("flood.channel", "deck_height_m", "without maps of `level`")


def _of_river_and_scour(study: Study) -> Iterator[UnusedKeys]:
    flood = study.flood
    if flood is None:
        return
    river = flood.river
    if not (river and flood.dem):
        screening_keys = " ".join(type(flood.screening).model_fields)
        yield UnusedKeys("flood.screening", screening_keys, "without both flood.river and flood.dem")
    if not (river and (river.area_km2 or flood.dem)):
        when = "without the drainage area of flood.river"
        yield UnusedKeys("flood.river", "area_exponent", when)
        yield UnusedKeys("flood.channel", "width_per_root_m3s", when)
    if flood.maps:
        yield UnusedKeys("flood.river", "local_spread correlation_km", "beside flood.maps")
    if river and not river.local_spread:
        yield UnusedKeys("flood.river", "correlation_km", "with flood.river.local_spread = 0")
    if flood.scour.formula != "hec18":
        yield UnusedKeys("flood.scour", "wide_pier k3 k4", 'unless flood.scour.formula = "hec18"')
    if not flood.scour.debris_m:
        yield UnusedKeys("flood.scour", "debris_shape", "without flood.scour.debris_m")


def _of_surge(study: Study) -> Iterator[UnusedKeys]:
    surge = study.surge
    if surge is None:
        return
    yield UnusedKeys("surge.deck", "drag friction", "in a surge, only in a river's flood")
    if surge.forces or surge.aashto:
        yield UnusedKeys("surge.deck", "trapped_air", "beside surge.forces or surge.aashto, which include it")
    if surge.forces:
        yield UnusedKeys("surge", "uplift_factor crest_share", "beside surge.forces")
    if surge.aashto:
        yield UnusedKeys("surge", "uplift_factor", "beside surge.aashto")
    if surge.storms:
        keys = "fetch_km depth_m tide_m stress_coefficient greatest_wave breaking_share"
        yield UnusedKeys("surge.hurricanes", keys, "beside surge.storms, which give the sea")
    if not surge.dem:
        yield UnusedKeys("surge", "road_height_m", "without surge.dem")
    if all(isinstance(value, float) for storm in surge.storms for value in (storm.level, storm.waves)):
        yield UnusedKeys("surge", "crs", "where no storm is a raster; surge.dem has its own `crs`")


def _of_other_commands(study: Study) -> Iterator[UnusedKeys]:
    has_water = bool(study.flood or study.surge)
    if not has_water:
        yield UnusedKeys("lifecycle", "flood_growth", "without [flood] or [surge]")
    if not (study.earthquake or study.sources):
        yield UnusedKeys("hazard", "ims fields", "without [earthquake] or [sources]")
    if study.earthquake and not (study.sources or has_water):
        yield UnusedKeys("hazard", "return_periods", "on a scenario earthquake, which has no [sources]")
    if not (study.assess.hazard_curve or study.sources):
        yield UnusedKeys(
            "assess", "years band_at weighted_over near_share_factors", "without assess.hazard_curve or [sources]"
        )
    if study.assess.shape != "bocchini":
        yield UnusedKeys("assess", "bocchini", 'unless assess.shape is "bocchini"')
