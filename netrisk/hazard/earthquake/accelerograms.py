"""Records of ground acceleration: their spectra, their pulses, and made-up ones."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm
from scipy.signal import lfilter, resample_poly, ss2tf

from netrisk.arrays import Floats
from netrisk.hazard.gravity import G

PULSE_ENERGY_LIMIT = 0.6  # a record whose `pulse_energy` is greater is pulse-like: the railway paper, §3.3
_WEAKEST_PULSE_M_S = 0.3
_PULSE_DIRECTIONS_DEG = np.arange(0, 180, 15)

# Tuning choices.
_STRONG_PART = (0.001, 0.98)  # the shares of the Arias intensity between which a record is kept
_TAIL_S = 1  # and how much is kept after that
_GREATEST_RESAMPLING_DENOMINATOR = 200
_STEPS_PER_CYCLE = 25  # of an oscillator; with these, its peak is missed by less than 1%

# Synthetic motions. These are all assumptions.
_SYNTHETIC_STEP_S = 0.01
_SYNTHETIC_PGA_G = 0.4
_DURATION_RANGE_S = (8, 16)  # of the strong shaking near a fault
_FAR_FIELD_LENGTHENING = 1.5
_SITE_MEDIAN_HZ = 2.2
_SITE_DISPERSION = 0.3
_SITE_DAMPING = 0.6
_HIGH_PASS_HZ = 0.25
_HIGH_PASS_DAMPING = 0.7
_PULSE_PERIOD_RANGE_S = (1.2, 3.5)
_PULSE_VELOCITY_RANGE_M_S = (0.8, 1.3)
_PULSE_PHASE_RANGE_RAD = (0, 7)  # a little over a whole turn
_PULSE_WIDTH_CYCLES = 0.6


@dataclass(frozen=True)
class RecordPair:
    """The two horizontal components of one record."""

    name: str
    kind: str  # one of `near_fault.MOTIONS`
    motion_g: Floats  # by component and time step
    step_s: float

    def intensity_g(self, period_s: float) -> float:
        """Return the geometric mean of the components' spectral accelerations; period 0 gives the PGA."""
        first_g, second_g = (spectral_g(component, self.step_s, period_s) for component in self.motion_g)
        return float(np.sqrt(first_g * second_g))

    def strong_part(self, step_s: float) -> Floats:
        """Return the record without its quiet start and end, at another time step. It starts from zero."""
        arias = np.cumsum((self.motion_g**2).sum(axis=0))
        first, last = np.searchsorted(arias, np.array(_STRONG_PART) * arias[-1])
        strong_g = self.motion_g[:, first : last + int(_TAIL_S / self.step_s)]
        ratio = Fraction(self.step_s / step_s).limit_denominator(_GREATEST_RESAMPLING_DENOMINATOR)
        resampled_g = resample_poly(strong_g, up=ratio.numerator, down=ratio.denominator, axis=1)
        return np.pad(resampled_g, ((0, 0), (1, 0)))


def spectral_g(motion_g: Floats, step_s: float, period_s: float, damping: float = 0.05) -> float:
    """Return the pseudo-acceleration ω² max|u| of an oscillator under one component; period 0 gives the PGA."""
    if period_s == 0:
        return float(np.abs(motion_g).max())
    # A peak may fall between the values of a coarse record.
    substeps = int(np.ceil(_STEPS_PER_CYCLE * step_s / period_s))
    if substeps > 1:
        motion_g = resample_poly(motion_g, up=substeps, down=1)
        step_s = step_s / substeps
    omega = 2 * np.pi / period_s
    return float(omega**2 * np.abs(_oscillator_displacement(motion_g, step_s, omega, damping)).max())


def _oscillator_displacement(ground: Floats, step_s: float, omega: float, damping: float) -> Floats:
    """Solve u'' + 2 ζ ω u' + ω² u = −a, exactly for a ground acceleration a that is linear between its values."""
    # The rates of change of u, u', a, and a's rise over the step. The exponential of this matrix takes one step.
    rates = np.array(
        [
            [0, 1, 0, 0],
            [-(omega**2), -2 * damping * omega, -1, 0],
            [0, 0, 0, 1 / step_s],
            [0, 0, 0, 0],
        ]
    )
    one_step = expm(rates * step_s)
    from_state = one_step[:2, :2]
    from_ground = one_step[:2, 2:3]
    from_rise = one_step[:2, 3:]
    # As a digital filter, the recurrence runs in compiled code.
    numerator, denominator = ss2tf(
        A=from_state, B=from_ground - from_rise + from_state @ from_rise, C=[[1, 0]], D=from_rise[:1]
    )
    return np.asarray(lfilter(numerator[0], denominator, ground))


def pulse_energy(motion_g: Floats, step_s: float) -> float:
    """Return the greatest share of ∫v² dt that one cycle of velocity holds, in any direction.

    The index follows Zhai et al. (2013), but takes the record's own two half-cycles about its peak, and no
    fitted pulse. A peak below 0.3 m/s counts as no pulse.
    """
    first_m_s, second_m_s = np.cumsum(motion_g, axis=1) * G * step_s
    greatest = 0.0
    for angle in np.radians(_PULSE_DIRECTIONS_DEG):
        velocity_m_s = np.cos(angle) * first_m_s + np.sin(angle) * second_m_s
        if np.abs(velocity_m_s).max() >= _WEAKEST_PULSE_M_S:
            greatest = max(greatest, _peak_cycle_share(velocity_m_s))
    return greatest


def _peak_cycle_share(velocity: Floats) -> float:
    """Return the share of ∫v² dt in the half-cycle that holds the peak, and the stronger of its neighbours."""
    crosses_zero = np.diff(np.signbit(velocity))
    half_cycle = np.concatenate([[0], np.cumsum(crosses_zero)])  # by time step
    # An empty half-cycle at each end gives every real one two neighbours.
    energy = np.pad(np.bincount(half_cycle, weights=velocity**2), 1)
    peak = half_cycle[np.abs(velocity).argmax()] + 1
    return float((energy[peak] + max(energy[peak - 1], energy[peak + 1])) / energy.sum())


def synthetic_pair(name: str, kind: str, rng: np.random.Generator) -> RecordPair:
    """Make a motion of filtered noise that rises and dies away. The kind "pulse" adds one to the first component."""
    duration_s = rng.uniform(*_DURATION_RANGE_S)
    if kind == "far_field":
        duration_s *= _FAR_FIELD_LENGTHENING
    time_s = np.arange(0, 2 * duration_s, _SYNTHETIC_STEP_S)
    site_hz = rng.lognormal(np.log(_SITE_MEDIAN_HZ), _SITE_DISPERSION)
    transfer = _kanai_tajimi(np.fft.rfftfreq(len(time_s), _SYNTHETIC_STEP_S), site_hz)

    # The envelope is (x e^(1 − x))^1.5 with x = 4 t / duration, so it peaks at 1 after a quarter of the duration.
    envelope = (4 * time_s / duration_s) ** 1.5 * np.exp(1.5 - 6 * time_s / duration_s)
    noise = rng.standard_normal((2, len(time_s))) * envelope
    motion_g = np.fft.irfft(np.fft.rfft(noise) * transfer, len(time_s))
    motion_g *= _SYNTHETIC_PGA_G / np.abs(motion_g).max()
    if kind == "pulse":
        motion_g[0] += _pulse_g(time_s - duration_s / 3, rng)
    return RecordPair(name=name, kind=kind, motion_g=motion_g, step_s=_SYNTHETIC_STEP_S)


def _kanai_tajimi(frequency_hz: Floats, site_hz: float) -> NDArray[np.complex128]:
    """Return the Kanai-Tajimi filter (1 + 2iζr) / (1 − r² + 2iζr), times a high pass that stops the ground drifting."""
    site_ratio = frequency_hz / site_hz
    site_damping = 2j * _SITE_DAMPING * site_ratio
    site = (1 + site_damping) / (1 - site_ratio**2 + site_damping)
    cutoff_ratio = frequency_hz / _HIGH_PASS_HZ
    return np.asarray(site * cutoff_ratio**2 / (1 - cutoff_ratio**2 + 2j * _HIGH_PASS_DAMPING * cutoff_ratio))


def _pulse_g(from_middle_s: Floats, rng: np.random.Generator) -> Floats:
    """Return the acceleration of a velocity pulse, which is a cosine under a bell."""
    period_s = rng.uniform(*_PULSE_PERIOD_RANGE_S)
    amplitude_m_s = rng.uniform(*_PULSE_VELOCITY_RANGE_M_S)
    phase = rng.uniform(*_PULSE_PHASE_RANGE_RAD)
    cycles = from_middle_s / period_s
    bell = np.exp(-((cycles / _PULSE_WIDTH_CYCLES) ** 2))
    velocity_m_s = amplitude_m_s * bell * np.cos(2 * np.pi * cycles + phase)
    return np.asarray(np.gradient(velocity_m_s, _SYNTHETIC_STEP_S) / G)
