"""Each bridge's probability of being closed by an earthquake, as exact inference needs it."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.ndimage import map_coordinates
from scipy.special import ndtri

from netrisk.arrays import Bools, Floats, Ints
from netrisk.geometry import cartesian_km
from netrisk.hazard.earthquake.correlation import across_distance, baker_jayaram, matrix_root
from netrisk.hazard.earthquake.fields import Shaking
from netrisk.hazard.earthquake.near_fault import MOTIONS
from netrisk.hazard.numerics import LEAST_CHANCE
from netrisk.perils.earthquake.rated_earthquakes import EarthquakeSource
from netrisk.perils.earthquake.shaken_bridges import ShakenBridges
from netrisk.perils.event_set import EventSet
from netrisk.problems import InputError
from netrisk.simulation.exposure import Exposure
from netrisk.streams import Stage, stream
from netrisk.study.earthquake import Earthquake
from netrisk.study.schema import Study
from netrisk.vulnerability.calibration import NORMALS
from netrisk.vulnerability.damage import EXTENSIVE

# The sizes of the numerical integrals are tuning choices.
_SHAKING_POINTS = 128  # for each earthquake; a power of 2, as Sobol's sequence needs
# The fragility is tabulated at these intensities, and these ratios of Sa(0.3 s) to Sa(1.0 s).
_LOG_INTENSITIES_G = np.linspace(np.log(1e-3), np.log(20), 100)
_LOG_SHAPES = np.linspace(np.log(0.5), np.log(8), 9)

_HAZUS_PERIOD_S = 1.0  # of the intensity measure of a bridge that has only Hazus's curves
_SHORT_PERIOD_S = 0.3
# The calibration's uncertainty enters as a shift of the load, linearised at a chance of closing of Φ(-1.5), or 7%.
_USUAL_SCORE = -1.5


class EarthquakeClosures(NamedTuple):
    """What each earthquake does. They come in pairs from one stratum."""

    annual_rates: Floats
    p_closed: list[Floats]  # for each earthquake: by point of its shaking, and bridge


class _StandardPoint(NamedTuple):
    """Quasi-random points that stand for all that is uncertain about one earthquake. Each array starts by point."""

    branch: Floats  # uniform: it picks the branch of the logic tree. The others are standard normal.
    between_event: Floats  # then the two periods
    within_event: Floats  # then the two periods, and bridge
    calibration: Floats  # then the calibration's normal numbers

    @staticmethod
    def dimensions(bridges: int) -> int:
        return 1 + 2 + 2 * bridges + NORMALS

    @classmethod
    def from_unit_cube(cls, points: Floats) -> "_StandardPoint":
        normal = ndtri(points.clip(LEAST_CHANCE))
        return cls(
            branch=points[:, 0],
            between_event=normal[:, 1:3],
            within_event=normal[:, 3:-NORMALS].reshape(len(points), 2, -1),
            calibration=normal[:, -NORMALS:],
        )


def no_earthquake(bridges: int) -> EarthquakeClosures:
    """Return a pair of events that close nothing."""
    harmless = np.zeros((1, bridges))
    return EarthquakeClosures(annual_rates=np.full(2, 0.5), p_closed=[harmless, harmless])


def earthquake_closures(
    exposure: Exposure, magnitudes: tuple[float, float] | None, scour_m: Floats
) -> EarthquakeClosures:
    """Evaluate the fragility at quasi-random points of each earthquake's shaking.

    Earthquakes outside the range of `magnitudes` get a rate of 0. `scour_m` is that of `FloodClosures`.
    """
    from scipy.stats import qmc  # slow to load, and only `infer` needs it

    study = exposure.study
    source = _earthquake_source(exposure)
    if source.ground:
        exposure.notes.warn("`netrisk infer` leaves out liquefaction and fault offset.")
    table = _ClosureTable(study, source.bridges, scour_m, exposure.restoration.closures.closed_to_public)
    events = EventSet(exposure.sources, exposure.lifecycle_set_size(), study.run.seed)
    earthquakes = events.table.query("hazard == 'earthquake'")
    annual_rates = _rates_within(earthquakes, magnitudes)

    rng = stream(study.run.seed, 0, Stage.SHAKING)
    dimensions = _StandardPoint.dimensions(len(exposure.region.bridges))
    sobol_points = qmc.Sobol(dimensions, seed=rng).random(_SHAKING_POINTS)
    p_closed = []
    for number in earthquakes.index:
        # Each earthquake shifts the points at random, so that the errors of their integrals are independent.
        points = _StandardPoint.from_unit_cube((sobol_points + rng.random(dimensions)) % 1)
        p_closed.append(table.at(source.shaking(events.events[number]), points))
    return EarthquakeClosures(annual_rates=annual_rates, p_closed=p_closed)


class _ClosureTable:
    """The bridges' chances of closing, tabulated once so that each earthquake only has to read them."""

    def __init__(self, study: Study, bridges: ShakenBridges, scour_m: Floats, level_closes: Bools) -> None:
        self._near_fault = bridges.near_fault
        self._period_s = _common_period_s(study, bridges)
        self._chances = _tabulate(bridges, scour_m, level_closes)

        positions_km = cartesian_km(bridges.places.lon, bridges.places.lat)
        apart_km = np.linalg.norm(positions_km[:, None] - positions_km, axis=-1)
        model = (study.earthquake or Earthquake()).correlation
        self._spatial_roots = {
            period_s: matrix_root(across_distance(model, period_s, apart_km))
            for period_s in (self._period_s, _SHORT_PERIOD_S)
        }

        everyone = np.arange(len(positions_km))
        self._capacity_loadings: Floats = np.zeros((len(everyone), NORMALS))
        if calibration := bridges.assigned.calibration:
            closing_state = np.full(len(everyone), EXTENSIVE)
            score = np.full(len(everyone), _USUAL_SCORE)
            self._capacity_loadings = calibration.capacity_loadings(everyone, closing_state, score)

    def at(self, shaking: Shaking, points: _StandardPoint) -> Floats:
        """Return the chance of closing, by point and bridge."""
        branch = np.searchsorted(shaking.weights.cumsum()[:-1], points.branch)
        correlation = baker_jayaram(self._period_s, _SHORT_PERIOD_S)
        log_im = self._log_field(shaking, branch, points, self._period_s, np.array([1, 0]))
        short_mixing = np.array([correlation, np.sqrt(1 - correlation**2)])
        log_short = self._log_field(shaking, branch, points, _SHORT_PERIOD_S, short_mixing)

        log_load = log_im - points.calibration @ self._capacity_loadings.T
        cells = [
            np.interp(log_load, _LOG_INTENSITIES_G, np.arange(len(_LOG_INTENSITIES_G))),
            np.interp(log_short - log_im, _LOG_SHAPES, np.arange(len(_LOG_SHAPES))),
            np.broadcast_to(np.arange(log_im.shape[1]), log_im.shape),
        ]
        by_motion = [map_coordinates(chances, cells, order=1, mode="nearest") for chances in self._chances]
        is_near = shaking.rrup_km[branch] <= self._near_fault.distance_km
        motion_shares = self._near_fault.shares(is_near.astype(float), np.exp(log_im))
        return np.asarray((motion_shares * np.stack(by_motion, axis=-1)).sum(axis=-1))

    def _log_field(
        self, shaking: Shaking, branch: Ints, points: _StandardPoint, period_s: float, mixing: Floats
    ) -> Floats:
        """Return ln Sa = ln median + τ η + φ ε, by point and bridge. `mixing` weights the two sets of residuals."""
        period = shaking.periods_s.index(period_s)
        between_event = shaking.tau[branch, period] * (points.between_event @ mixing)[:, None]
        within_event = shaking.phi[branch, period] * (mixing @ points.within_event @ self._spatial_roots[period_s].T)
        return np.asarray(np.log(shaking.median_g[branch, period]) + between_event + within_event)


def _tabulate(bridges: ShakenBridges, scour_m: Floats, level_closes: Bools) -> Floats:
    """Return the chance of closing, averaged over the depths of scour. Axes: motion, intensity, shape, bridge."""
    log_im, log_shape, bridge = np.meshgrid(_LOG_INTENSITIES_G, _LOG_SHAPES, np.arange(scour_m.shape[1]), indexing="ij")
    curves = bridges.assigned.best_estimate.of(bridge.ravel())
    sa_g = curves.usual_spectrum(np.exp(log_im.ravel()), np.exp(log_shape.ravel()))
    state_closes = level_closes[bridges.consequences.level]
    chances = np.zeros((len(MOTIONS), *bridge.shape))
    for motion in range(len(MOTIONS)):
        for depth_m in scour_m:
            p_closed = curves.p_closed(sa_g, motion, depth_m[bridge.ravel()], state_closes, level_closes)
            chances[motion] += p_closed.reshape(bridge.shape) / len(scour_m)
    return chances


def _common_period_s(study: Study, bridges: ShakenBridges) -> float:
    """Return the period of the one spectral acceleration in which all the bridges' curves must be."""
    curves = bridges.assigned.uncalibrated
    periods_s = curves.own_periods_s
    if len(curves.rows) < len(curves):
        periods_s.add(_HAZUS_PERIOD_S)
    if len(periods_s) > 1:
        raise study.error("fragility", "exact inference needs every bridge's curves in one intensity measure.")
    return periods_s.pop()


def _earthquake_source(exposure: Exposure) -> EarthquakeSource:
    for source in exposure.sources.values():
        if isinstance(source, EarthquakeSource):
            return source
    raise exposure.study.error("sources", "this is required, unless you give --no-earthquake.")


def _rates_within(earthquakes: pd.DataFrame, magnitudes: tuple[float, float] | None) -> Floats:
    """Return the annual rates, with 0 outside a range of magnitudes. No event is dropped, so the pairs stay whole."""
    magnitude = earthquakes["magnitude"]
    rates = earthquakes["annual_rate"].to_numpy()
    if magnitudes:
        rates = np.where(magnitude.between(*magnitudes), rates, 0.0)
    if not rates.any():
        raise InputError(f"--magnitude: the sources give {magnitude.min():.1f} to {magnitude.max():.1f}.")
    return np.asarray(rates)
