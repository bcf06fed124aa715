"""An archetype's fitted curves, applied to the bridges of an inventory."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from netrisk.archetypes.design import bridge_at
from netrisk.arrays import Floats, Ints
from netrisk.formats.fragility import DAYS
from netrisk.study.archetype import Archetype, Component, Era
from netrisk.study.consequences import ApproachSlabs, Fragility
from netrisk.study.library import Fitted, Library
from netrisk.vulnerability.components import Components
from netrisk.vulnerability.condition import KINDS
from netrisk.vulnerability.damage import COMPLETE, EXTENSIVE, STATES, rising_medians
from netrisk.vulnerability.fits import MOTION_TERMS, SCOUR_TERMS, SHAPE_TERM, SKEW_TERM, FragilitySurface, effect_terms
from netrisk.vulnerability.members import member_count

APPROACH = "approach"  # the kind of the approach slabs in the table of repairs
_APPROACH_NAME = "approach_slab"
_ABUTMENT_KINDS = ("active", "passive")


@dataclass(frozen=True)
class ArchetypeBridges:
    """Bridges of one archetype and one era."""

    library: Library
    era: Era
    bridges: pd.DataFrame  # `spans`, `span_m`, `skew_deg`, `replacement` and `rebuild_cost`

    def components(self, settings: Fragility, repairs: pd.DataFrame) -> Components:
        """Return their components. `repairs` says what damage means, by kind of component and state."""
        archetype = self.library.archetype
        count = len(self.bridges)
        each_component = [self._component(name, settings, repairs) for name in components_in(archetype, self.era)]
        if settings.approach_slabs:
            each_component.append(self._approach_slabs(settings.approach_slabs, settings, repairs))
        by_component = {key: np.stack([one[key] for one in each_component], axis=1) for key in each_component[0]}
        piles = bridge_at(archetype).piles
        return Components(
            period_s=np.ones(count),
            scour_range_m=np.full(count, archetype.plan.scour_m),
            scour_states_m=np.tile(archetype.plan.scour_states_m, (count, 1)),
            pile_in_water_m=np.full(count, piles.water_m),
            pile_length_m=np.full(count, piles.length_m),
            shape_range=np.tile(self.library.spectral_shapes, (count, 1)),
            scour_relieves=np.full(count, settings.relief == "modelled"),
            replacement=np.maximum(self.bridges["replacement"], self.bridges["rebuild_cost"]).to_numpy(),
            **by_component,
        )

    def _size_terms(self) -> Floats:
        """Return the terms of `effect_terms`. A bridge beyond those that were analysed counts as the nearest one."""
        held = {}
        reference = {}
        for name, (least, middle, greatest) in self.library.sampled.items():
            held[name] = np.clip(self.bridges[name].to_numpy(), least, greatest)
            reference[name] = middle
        return effect_terms(
            spans_ratio=held["spans"] / reference["spans"],
            span_ratio=held["span_m"] / reference["span_m"],
            skew_deg=held["skew_deg"],
        )

    def _component(self, name: str, settings: Fragility, repairs: pd.DataFrame) -> dict[str, Any]:
        """Return one component's fields of `Components`, each with a first axis by bridge."""
        component = self.library.archetype.components[name]
        fitted = self.library.components[name]
        if settings.fit == "demand":
            surface = fitted.demand.model().surface(np.array(component.limits_in(self.era)), component.spread)
        else:
            surface = fitted.probit[self.era].surface()
        factor = np.array(fitted.factor)
        if settings.relief == "none":
            surface = _without_relief(surface)
            # Components that fail together fail less often as a system, so scour may not raise their correlation.
            factor = np.minimum.accumulate(np.maximum(factor, 0))

        # A state that the component lacks is reached with the next worse one, or never.
        median_g = np.full(COMPLETE, np.inf)
        median_g[component.state_columns] = surface.median_g
        if settings.abutment_failure_ratio and component.kind in _ABUTMENT_KINDS and component.states[-1] == "moderate":
            stronger = _shaking_ratio(fitted, component, self.era, settings.abutment_failure_ratio)
            median_g[EXTENSIVE - 1] = surface.median_g[-1] * stronger
        log_median = np.log(rising_medians(median_g)) - (self._size_terms() @ surface.effects)[:, None]

        by_state = repairs.loc[component.kind].loc[list(STATES[1:])]
        cost = np.outer(self.bridges["replacement"] * component.cost_share, [0, *by_state["loss_ratio"]])
        cost[:, COMPLETE] = self.bridges["rebuild_cost"]
        time_growth, cost_growth = settings.underwater_growth if component.kind == "pile" else (1, 1)
        alike: dict[str, Any] = {
            "dispersion": surface.dispersion,
            "dispersion_growth": surface.dispersion_growth,
            "scour_effect": surface.effects[SCOUR_TERMS],
            "motion_effect": (*surface.effects[MOTION_TERMS], 0),  # far-field motion is the reference
            "shape_effect": np.clip(surface.effects[SHAPE_TERM], 0, 1),
            "factor": factor,
            "kind": KINDS.index(component.kind),
            "time_growth": time_growth,
            "cost_growth": cost_growth,
            **_levels_and_days(by_state),
        }
        members = self._members(component.kind, settings)
        return {"log_median": log_median, "cost": cost, "members": members} | self._repeated(alike)

    def _approach_slabs(self, slabs: ApproachSlabs, settings: Fragility, repairs: pd.DataFrame) -> dict[str, Any]:
        """Return the same for subsidence, which has two states: Gehl & D'Ayala (2018), Table 1.

        It is assumed to depend on neither the structure nor scour. PGA is taken as half of Sa(0.3 s), which is the
        intensity of a component that has a `shape_effect` of 1.
        """
        by_state = repairs.loc[APPROACH].loc[["slight", "moderate", "moderate", "moderate"]]  # no worse one is reached
        alike: dict[str, Any] = {
            "log_median": np.log([*slabs.median_pga_g, np.inf, np.inf]),
            "dispersion": slabs.spread,
            "dispersion_growth": 0.0,
            "scour_effect": np.zeros(2),
            "motion_effect": np.zeros(3),
            "shape_effect": 1.0,
            "factor": np.zeros(3),
            "kind": KINDS.index("passive"),  # what strengthens the backfill also carries the slab
            "time_growth": 1,
            "cost_growth": 1,
            **_levels_and_days(by_state),
        }
        cost = np.outer(self.bridges["replacement"] * slabs.cost_share, [0, *by_state["loss_ratio"]])
        return {"cost": cost, "members": self._members(APPROACH, settings)} | self._repeated(alike)

    def _members(self, kind: str, settings: Fragility) -> Ints:
        """Count the parts that are mended one by one. A bridge has no more spans than its curves were fitted for."""
        if settings.members == "worst":
            return np.ones(len(self.bridges), int)
        fewest, _, most = self.library.sampled["spans"]
        spans = np.clip(self.bridges["spans"].to_numpy(), fewest, most)
        return member_count(kind, spans, bridge_at(self.library.archetype).deck.joints)

    def _repeated(self, alike: dict[str, Any]) -> dict[str, Any]:
        """Give every bridge the same values."""
        return {key: np.broadcast_to(value, (len(self.bridges), *np.shape(value))) for key, value in alike.items()}


def components_in(archetype: Archetype, era: Era, settings: Fragility | None = None) -> list[str]:
    """Name the components that can fail in bridges of one era. With `settings`, also those that a study adds."""
    fitted = [name for name, component in archetype.components.items() if component.eras_among([era])]
    return [*fitted, _APPROACH_NAME] if settings and settings.approach_slabs else fitted


def _levels_and_days(by_state: pd.DataFrame) -> dict[str, Any]:
    """Return those two fields of `Components`, from the repairs of the damaged states. No damage comes first."""
    return {"level": np.array([0, *by_state["level"]], int), "days": np.vstack([np.zeros(3), by_state[DAYS]])}


def _shaking_ratio(fitted: Fitted, component: Component, era: Era, demand_ratio: float) -> float:
    """Return how much more shaking takes a demand to a multiple of its last limit, by the fitted demand model."""
    limits = component.limits_in(era)[-1] * np.array([1, demand_ratio])
    at_limit_g, at_multiple_g = fitted.demand.model().surface(limits, component.spread).median_g
    return float(at_multiple_g / at_limit_g)


def _without_relief(surface: FragilitySurface) -> FragilitySurface:
    """Let neither skew nor near-fault motion lessen the damage, nor a pulse do less than other near-fault motion."""
    effects = surface.effects.copy()
    effects[SKEW_TERM] = max(effects[SKEW_TERM], 0)
    pulse, no_pulse = effects[MOTION_TERMS]
    effects[MOTION_TERMS] = max(pulse, no_pulse, 0), max(no_pulse, 0)
    return surface._replace(effects=effects)
