"""The analyses of one bridge: gravity, its periods, and one nonlinear response history."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netrisk.archetypes.model.frame import Frame, X, Y
from netrisk.archetypes.model.girder import girder_bridge
from netrisk.archetypes.model.parameters import Bridge
from netrisk.archetypes.model.stayed import stayed_bridge
from netrisk.arrays import Floats
from netrisk.hazard.gravity import G

# Demands far beyond the last damage state, at which the analysis stops as a collapse. They are assumptions: the drift
# ratios of a bent and of a pylon, the opening of a joint in m, and the rotation of a pile's hinge in rad.
COLLAPSE_LIMITS = {"drift": 0.15, "joint": 1.2, "pylon": 0.1, "pile_rotation": 0.25}

# Rayleigh damping is exact at the first period, and at a second one. That is assumed to be a fifth of the first,
# and at most 0.5 s.
_DAMPED_PERIOD_RATIO = 5
_LONGEST_SECOND_PERIOD_S = 0.5

# The tag of the weight's time series and load pattern. A ground motion's is this plus its degree of freedom.
_GRAVITY_TAG = 1


class _ConvergenceTest(NamedTuple):
    """The arguments of the command `test`."""

    kind: str
    tolerance: float
    max_iterations: int


class _Retry(NamedTuple):
    """One more try at a time step that did not converge."""

    substeps: int
    algorithm: str
    tolerance_m: float


# The solver's settings are all tuning choices.
_GRAVITY_STEPS = 5
_GRAVITY_TEST = _ConvergenceTest(kind="NormDispIncr", tolerance=1e-6, max_iterations=100)
_USUAL_TEST = _ConvergenceTest(kind="RelativeNormUnbalance", tolerance=0.005, max_iterations=12)
_USUAL_ALGORITHM = "Newton"
_RETRIES = (
    _Retry(substeps=1, algorithm="Newton", tolerance_m=1e-5),
    _Retry(substeps=4, algorithm="Newton", tolerance_m=1e-5),
    _Retry(substeps=4, algorithm="KrylovNewton", tolerance_m=1e-5),
    _Retry(substeps=16, algorithm="NewtonLineSearch", tolerance_m=1e-4),
    _Retry(substeps=64, algorithm="KrylovNewton", tolerance_m=1e-4),
)
_RETRY_ITERATIONS = 40
# The trapezoidal rule (an alpha of 1) gains energy at each impact. HHT damps only what is too quick for the step.
_HHT_ALPHA = 0.8
_STEPS_BETWEEN_COLLAPSE_CHECKS = 50


@dataclass(frozen=True)
class PeakResponse:
    """How a response history ended."""

    status: str  # ok, collapse or failed
    peaks: dict[str, float]  # by demand; after a failure, those that had been reached
    retries: int  # how many time steps did not converge at first


def under_gravity(bridge: Bridge, scour_m: float) -> Frame | None:
    """Build a bridge and apply its weight. Return None if it finds no equilibrium."""
    if bridge.stays:
        frame = stayed_bridge(bridge, bridge.stays, scour_m)
        steps = 1  # prestressed cables need the whole weight at once
    else:
        frame = girder_bridge(bridge, scour_m)
        steps = _GRAVITY_STEPS
    if frame.is_overloaded:
        return None

    ops = frame.ops
    series_tag = pattern_tag = _GRAVITY_TAG
    ops.timeSeries("Linear", series_tag)
    ops.pattern("Plain", pattern_tag, series_tag)
    for node, weight_kn in frame.weight_kn.items():
        forces_kn = (0.0, 0.0, -float(weight_kn))
        moments_knm = (0.0, 0.0, 0.0)
        ops.load(node, *forces_kn, *moments_knm)

    _set_up_solver(frame)
    ops.test(*_GRAVITY_TEST)
    load_increment = 1 / steps
    ops.integrator("LoadControl", load_increment)
    ops.analysis("Static")
    if ops.analyze(steps) != 0:
        return None
    # Hold the weight, and start the clock again for the shaking.
    ops.loadConst("-time", 0.0)
    return frame


def periods_s(frame: Frame, modes: int = 3) -> Floats:
    """Return the natural periods of the first modes."""
    frame.ops.wipeAnalysis()
    frame.ops.constraints("Plain")
    omega_squared = frame.ops.eigen(modes)
    return np.asarray(2 * np.pi / np.sqrt(np.abs(omega_squared)))


def response_history(
    frame: Frame, motion_g: Floats, *, step_s: float, damping: float, first_period_s: float
) -> PeakResponse:
    """Shake a bridge that is under gravity. The rows of `motion_g` act along it and across it.

    `damping` is a share of the critical damping.
    """
    ops = frame.ops
    _set_rayleigh_damping(frame, damping, first_period_s)
    for dof, acceleration_g in zip((X, Y), motion_g, strict=False):
        series_tag = pattern_tag = _GRAVITY_TAG + dof
        ops.timeSeries("Path", series_tag, "-dt", step_s, "-values", *acceleration_g.tolist(), "-factor", G)
        ops.pattern("UniformExcitation", pattern_tag, dof, "-accel", series_tag)
    ops.wipeAnalysis()
    _set_up_solver(frame)
    ops.integrator("HHT", _HHT_ALPHA)
    ops.analysis("Transient")

    recorder = _PeakRecorder(frame)
    status = "ok"
    retries = 0
    for step in range(1, motion_g.shape[1]):
        if not _advance(frame, steps=1, step_s=step_s):
            retries += 1
            if not _retry_step(frame, until_s=step * step_s, step_s=step_s):
                status = "failed"
                break
        recorder.record()
        if step % _STEPS_BETWEEN_COLLAPSE_CHECKS == 0 and _has_collapsed(recorder.peaks()):
            break
    peaks = recorder.peaks()
    return PeakResponse(status="collapse" if _has_collapsed(peaks) else status, peaks=peaks, retries=retries)


class _PeakRecorder:
    """Keeps the peak of each demand. Readings are measured many steps at a time, which is far quicker."""

    def __init__(self, frame: Frame) -> None:
        self._probes = frame.probes
        # Probes may share a reader, which is then read only once a step.
        self._readers = list(dict.fromkeys(reader for probe in frame.probes for reader in probe.readers))
        self._under_gravity = [np.array(reader()) for reader in self._readers]
        self._pending: list[list[list[float]]] = []  # by step, reader and value
        self._peaks = {probe.demand: 0.0 for probe in frame.probes}

    def record(self) -> None:
        """Read the model at the present step."""
        self._pending.append([reader() for reader in self._readers])

    def peaks(self) -> dict[str, float]:
        """Return the greatest value so far of each demand."""
        if self._pending:
            changes = {
                reader: np.array([step[index] for step in self._pending]) - self._under_gravity[index]
                for index, reader in enumerate(self._readers)
            }
            for probe in self._probes:
                history = probe.measure(*[changes[reader] for reader in probe.readers])
                self._peaks[probe.demand] = float(np.nanmax(history, initial=self._peaks[probe.demand]))
            self._pending = []
        return self._peaks


def _has_collapsed(peaks: dict[str, float]) -> bool:
    return any(peaks.get(demand, 0) > limit for demand, limit in COLLAPSE_LIMITS.items())


def _set_rayleigh_damping(frame: Frame, damping: float, first_period_s: float) -> None:
    """Set C = a M + b K, with a = 2 ζ ω1 ω2 / (ω1 + ω2) and b = 2 ζ / (ω1 + ω2). K is that of the last step."""
    second_period_s = min(first_period_s / _DAMPED_PERIOD_RATIO, _LONGEST_SECOND_PERIOD_S)
    omega_1 = 2 * np.pi / first_period_s
    omega_2 = 2 * np.pi / second_period_s
    on_mass = 2 * damping * omega_1 * omega_2 / (omega_1 + omega_2)
    on_current_stiffness = 0.0
    on_initial_stiffness = 0.0
    on_committed_stiffness = 2 * damping / (omega_1 + omega_2)
    frame.ops.rayleigh(on_mass, on_current_stiffness, on_initial_stiffness, on_committed_stiffness)
    # Like all other springs, these take no damping.
    for spring in frame.offset_springs:
        frame.ops.setElementRayleighDampingFactors(spring, 0.0, 0.0, 0.0, 0.0)


def _set_up_solver(frame: Frame) -> None:
    frame.ops.constraints("Plain")
    frame.ops.numberer("RCM")
    frame.ops.system("ProfileSPD")
    _iterate_with(frame, _USUAL_TEST, _USUAL_ALGORITHM)


def _iterate_with(frame: Frame, test: _ConvergenceTest, algorithm: str) -> None:
    frame.ops.test(*test)
    frame.ops.algorithm(algorithm)


def _advance(frame: Frame, *, steps: int, step_s: float) -> bool:
    """Take some time steps, and return whether all of them converged."""
    return bool(frame.ops.analyze(steps, step_s) == 0)


def _retry_step(frame: Frame, *, until_s: float, step_s: float) -> bool:
    """Try each of `_RETRIES` in turn to reach the time `until_s`, and return whether one did."""
    converged = False
    for retry in _RETRIES:
        test = _ConvergenceTest(kind="NormDispIncr", tolerance=retry.tolerance_m, max_iterations=_RETRY_ITERATIONS)
        _iterate_with(frame, test, retry.algorithm)
        # An earlier try may have come part of the way.
        remaining_s = until_s - frame.ops.getTime()
        steps = max(1, round(retry.substeps * remaining_s / step_s))
        converged = _advance(frame, steps=steps, step_s=remaining_s / steps)
        if converged:
            break
    _iterate_with(frame, _USUAL_TEST, _USUAL_ALGORITHM)
    return converged
