"""What `netrisk check` finds, with each problem tied to the section of the study that caused it."""

from copy import deepcopy
from typing import Any

import numpy as np
import shapely

from netrisk.analysis.check import check_perils, input_counts
from netrisk.output.hazard_intensities import IntensityColumn
from netrisk.output.provenance import warn_about_study
from netrisk.perils.events import EventDescription
from netrisk.problems import InputError, Notes
from netrisk.region.assemble import with_known_damage
from netrisk.study.schema import Study
from netrisk.workbench.loaded_inputs import LoadedInputs
from netrisk.workbench.map_view import RegionMap, bridge_list

# The first of these that a scenario has colours the bridges.
_INTENSITIES = (
    IntensityColumn(name="median_sa10_g", stem="median_sa10", unit="g"),
    IntensityColumn(name="water_depth_m", stem="water_depth", unit="m"),
)


def check_view(study: Study, inputs: LoadedInputs) -> dict[str, Any]:
    """Check a study's damage and hazard on its loaded region, and describe it all."""
    notes = deepcopy(inputs.notes)
    errors = list(inputs.errors)
    view: dict[str, Any] = {"tables": inputs.tables, "bridges": [], "counts": {}, "hasEvent": False}
    if inputs.stock:
        view |= {
            "counts": input_counts(inputs.stock),
            "bridges": bridge_list(inputs.stock, inputs.map),
            "mapKey": inputs.map and inputs.map.key,
        }
        try:
            with notes.about("damage"):
                stock = with_known_damage(inputs.stock, study, notes)
            with notes.about("hazard"):
                if sequence := check_perils(study, stock, notes):
                    view |= {"hasEvent": True, "hazard": _hazard(sequence.describe(), inputs.map)}
        except InputError as error:
            errors += str(error).splitlines()
        warn_about_study(study, notes)
    return view | {"problems": _problems(errors, notes)}


def _problems(errors: list[str], notes: Notes) -> list[dict[str, str]]:
    levels = dict.fromkeys(errors, "error") | {text: notes.severities[text].name.lower() for text in notes.warnings}
    return [{"text": text, "level": level, "section": notes.section_of.get(text, "")} for text, level in levels.items()]


def _hazard(description: EventDescription, region_map: RegionMap | None) -> dict[str, Any]:
    """Describe a rupture's top edge, and the main intensity at each bridge, before anything is sampled."""
    lines = np.array([shapely.LineString(line) for line in description.outline])
    hazard: dict[str, Any] = {"outline": region_map.paths(lines) if region_map else []}
    shown = [intensity for intensity in _INTENSITIES if intensity.name in description.columns]
    if shown and description.columns[shown[0].name].max() > 0:
        intensity = shown[0]
        values = description.columns[intensity.name]
        least, greatest = values.min(), values.max()
        hazard |= {
            "title": intensity.title,
            "range": f"{intensity.write(least)} to {intensity.write_with_unit(greatest)}",
            "shares": ((values - least) / (greatest - least or 1)).round(2).tolist(),
        }
    return hazard
