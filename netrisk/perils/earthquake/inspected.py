"""What inspections of some bridges say about the shaking at all of them, and about the curves.

An inspection tells how far the load on its bridge exceeded the capacity: the deviation of ln Sa(1.0 s) from its median,
less the deviation of the calibrated log capacity. Both are Gaussian, so both are updated together. Damage that is
clustered is then put down to the shaking, and damage that is high or low everywhere to whichever is less certain.
The other periods follow Sa(1.0 s) as far as they are correlated with it.
"""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from netrisk.arrays import Floats, Ints
from netrisk.geometry import cartesian_km
from netrisk.hazard.earthquake.correlation import across_distance, between_periods
from netrisk.hazard.earthquake.evidence import DEVIATIONS, weigh_evidence
from netrisk.hazard.earthquake.fields import Shaking
from netrisk.hazard.earthquake.near_fault import MOTIONS
from netrisk.hazard.numerics import LEAST_CHANCE
from netrisk.perils.earthquake.shaken_bridges import Field, ShakenBridges
from netrisk.problems import Notes
from netrisk.streams import Stage, stream
from netrisk.vulnerability.calibration import NORMALS
from netrisk.vulnerability.damage import state_probabilities

_LEAST_DISPERSION = 0.01  # below this, there is nothing to learn at a bridge
_FARTHEST_SCORE = 3  # a linearisation farther out in the tail would not hold


class InspectionUpdate:
    """Moves each sample's shaking and calibration towards those that explain the inspections."""

    def __init__(self, shaking: Shaking, bridges: ShakenBridges, correlation: str, state: Floats, notes: Notes) -> None:
        """`state` is each bridge's inspected damage state, or NaN. `correlation` names the spatial model."""
        self._shaking = shaking
        self._bridges = bridges
        self._sa10 = shaking.periods_s.index(1.0)
        self._median_g, dispersion = shaking.overall()  # by period and bridge
        dispersion_sa10 = dispersion[self._sa10]
        with_sa10 = between_periods(shaking.periods_s)[self._sa10]
        ratio = np.divide(dispersion, dispersion_sa10, out=np.ones_like(dispersion), where=dispersion_sa10 > 0)
        self._slope_on_sa10 = with_sa10[:, None] * ratio

        inspected = np.flatnonzero(~np.isnan(state))
        loadings = self._capacity_loadings(inspected, state[inspected].astype(int))
        informative = np.hypot(dispersion_sa10[inspected], np.linalg.norm(loadings, axis=1)) > _LEAST_DISPERSION
        what = "the shaking there has no uncertainty, so they say nothing about the other bridges."
        notes.count(bridges.places.table["id"].iloc[inspected[~informative]], "inspection", what)
        self._seen = seen = inspected[informative]
        self._loadings = loadings[informative]  # by inspection and normal number of the calibration
        self._evidence = None
        if len(seen):
            of_shaking = self._shaking_covariance(seen, correlation)
            among_inspections = of_shaking[seen] + self._loadings @ self._loadings.T
            excess = np.sqrt(among_inspections.diagonal())
            likelihood = self._likelihood(seen, state[seen].astype(int), excess)
            # The unknowns are each inspection's excess of load, each bridge's ln Sa, and the calibration's normals.
            covariance = np.vstack([among_inspections, of_shaking, -self._loadings.T])
            self._evidence = weigh_evidence(covariance, np.arange(len(seen)), likelihood)

    def columns(self) -> pd.DataFrame:
        """Return, by bridge, the median shaking and the factor on the calibrated strength given the inspections."""
        if not self._evidence:
            return pd.DataFrame()
        of_shaking, normals = self._split(self._evidence.gain @ self._evidence.measured)
        columns = {"updated_sa10_g": self._median_g[self._sa10] * np.exp(of_shaking)}
        if self._bridges.assigned.calibration:
            everyone = np.arange(len(of_shaking))
            columns["updated_strength"] = np.exp(self._capacity_loadings(everyone, np.ones_like(everyone)) @ normals)
        return pd.DataFrame(columns)

    def updated(self, field: Field, normals: Floats, seed: int, sample: int) -> tuple[Field, Floats]:
        """Turn a sample of the shaking and of the calibration's normal numbers into one given the inspections."""
        if not self._evidence:
            return field, normals
        sa_g, rrup_km = field
        deviation = np.log(sa_g[1.0] / self._median_g[self._sa10])
        excess = deviation[self._seen] - self._loadings @ normals
        of_shaking, of_normals = self._split(self._evidence.shift(excess, stream(seed, sample, Stage.EVIDENCE)))
        slopes = dict(zip(sa_g, self._slope_on_sa10, strict=True))
        moved = {period_s: sa_g[period_s] * np.exp(of_shaking * slopes[period_s]) for period_s in sa_g}
        return (moved, rrup_km), normals + of_normals

    def _split(self, unknowns: Floats) -> tuple[Floats, Floats]:
        """Return the part that is each bridge's ln Sa, and the part that is the calibration's."""
        return unknowns[len(self._seen) : -NORMALS], unknowns[-NORMALS:]

    def _capacity_loadings(self, bridges: Ints, state: Ints) -> Floats:
        """Return how the calibration moves the limit that each state tells most about: its own, or that of slight."""
        calibration = self._bridges.assigned.calibration
        if calibration is None:
            return np.zeros((len(bridges), NORMALS))
        limit = np.maximum(state, 1)
        expected = self._exceedance(bridges, np.zeros(len(bridges)))[np.arange(len(bridges)), limit - 1]
        score = np.clip(ndtri(expected), -_FARTHEST_SCORE, _FARTHEST_SCORE)
        return calibration.capacity_loadings(bridges, limit, score)

    def _shaking_covariance(self, seen: Ints, correlation: str) -> Floats:
        """Return the covariance of ln Sa(1.0 s) between all bridges and those seen, over the logic tree."""
        shaking = self._shaking
        points = cartesian_km(self._bridges.places.lon, self._bridges.places.lat)
        apart_km = np.linalg.norm(points[:, None] - points[seen], axis=-1)

        def mean_products(by_branch: Floats) -> Floats:
            return (by_branch.T * shaking.weights) @ by_branch[:, seen]

        between_events = mean_products(shaking.tau[:, self._sa10])
        within_event = mean_products(shaking.phi[:, self._sa10]) * across_distance(correlation, 1.0, apart_km)
        between_branches = mean_products(np.log(shaking.median_g[:, self._sa10] / self._median_g[self._sa10]))
        return np.asarray(between_events + within_event + between_branches)

    def _likelihood(self, seen: Ints, state: Ints, excess_dispersion: Floats) -> Floats:
        """Return the chance of each inspected state, at each excess of load in `DEVIATIONS`."""
        coarse = DEVIATIONS[::4]  # the log of a chance is smooth, so the rest is interpolated
        chances = []
        for deviation in coarse:
            by_state = state_probabilities(self._exceedance(seen, deviation * excess_dispersion))
            chances.append(by_state[np.arange(len(seen)), state])
        log_chances = np.log(np.maximum(chances, LEAST_CHANCE)).T
        return np.exp([np.interp(DEVIATIONS, coarse, row) for row in log_chances])

    def _exceedance(self, bridges: Ints, log_deviation: Floats) -> Floats:
        """Return some bridges' chances of each damaged state, when their ln Sa(1.0 s) is so far above its median."""
        shaking = self._shaking
        spectrum_g = self._median_g[:, bridges] * np.exp(log_deviation * self._slope_on_sa10[:, bridges])
        sa_g = dict(zip(shaking.periods_s, spectrum_g, strict=True))
        near_fault = self._bridges.near_fault
        is_near = shaking.weights @ shaking.rrup_km[:, bridges] <= near_fault.distance_km
        motion_shares = near_fault.shares(is_near.astype(float), sa_g[1.0])
        curves = self._bridges.assigned.best_estimate.of(bridges)
        by_motion = [motion_shares[:, [motion]] * curves.exceedance(sa_g, motion) for motion in range(len(MOTIONS))]
        return np.asarray(np.clip(np.sum(by_motion, axis=0), 0, 1))
