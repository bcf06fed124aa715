"""A study's bridges, with the fragility curves that turn a field of shaking into damage."""

import numpy as np
import pandas as pd

from netrisk.arrays import Floats
from netrisk.hazard.earthquake.fields import Shaking
from netrisk.hazard.earthquake.near_fault import MOTIONS
from netrisk.hazard.numerics import probit
from netrisk.perils.earthquake.fragility_assignment import FragilityAssignment
from netrisk.perils.earthquake.ground.ground_step import GroundStep
from netrisk.perils.earthquake.shaking import near_fault_of, residuals_at
from netrisk.perils.earthquake.sites import HazardSites
from netrisk.perils.events import EventSample
from netrisk.problems import Notes
from netrisk.region.repair_works import state_consequences
from netrisk.region.valuation import replacement_costs
from netrisk.streams import Stage, stream
from netrisk.study.schema import Study
from netrisk.vulnerability.calibration import NORMALS
from netrisk.vulnerability.condition import Condition
from netrisk.vulnerability.damage import EXTENSIVE, STATES, DrawnDamage, draw_states
from netrisk.vulnerability.fits import FAR_FIELD
from netrisk.vulnerability.inventory_curves import WHOLE_BRIDGE, Spectrum

Field = tuple[Spectrum, Floats]  # with each bridge's distance to the rupture in km

_CURVE_LOG_G = np.linspace(-3.5, 3.25, 10)  # the levels between which a bridge's curves are interpolated


class ShakenBridges:
    """A study's bridges, ready to meet any earthquake."""

    def __init__(self, study: Study, bridges: pd.DataFrame, notes: Notes) -> None:
        self.places = HazardSites(study, bridges, notes)
        self.consequences = state_consequences(study, bridges)
        self.assigned = FragilityAssignment(study, bridges, self.consequences, replacement_costs(study, bridges), notes)
        self.periods_s = self.assigned.uncalibrated.periods_s
        self.residuals = residuals_at(self.places, self.periods_s)
        self.near_fault = near_fault_of(self.places.settings)
        if study.flood:
            unaffected = bridges["id"][~self.assigned.has_archetype]
            notes.count(unaffected, "bridge", "no archetype, so scour does not change their curves.")

    def sample_damage(
        self, shaking: Shaking, seed: int, sample: int, condition: Condition, ground: GroundStep | None = None
    ) -> EventSample:
        """Sample a field of shaking, and its damage."""
        field = shaking.draw(self.residuals, stream(seed, sample, Stage.SHAKING))
        return self.damage_from_field(field, calibration_normals(seed, sample), seed, sample, condition, ground)

    def damage_from_field(
        self,
        field: Field,
        normals: Floats,
        seed: int,
        sample: int,
        condition: Condition,
        ground: GroundStep | None = None,
    ) -> EventSample:
        """Sample the kind of motion at each bridge, and the damage. `normals` picks the calibration's parameters."""
        sa_g, rrup_km = field
        motion = self.near_fault.draw(rrup_km, sa_g[1.0], stream(seed, sample, Stage.MOTIONS))
        curves = self.assigned.uncalibrated
        if self.assigned.calibration:
            curves = curves.adjusted(self.assigned.calibration.at(normals))

        # Every bridge is sampled by Hazus, and then replaced if it has curves of its own.
        strength = condition.strength[:, WHOLE_BRIDGE]
        exceedance = curves.hazus.exceedance(sa_g[0.3] / strength, sa_g[1.0] / strength)
        of_states = stream(seed, sample, Stage.DAMAGE)
        durations = stream(seed, sample, Stage.DURATIONS)
        of_components = stream(seed, sample, Stage.COMPONENTS)
        modes = curves.modes(sa_g, motion, condition) if curves.components else None

        def draw_usual() -> DrawnDamage:
            drawn = self.consequences.draw_usual(draw_states(exceedance, of_states), durations)
            if modes:
                by_components, _ = modes.draw(self.consequences.idle_days, of_components)
                drawn.overwrite(curves.rows, by_components)
            return drawn

        usual = draw_usual()
        if self.assigned.settings.repair_times == "marginal":
            usual = usual.with_work_of(draw_usual())
        damage = self.consequences.works.sized(usual, durations, may_grow=~self.assigned.has_stated_days)

        no_rupture = np.isnan(rrup_km)
        by_motion = {f"p_{name}": np.where(no_rupture, np.nan, motion == kind) for kind, name in enumerate(MOTIONS)}
        shaken = EventSample(damage=damage, by_bridge=by_motion, sa_g=sa_g)
        return ground.after(shaken, sa_g, seed, sample) if ground else shaken

    def curves(self) -> pd.DataFrame:
        """Return the lognormal curves that come nearest to each bridge's own, for far-field motion of the usual shape.

        Each is the straight line, on probability paper, through the two levels on either side of its median.
        """
        curves = self.assigned.best_estimate
        chances = [
            curves.exceedance(curves.usual_spectrum(np.full(len(curves), np.exp(log_g))), FAR_FIELD)
            for log_g in _CURVE_LOG_G
        ]
        scores = probit(chances)  # axes: level, bridge, damaged state

        upper = np.clip((scores < 0).sum(axis=0), 1, len(_CURVE_LOG_G) - 1)
        below = np.take_along_axis(scores, upper[None] - 1, axis=0)[0]
        above = np.take_along_axis(scores, upper[None], axis=0)[0]
        dispersion = (_CURVE_LOG_G[1] - _CURVE_LOG_G[0]) / np.where(above > below, above - below, np.nan)
        median_g = np.exp(_CURVE_LOG_G[upper] - above * dispersion)
        table = pd.DataFrame(median_g, columns=[f"median_{state}_g" for state in STATES[1:]])
        table.insert(0, "curve_spread", dispersion[:, EXTENSIVE - 1])
        return table


def calibration_normals(seed: int, sample: int) -> Floats:
    """Draw the numbers that give one sample its calibration, for all bridges together."""
    return stream(seed, sample, Stage.CALIBRATION).standard_normal(NORMALS)
