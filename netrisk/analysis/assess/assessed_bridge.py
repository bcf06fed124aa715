"""The bridge that is assessed, and its components under any shaking and scour."""

import difflib
from dataclasses import replace

import numpy as np
import pandas as pd

from netrisk.analysis.assess.motion_curves import components_by_motion
from netrisk.analysis.assess.stated_demands import StatedDemands
from netrisk.arrays import Floats
from netrisk.formats.cells import find_ids
from netrisk.formats.fragility import read_repairs
from netrisk.formats.nbi import OTHER_UNDER, OVER_WATER
from netrisk.perils.earthquake.archetype_components import components_in
from netrisk.perils.earthquake.fragility_assignment import FragilityAssignment
from netrisk.problems import InputError, Notes
from netrisk.region.assemble import load_bridges
from netrisk.region.repair_works import state_consequences
from netrisk.region.valuation import level_capacities, replacement_costs
from netrisk.study.archetype import Archetype
from netrisk.study.schema import Study
from netrisk.study.water import Scour
from netrisk.vulnerability.components import Components, FailureModes, given_modes
from netrisk.vulnerability.damage import COMPLETE, LEVELS, STATES, rising_medians
from netrisk.vulnerability.fits import FAR_FIELD
from netrisk.vulnerability.hazus import HazusFragility

_SUGGESTED_IDS = 3
# Unless the study gives depths of scour, they are these shares of the deepest at which the archetype was analysed.
_SCOUR_SHARES = np.array([0, 1 / 3, 2 / 3, 1])
_USUAL_DEEPEST_SCOUR_M = 6.0  # for a bridge with no archetype; an archetype's plan has the same default

_CHANGES_TO_CURVES = {"strength_factor", "members", "approach_slabs", "abutment_failure_ratio"}  # keys of [fragility]
# The damage states that stand for minor and major scour.
_SCOUR_STATES = [STATES.index("slight"), STATES.index("moderate")]


def find_bridge(study: Study, wanted: str, notes: Notes) -> pd.DataFrame:
    """Return the one row of the inventory that has an id."""
    if study.bridges.file:
        # The roads are only needed where the bridges come from them.
        study = study.model_copy(update={"roads": None, "area": None})
    # What was assumed about the other bridges does not matter here.
    bridges = load_bridges(study, Notes(files=notes.files))
    single_spaced = " ".join(wanted.split())
    (row,) = find_ids(pd.Series([single_spaced]), bridges["id"])
    if row < 0:
        raise InputError(f'No bridge has the id "{wanted}". The nearest: {", ".join(_nearest_ids(wanted, bridges))}.')
    assumed = bridges["assumed"].iloc[row]
    if assumed:
        notes.warn(f"The inventory is silent on these, so they were assumed: {assumed.replace(';', ', ')}.")
    return bridges.iloc[[row]].reset_index(drop=True)


def _nearest_ids(wanted: str, bridges: pd.DataFrame) -> list[str]:
    """Return the ids that are spelled most like one, whatever their letter case."""
    by_capitals = bridges["id"].set_axis(bridges["id"].str.upper())
    nearest = difflib.get_close_matches(wanted.upper(), by_capitals.index.unique(), n=_SUGGESTED_IDS, cutoff=0)
    return list(by_capitals.loc[nearest])


def _check_unit_costs(study: Study, needed: list[str], known: list[str]) -> None:
    """Raise unless each component that can fail has a unit cost, and each unit cost is of some component."""
    priced = study.assess.unit_costs
    if unknown := [name for name in priced if name not in known]:
        raise study.error("assess.unit_costs", f'the bridge has no "{unknown[0]}". It has: {", ".join(known)}.')
    if missing := [name for name in needed if name not in priced]:
        raise study.error("assess.unit_costs", f"each component needs one, but these have none: {', '.join(missing)}.")


class AssessedBridge:
    """One bridge. Its last component is its foundation, which scour alone damages."""

    def __init__(self, study: Study, bridge: pd.DataFrame, notes: Notes) -> None:
        """`bridge` is an inventory of one row."""
        self.study = study
        self.inventory = bridge
        self.row = bridge.iloc[0]
        self.consequences = state_consequences(study, bridge)
        replacement = replacement_costs(study, bridge)
        self.replacement_cost = float(replacement[0])

        stated = study.assess.demand_models
        # What is said of the bridge's usual curves does not matter where demand models stand in for them.
        curve_notes = Notes(files=notes.files) if stated else notes
        assigned = FragilityAssignment(study, bridge, self.consequences, replacement, curve_notes)
        self.assigned = assigned
        self.fragility: str = assigned.model[0]
        # The bridge as a single component, with the level, repair time and cost of each damage state.
        self.as_one_component = assigned.by_state(np.array([0]))
        curves = assigned.best_estimate
        self.components: Components | StatedDemands = curves.components or self._hazus_components(curves.hazus)
        # Curves that were fitted to each kind of motion apart, and last those of all together.
        self.by_motion = components_by_motion(study, assigned, notes) if study.assess.curves_by_motion else None
        if self.by_motion:
            self.components = self.by_motion[-1]
        self.capacity_by_level = level_capacities(study)

        direction = study.fragility.direction
        libraries = {f"archetype:{name}": library for name, library in assigned.libraries.items()}
        library = None if stated else libraries.get(self.fragility)
        archetype = library.in_direction(direction).archetype if library else None
        shaken_names = components_in(archetype, assigned.era[0], study.fragility) if archetype else ["bridge"]
        if stated:
            repairs = read_repairs(study.fragility.repairs, notes)
            self.components = StatedDemands(stated, direction, repairs, self.as_one_component)
            self.fragility = "demand_models"
            shaken_names = list(stated.components)
            changed = sorted(study.fragility.model_fields_set & _CHANGES_TO_CURVES)
            unused = [f"fragility.{key}" for key in changed]
            if self.row["retrofit"]:
                unused.append("retrofit")
            if unused:
                notes.warn(f"assess.demand_models are used as they stand, with no {' or '.join(unused)}.")
        self.component_names = [*shaken_names, "scour"]
        if stated or study.assess.unit_costs:
            _check_unit_costs(study, shaken_names, known=[*shaken_names, *(library.components if library else ())])

        self._scour = study.flood.scour if study.flood else Scour()
        self.scour_depths_m = self._scour_depths_m(archetype)
        self._warn_of_scour(archetype, notes)

    def modes(self, im_g: float, scour_m: float, motion: int | None) -> FailureModes:
        """Return the components' failure modes under one load. `motion` indexes `MOTIONS`.

        With None, motions are not told apart: the curves are those fitted to all, or else the far-field ones.
        """
        components = self.by_motion[motion] if self.by_motion and motion is not None else self.components
        motion = FAR_FIELD if motion is None else motion
        shaken = components.under(np.array([im_g]), np.array([scour_m]), np.array([motion]))
        is_undermined = scour_m > self.row.get("foundation_depth_m", np.inf)
        # Under shaking, Gehl's minor and major scour are the first two states, and undermining is complete damage.
        reached = np.array([*(scour_m >= depth_m for depth_m in self._scour.state_depths_m), False, False])
        return shaken.beside(self.foundation((reached | is_undermined).astype(float)))

    def foundation(self, exceedance: Floats) -> FailureModes:
        """Describe Gehl's two states of scour, which leave the bridge open, and its undermining."""
        modes = given_modes(self.as_one_component, exceedance)
        # Axes: bridge, component, state. There is one bridge and one component.
        level = modes.level.copy()
        level[:, :, :COMPLETE] = LEVELS.index("open")
        days = modes.days.copy()
        days[:, :, _SCOUR_STATES] = self._scour.repair_days
        cost = modes.cost.copy()
        cost[:, :, _SCOUR_STATES] = self.replacement_cost * np.array(self._scour.cost_ratios)
        return replace(modes, level=level, days=days, cost=cost)

    def _hazus_components(self, curves: HazusFragility) -> Components:
        """Describe the bridge as one component in Sa(1.0 s). At the reference shape, Hazus's shape factor is 1."""
        return Components.single(
            period_s=np.array([1.0]),
            median_g=rising_medians(curves.median_g),
            dispersion=curves.dispersion,
            states=self.as_one_component,
        )

    def _scour_depths_m(self, archetype: Archetype | None) -> list[float]:
        """Return the rising depths of scour at which to assess it."""
        if self.study.assess.scour_m:
            return sorted(set(self.study.assess.scour_m))
        crosses = self.row["service_under"]
        may_be_water = pd.isna(crosses) or (crosses == OTHER_UNDER and self.row["scour_rating"] != "N")
        if not may_be_water and crosses not in OVER_WATER:
            return [0.0]
        deepest_m = archetype.plan.scour_m if archetype else _USUAL_DEEPEST_SCOUR_M
        if self.study.assess.demand_models:
            deepest_m = self.study.assess.demand_models.deepest_scour_m
        return sorted(set((_SCOUR_SHARES * deepest_m).round(1).tolist()))

    def _warn_of_scour(self, archetype: Archetype | None, notes: Notes) -> None:
        deepest_m = self.scour_depths_m[-1]
        if deepest_m == 0:
            return
        if pd.isna(self.row.get("foundation_depth_m")):
            notes.warn("The bridge has no foundation_depth_m, so none of these depths of scour undermines it.")
        if self.study.assess.demand_models:
            if deepest_m > self.components.scour_range_m[0]:
                notes.warn("Scour beyond assess.demand_models.deepest_scour_m changes the demands no further.")
        elif archetype is None:
            notes.warn("The bridge has no archetype, so scour adds its own repairs but does not change the curves.")
        elif deepest_m > self.components.scour_range_m[0]:
            analysed_m = archetype.plan.scour_m
            notes.warn(
                f"The archetype was analysed up to {analysed_m:g} m of scour. Deeper scour weakens it no further."
            )
