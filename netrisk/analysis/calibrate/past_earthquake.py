"""One past earthquake: what was observed of it, and what any calibration predicts for it."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from netrisk.arrays import Floats
from netrisk.hazard.earthquake.fields import Shaking
from netrisk.perils.earthquake.shaken_bridges import ShakenBridges
from netrisk.perils.earthquake.shaking import ScenarioEarthquake
from netrisk.problems import Notes
from netrisk.region.assemble import load_bridges
from netrisk.region.bridges.selection import bridges_where
from netrisk.region.observed_damage import observed_bridges
from netrisk.streams import Stage, stream
from netrisk.study.consequences import Fragility
from netrisk.study.observed import Observed
from netrisk.study.schema import Study
from netrisk.vulnerability.calibration import PARAMETERS
from netrisk.vulnerability.calibration_fit import CountedBridges, EventEvidence, Prediction
from netrisk.vulnerability.damage import COMPLETE, STATES
from netrisk.vulnerability.hazus import PERIODS_S, hazus_fragility
from netrisk.vulnerability.loaded_curves import LoadedComponents, LoadedHazus, ShakingNodes

UNCALIBRATED = np.zeros(PARAMETERS)
_RESIDUAL_FIELDS = 500  # they give a variance within about 6%

# From the five parameters to the chances of each damaged state, by node of the shaking, bridge and state.
Model = Callable[[Floats], Floats]


class PastEarthquake:
    """The bridges that say something about one earthquake: those observed, and those within a total."""

    def __init__(self, study: Study, notes: Notes) -> None:
        self.name = study.name
        self.settings = settings = _observed_section(study)
        inventory = load_bridges(study, notes)
        observed = observed_bridges(settings, study.bridges, inventory, notes)
        self.observations = observed.observations

        # A stand-in has the `file_row` of its original, and so belongs to the same totals.
        members = [bridges_where(study.bridges, total.where, observed.bridges, notes) for total in settings.totals]
        for number, (total, among) in enumerate(zip(settings.totals, members, strict=True), start=1):
            if not among.any() or total.count > among.sum():
                cause = f"{total.count:,} damaged cannot be right, as it covers {among.sum():,} bridges."
                raise study.error(f"observed.totals[{number}]", cause)
        relevant = np.any([observed.observation_of >= 0, *members], axis=0)
        self.bridges = observed.bridges[relevant].reset_index(drop=True)
        self.observation_of = observed.observation_of[relevant]
        self.totals = [
            CountedBridges(members=among[relevant], state=STATES.index(total.at_least), observed=total.count)
            for total, among in zip(settings.totals, members, strict=True)
        ]
        self._load(study, notes)

    def _load(self, study: Study, notes: Notes) -> None:
        """Put the uncalibrated curves, and Hazus as it is published, under the earthquake's shaking."""
        self.shaken = shaken = ShakenBridges(_with_fragility(study, calibration="none"), self.bridges, notes)
        shaking = ScenarioEarthquake(study, notes).shaking(shaken.places, shaken.periods_s)
        curves = shaken.assigned.uncalibrated
        self.nodes = _nodes_of(shaking)
        sa10 = shaking.periods_s.index(1.0)
        median_g, sigma = shaking.overall()
        self.sa10_g = median_g[sa10]
        self._hazus = LoadedHazus.at(self.nodes, curves.hazus)
        self._components = None
        if curves.components:
            near = shaking.weights @ (shaking.rrup_km <= shaken.near_fault.distance_km)
            self._components = LoadedComponents.at(
                self.nodes, curves, near, shaken.near_fault, shaken.assigned.has_archetype
            )

        rng = stream(study.run.seed, sample=0, stage=Stage.SHAKING)
        self._residual_fields = np.array([shaken.residuals.draw(rng)[sa10] for _ in range(_RESIDUAL_FIELDS)])
        phi = _within_event(shaking)[sa10]
        shared = np.sqrt(np.maximum(sigma[sa10] ** 2 - phi**2, 0))
        self._tau_over_phi = np.divide(shared, phi, out=np.zeros_like(phi), where=phi > 0)

        as_published = ScenarioEarthquake(_with_fragility(study, model="hazus"), Notes())
        published = hazus_fragility(*(self.bridges[name].to_numpy() for name in ("hazus_class", "spans", "skew_deg")))
        self._published_hazus = LoadedHazus.at(_nodes_of(as_published.shaking(shaken.places, PERIODS_S)), published)

    @property
    def first_bridge(self) -> pd.Series:
        """The row of each observation's first bridge."""
        rows = pd.Series(np.arange(len(self.bridges)))[self.observation_of >= 0]
        return rows.groupby(self.observation_of[self.observation_of >= 0]).min()

    def all_by_hazus(self, parameters: Floats) -> Floats:
        """Model every bridge by its Hazus curves. This calibrates them for the few that have no archetype."""
        return self._hazus.exceedance(parameters)

    def as_assigned(self, of_archetypes: Floats, of_hazus: Floats) -> Floats:
        """Model each bridge by its own curves, as a run does."""
        chances = self.all_by_hazus(of_hazus)
        if (as_published := self.shaken.assigned.as_published).any():
            chances[:, as_published] = self.all_by_hazus(UNCALIBRATED)[:, as_published]
        if self._components:
            rows = self.shaken.assigned.uncalibrated.rows
            chances[:, rows] = self._components.exceedance(of_archetypes)[:, rows]
        return chances

    def published_hazus(self) -> Floats:
        """Model every bridge as `fragility.model = "hazus"` does."""
        return self._published_hazus.exceedance(UNCALIBRATED)

    def predict(self, chances: Floats) -> tuple[Prediction, Prediction]:
        """Average a model's chances over the shaking: by observation (the worst of its bridges), and by bridge."""
        observed = self.observation_of >= 0
        # Bridges that share a number are mostly twins, which fail together. So the weakest stands for them all.
        worst = np.zeros((len(chances), len(self.observations), COMPLETE))
        for node, at_node in enumerate(chances):
            np.maximum.at(worst[node], self.observation_of[observed], at_node[observed])
        return self.nodes.averaged(worst), self.nodes.averaged(chances)

    def evidence(self, model: Model, *, with_totals: bool) -> EventEvidence:
        """Set what was observed against a model."""
        return EventEvidence(
            predict=lambda parameters: self.predict(model(parameters)),
            state=self.observations["state"].to_numpy(int),
            first_bridge=self.first_bridge.to_numpy(),
            totals=self.totals if with_totals else [],
            residual_fields=self._residual_fields,
            tau_over_phi=self._tau_over_phi,
        )


def _observed_section(study: Study) -> Observed:
    """Return the study's [observed]. Its [damage] will do instead."""
    if not (study.earthquake and study.earthquake.is_scenario):
        raise study.error("earthquake", "a calibration needs the event's shakemap, rasters or rupture.")
    if study.fragility.model == "hazus":
        raise study.error("fragility.model", 'the model "hazus" is never calibrated. Use "auto".')
    if study.observed:
        return study.observed
    if study.damage:
        return Observed(**dict(study.damage))
    raise study.error("observed", "this is required: a `file` of damage by bridge, or `totals`.")


def _with_fragility(study: Study, **keys: str) -> Study:
    """Change keys of [fragility], without their counting as the user's own choice."""
    settings = Fragility.model_construct(set(), **(dict(study.fragility) | keys))
    return study.model_copy(update={"fragility": settings})


def _within_event(shaking: Shaking) -> Floats:
    """Return phi over the logic tree, by period and bridge."""
    return np.sqrt(np.tensordot(shaking.weights, shaking.phi**2, 1))


def _nodes_of(shaking: Shaking) -> ShakingNodes:
    return ShakingNodes.around(shaking.periods_s, shaking.overall()[0], _within_event(shaking))
