"""The shaking that a region's bridges must expect, without their damage: hazard curves, and one earthquake's fields."""

from dataclasses import replace

import numpy as np
import pandas as pd

from netrisk.arrays import Floats
from netrisk.hazard.earthquake.curves import return_levels_g
from netrisk.hazard.earthquake.intensity_measures import label_of, period_of
from netrisk.hazard.earthquake.psha import HazardCurves, HazardIntegral
from netrisk.hazard.earthquake.rupture import Rupture
from netrisk.montecarlo.batches import MapBatches
from netrisk.output.rasters import SHAKING, Raster
from netrisk.perils.earthquake import psha_tables
from netrisk.perils.earthquake.model_choice import models_by_setting
from netrisk.perils.earthquake.shaking import ScenarioEarthquake, near_fault_of, residuals_at
from netrisk.perils.earthquake.sites import HazardSites
from netrisk.perils.earthquake.source_model import study_catalogue
from netrisk.perils.protocol import HazardMaps
from netrisk.problems import Notes
from netrisk.streams import Stage, stream
from netrisk.study.schema import Study

# The most cells along a return-period map's longer side. Each cell costs as much as a bridge.
CURVE_MAP_CELLS = 50
_STAND_IN_VS30 = 760  # for a cell that has none, and is blanked afterwards


def shaking_maps(study: Study, bridges: pd.DataFrame, notes: Notes, map_batches: MapBatches) -> HazardMaps:
    """Compute curves from [sources], and fields of the study's earthquake or else of the worst sampled."""
    places = HazardSites(study, bridges, notes)
    periods_s = tuple(dict.fromkeys(map(period_of, study.hazard.ims)))

    psha = HazardMaps()
    instead_of_scenario = []
    if study.sources:
        psha, worst = _psha_maps(places, periods_s, map_batches)
        if not places.settings.is_scenario:
            instead_of_scenario = [worst]
            notes.warn(
                f"The study has no scenario, so the fields are those of the sampled earthquake (magnitude "
                f"{worst.magnitude:.1f}) that exceeds the return-period levels at the most bridges."
            )
    quake = ScenarioEarthquake(study, notes, instead_of_scenario)
    fields = _field_maps(quake, places, periods_s)

    columns = pd.DataFrame(psha.columns | fields.columns, index=places.table.index)
    return HazardMaps(
        columns=dict(columns), tables=psha.tables, rasters=psha.rasters | fields.rasters, outline=quake.outline
    )


def _psha_maps(
    places: HazardSites, periods_s: tuple[float, ...], map_batches: MapBatches
) -> tuple[HazardMaps, Rupture]:
    """Integrate the source model. Also return the earthquake that shakes the bridges hardest."""
    sites = places.sites()
    catalogue = study_catalogue(places.study, sites, places.notes)
    models = models_by_setting(places.study)

    years = sorted(set(places.study.hazard.return_periods))
    near_fault = near_fault_of(places.settings)
    integral = HazardIntegral(catalogue=catalogue, models=models, periods_s=periods_s, map_batches=map_batches)
    curves = integral.curves(sites, near_km=near_fault.distance_km)
    levels_g = _levels_g(curves, years)
    disaggregation = integral.disaggregate(sites, levels_g)

    ids = places.table["id"]
    tables = {
        "curves": psha_tables.curve_table(ids, periods_s, curves),
        "return_periods": psha_tables.level_table(
            ids,
            periods_s,
            years=years,
            levels_g=levels_g,
            curves=curves,
            disaggregation=disaggregation,
            source_names=catalogue.names,
            notes=places.notes,
        ),
        "disaggregation": psha_tables.disaggregation_table(ids, periods_s, years, disaggregation),
        "near_fault": psha_tables.near_fault_table(ids, periods_s, curves, near_fault),
        "events": psha_tables.event_table(catalogue),
    }

    grid, cells = places.grid(min(places.study.hazard.cells, CURVE_MAP_CELLS))
    cell_levels_g = _cell_levels_g(integral, cells, years)
    columns: dict[str, pd.Series | Floats] = {"vs30": sites.vs30}
    rasters = {}
    for period, period_s in enumerate(periods_s):
        for level, return_period in enumerate(years):
            name = f"{label_of(period_s)}_{return_period:g}yr"
            columns[f"{name}_g"] = levels_g[period, :, level]
            rasters[name] = grid.of(cell_levels_g[period, :, level], SHAKING)

    worst = catalogue.ruptures[int(disaggregation.by_event.argmax())]
    return HazardMaps(columns=columns, tables=tables, rasters=rasters), worst


def _levels_g(curves: HazardCurves, years: list[float]) -> Floats:
    """Return the shaking of some return periods. Axes: period, site, return period."""
    return np.array([return_levels_g(rates, years) for rates in curves.rates])


def _cell_levels_g(integral: HazardIntegral, cells: HazardSites, years: list[float]) -> Floats:
    """Return `_levels_g` for the cells of a map, with NaN where Vs30 is unknown."""
    sites = cells.sites()
    filled = replace(sites, vs30=np.nan_to_num(sites.vs30, nan=_STAND_IN_VS30))
    levels_g = _levels_g(integral.curves(filled, near_km=0), years)
    levels_g[:, np.isnan(sites.vs30)] = np.nan
    return levels_g


def _field_maps(quake: ScenarioEarthquake, places: HazardSites, periods_s: tuple[float, ...]) -> HazardMaps:
    """Map one earthquake's median shaking, and some samples of it."""
    study = places.study
    at_bridges = quake.shaking(places, periods_s).overall()
    grid, cells = places.grid(study.hazard.cells)
    cell_shaking = quake.shaking(cells, periods_s)
    cell_median_g = cell_shaking.overall().median_g

    columns: dict[str, pd.Series | Floats] = {}
    rasters: dict[str, Raster] = {}
    for period, period_s in enumerate(periods_s):
        label = label_of(period_s)
        columns[f"median_{label}_g"] = at_bridges.median_g[period]
        columns[f"sigma_{label}"] = at_bridges.dispersion[period]
        rasters[f"{label}_median"] = grid.of(cell_median_g[period], SHAKING)

    if study.hazard.fields:
        residuals = residuals_at(cells, periods_s)
        for sample in range(study.hazard.fields):
            sa_g, _ = cell_shaking.draw(residuals, stream(study.run.seed, sample, Stage.SHAKING))
            for period_s in periods_s:
                rasters[f"{label_of(period_s)}_sample_{sample + 1}"] = grid.of(sa_g[period_s], SHAKING)
    return HazardMaps(columns=columns, rasters=rasters)
