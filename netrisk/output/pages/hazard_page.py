"""The report of `netrisk hazard`."""

from functools import partial

import pandas as pd

from netrisk.hazard.earthquake.intensity_measures import label_of, period_of
from netrisk.output import hazard_charts, raster_charts
from netrisk.output.data_dictionary import capitalised
from netrisk.output.findings import KeyFigure
from netrisk.output.hazard_intensities import (
    USUAL_SHAKING_YEARS,
    IntensityColumn,
    intensity_columns,
    main_intensity,
    map_label,
    other_maps,
)
from netrisk.output.interactive_map import interactive_map
from netrisk.output.page import (
    BRIDGE_ID_AND_NAME,
    Page,
    Pictures,
    ReportColumn,
    ReportSection,
    ReportTable,
    name_bridges,
)
from netrisk.output.rasters import WATER
from netrisk.output.result_set import ResultSet


def hazard_page(results: ResultSet) -> Page:
    """Describe the shaking, the water, and whatever else the study's perils have mapped."""
    findings = [f"The folder “maps” holds {len(results.maps)} maps as GeoTIFF files."]
    sections = [_shaking_section(results), _water_section(results), *_other_sections(results)]
    sections = [section for section in sections if section.pictures]

    intensities = intensity_columns(results)
    if intensities:
        main = main_intensity(intensities)
        ranked = results.bridges.sort_values(main.name, ascending=False)
        greatest = main.write_with_unit(ranked[main.name].max())
        findings.insert(0, f"{main.title} is greatest, at {greatest}, for {name_bridges(ranked, most=1)}.")
        colour_by = {column.name: column.label for column in [main, *intensities]}
        map_section = ReportSection(title="Map", map=partial(interactive_map, results, colour_by))
        sections = [map_section, *sections, _bridges_section(ranked, intensities)]
    return Page(
        kind="Hazard",
        title=results.summary["name"],
        findings=findings,
        figures=[_median_and_range(column, results.bridges[column.name]) for column in intensities],
        note="The median bridge, with the least and the greatest of all.",
        sections=sections,
    )


def _median_and_range(column: IntensityColumn, values: pd.Series) -> KeyFigure:
    return KeyFigure(
        label=column.title,
        value=column.write_with_unit(values.median()),
        spread=f"({column.write(values.min())} to {column.write(values.max())})",
    )


def _bridges_section(ranked: pd.DataFrame, intensities: list[IntensityColumn]) -> ReportSection:
    columns = [ReportColumn(column.name, column.label, column.write) for column in intensities]
    table = ReportTable(frame=ranked, columns=[*BRIDGE_ID_AND_NAME, *columns], file="bridges.csv")
    return ReportSection(title="Bridges", table=table)


def _shaking_section(results: ResultSet) -> ReportSection:
    """Show the last of the study's intensity measures. The files hold them all."""
    im = results.summary["study"]["hazard"]["ims"][-1]
    pictures: Pictures = {}
    if "curves" in results.tables:
        pictures |= _psha_pictures(results, im)
    pictures |= _one_earthquake_pictures(results, im)
    return ReportSection(title="Shaking", pictures=pictures)


def _psha_pictures(results: ResultSet, im: str) -> Pictures:
    """Show the probabilistic seismic hazard, at the return period nearest to the usual one."""
    return_periods = results.return_periods["return_period_years"].unique()
    years = min(return_periods, key=lambda period: abs(period - USUAL_SHAKING_YEARS))
    raster = results.maps[f"{label_of(period_of(im))}_{years:g}yr"]
    curves = results.curves[results.curves["im"] == im]
    near_fault = results.near_fault[results.near_fault["im"] == im]
    causes = results.disaggregation
    causes = causes[(causes["im"] == im) & (causes["return_period_years"] == years)]
    level = f"{im} once in {years:,g} years"
    return {
        level: partial(raster_charts.return_period_shaking_map, raster, results.bridges, f"{im} in g"),
        "How often each level is exceeded": partial(hazard_charts.hazard_curves, curves, im),
        f"What causes {level}": partial(hazard_charts.disaggregation, causes),
        "Kinds of motion, by its strength": partial(hazard_charts.motion_shares, near_fault, im),
    }


def _one_earthquake_pictures(results: ResultSet, im: str) -> Pictures:
    prefix = label_of(period_of(im))
    captions = {f"{prefix}_median": "median", f"{prefix}_sample_1": "one sample"}
    pictures: Pictures = {}
    for name, caption in captions.items():
        if name in results.maps:
            pictures[f"{im} of one earthquake: {caption}"] = partial(
                raster_charts.earthquake_map,
                raster=results.maps[name],
                median=results.maps[f"{prefix}_median"],
                bridges=results.bridges,
                rupture=results.summary["outline"],
                label=f"{im} in g",
            )
    return pictures


def _water_section(results: ResultSet) -> ReportSection:
    pictures: Pictures = {}
    for name, raster in results.maps.items():
        if raster.quantity == WATER:
            return_period = name.split("_")[-1]  # as in depth_100yr
            scour_m = results.bridges.get(f"total_scour_{return_period}_m")
            pictures[map_label(name, raster)] = partial(raster_charts.water_map, raster, results.bridges, scour_m)
    if "flood_frequency" in results.tables:
        chart = partial(hazard_charts.flood_frequency, results.flood_frequency)
        pictures["How often each discharge is exceeded"] = chart
    return ReportSection(title="Water", pictures=pictures)


def _other_sections(results: ResultSet) -> list[ReportSection]:
    """Give every other quantity a section with all its maps."""
    pictures_by_title: dict[str, Pictures] = {}
    for name, raster in other_maps(results).items():
        title = capitalised(raster.quantity.name) or "Other maps"
        pictures = pictures_by_title.setdefault(title, {})
        pictures[map_label(name, raster)] = partial(raster_charts.other_quantity_map, raster, results.bridges)
    return [ReportSection(title=title, pictures=pictures) for title, pictures in pictures_by_title.items()]
