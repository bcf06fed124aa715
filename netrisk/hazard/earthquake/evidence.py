"""What inspections say about the shaking, by expectation propagation (Minka 2001).

Each inspection is replaced by a noisy measurement of ln Sa at its bridge that has the same effect on the mean
and the variance there. The field then stays Gaussian, and a sample of it is updated by one product.

Here ln Sa is measured from its prior mean. A Gaussian is given by its precision (1 / variance) and its information
(mean / variance), since both simply add when Gaussians are multiplied.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from netrisk.arrays import Floats, Ints
from netrisk.hazard.numerics import LEAST_CHANCE

DEVIATIONS = np.linspace(-5, 5, 161)  # the values of ln Sa that are summed over, in standard deviations of the prior

# Tuning choices.
_MAX_ITERATIONS = 200
_TOLERANCE = 1e-3
_RELAXATION = 0.5  # the share of each change that is made; all measurements change at once, and may overshoot
# These keep quotients finite.
_LEAST_PRECISION = 1e-9
_LEAST_VARIANCE_SHARE = 1e-6  # of the prior's


@dataclass(frozen=True)
class Evidence:
    """The measurements that stand for some inspections. Arrays are by measurement."""

    seen: Ints  # the site of each
    root_precision: Floats
    measured: Floats  # ln Sa times `root_precision`, so that its noise is standard normal
    gain: Floats  # by site and measurement: the Kalman gain

    def shift(self, deviation: Floats, rng: np.random.Generator) -> Floats:
        """Return what turns a sample of ln Sa less its mean into one given the inspections.

        By Matheron's rule, that is the gain times what was measured less what this sample would have measured.
        """
        noise = rng.standard_normal(len(self.seen))
        surprise = self.measured - self.root_precision * deviation[self.seen] - noise
        return np.asarray(self.gain @ surprise)


def weigh_evidence(covariance: Floats, seen: Ints, likelihood: Floats) -> Evidence:
    """Find the measurements that stand for inspections at the sites `seen`.

    `covariance` is that of ln Sa, by site and inspection. `likelihood` is the chance of what was found, by inspection
    and point of `DEVIATIONS`.
    """
    prior = covariance[seen]
    precision, information = _expectation_propagation(prior, likelihood)
    root_precision = np.sqrt(precision)
    gain = _solve_measured(prior, root_precision, (covariance * root_precision).T).T
    return Evidence(seen=seen, root_precision=root_precision, measured=information / root_precision, gain=gain)


def _expectation_propagation(prior: Floats, likelihood: Floats) -> tuple[Floats, Floats]:
    """Return each measurement's precision and information. `prior` is the covariance among the inspected sites."""
    ln_sa = np.sqrt(prior.diagonal())[:, None] * DEVIATIONS  # by inspection and point
    ln_likelihood = np.log(likelihood + LEAST_CHANCE)
    precision = np.full(len(prior), _LEAST_PRECISION)
    information = np.zeros(len(prior))
    for _ in range(_MAX_ITERATIONS):
        root = np.sqrt(precision)
        posterior = prior - (prior * root) @ _solve_measured(prior, root, root[:, None] * prior)

        # The cavity distribution: ln Sa at each site, given all the other inspections.
        cavity_precision = 1 / posterior.diagonal() - precision
        cavity_information = posterior @ information / posterior.diagonal() - information

        # The tilted distribution: the same, given the site's own inspection too.
        ln_density = ln_likelihood + cavity_information[:, None] * ln_sa - cavity_precision[:, None] * ln_sa**2 / 2
        density = np.exp(ln_density - ln_density.max(axis=1, keepdims=True))
        mean = np.average(ln_sa, axis=1, weights=density)
        variance = np.average((ln_sa - mean[:, None]) ** 2, axis=1, weights=density)
        variance += _LEAST_VARIANCE_SHARE * prior.diagonal()

        # The measurement that would take the cavity to that mean and variance.
        matching_precision = np.maximum(1 / variance - cavity_precision, _LEAST_PRECISION)
        matching_information = mean * (matching_precision + cavity_precision) - cavity_information
        precision_change = matching_precision - precision
        information_change = matching_information - information
        if np.abs([precision_change, information_change]).max() < _TOLERANCE:
            break
        precision = precision + _RELAXATION * precision_change
        information = information + _RELAXATION * information_change
    return precision, information


def _solve_measured(prior: Floats, root_precision: Floats, right_side: Floats) -> Floats:
    """Solve with the covariance of the scaled measurements, I + S K S. That stays well conditioned as S nears 0."""
    covariance = np.eye(len(prior)) + root_precision[:, None] * prior * root_precision
    return np.asarray(cho_solve(cho_factor(covariance), right_side))
