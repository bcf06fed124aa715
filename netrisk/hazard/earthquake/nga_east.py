"""NGA-East for the USGS (Goulet et al. 2017), for central and eastern North America.

It is 17 tables of the median on hard rock, each a branch of a logic tree. The site term is that of Stewart et al.
(linear) and Hashash et al. (nonlinear). There is no term for the sediments of the coastal plain.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from netrisk.arrays import Floats
from netrisk.hazard.earthquake.motion import (
    Coefficients,
    Gmpe,
    GmpeContext,
    GroundMotion,
    ModelBranch,
    at_period,
    ramp,
)
from netrisk.hazard.numerics import bracket
from netrisk.tables import coefficients

_CENTRAL = 0  # the number of the table that is the branches' weighted mean
_LEAST_KM = 1e-5  # where the row for 0 km stands, in the logarithm of the distance
_LEAST_VS30 = 150
_EPRI_WEIGHT = 0.8  # of its standard deviation; the rest is the panel's
# The USGS moves the site term up and down by its error, each with this weight.
_SITE_BRANCH_WEIGHT = 0.185


class _RockTable(NamedTuple):
    """One period's medians on hard rock."""

    ln_km: Floats
    magnitudes: Floats
    ln_g: Floats  # axes: branch (the first is `_CENTRAL`), distance, magnitude


def _nearest_branched_s(period_s: float) -> float:
    """Return the nearest of the periods that have branches. Fewer have them than have a central table."""
    if period_s == 0:
        return 0.0
    spectral_s = coefficients(__package__, "nga_east_weights").index.to_numpy()[1:]
    return float(spectral_s[np.abs(np.log(spectral_s / period_s)).argmin()])


@cache
def _weights(period_s: float) -> Floats:
    weights = coefficients(__package__, "nga_east_weights").loc[_nearest_branched_s(period_s)].to_numpy()
    return np.asarray(weights / weights.sum())


@cache
def _rock_table(period_s: float) -> _RockTable:
    """Return a period's central table, and branches that depart from it as at the nearest period that has them."""
    table = coefficients(__package__, "nga_east_rock")
    magnitudes = table.columns.drop(["period", "rrup_km"])
    distances_km = table["rrup_km"].unique()

    def ln_g(at_s: float) -> Floats:
        rows = table.loc[table["period"] == at_s, magnitudes]
        return np.asarray(rows.to_numpy().reshape(-1, len(distances_km), len(magnitudes)))

    branched = ln_g(_nearest_branched_s(period_s))
    return _RockTable(
        ln_km=np.log(np.maximum(distances_km, _LEAST_KM)),
        magnitudes=magnitudes.to_numpy(float),
        ln_g=ln_g(period_s)[_CENTRAL] + branched - branched[_CENTRAL],
    )


def _on_rock(period_s: float, at: GmpeContext, branch: int | slice) -> Floats:
    """Interpolate in magnitude and in the log of the distance. A slice of branches adds a first axis."""
    table = _rock_table(period_s)
    magnitude, rrup_km, _ = np.broadcast_arrays(at.magnitude, at.rrup_km, at.vs30)
    near, farther = bracket(np.log(np.maximum(rrup_km, _LEAST_KM)), table.ln_km)
    small, larger = bracket(magnitude, table.magnitudes)
    ln_g = table.ln_g[branch]
    at_near = ln_g[..., near, small] * (1 - larger) + ln_g[..., near, small + 1] * larger
    at_far = ln_g[..., near + 1, small] * (1 - larger) + ln_g[..., near + 1, small + 1] * larger
    return np.asarray(at_near * (1 - farther) + at_far * farther)


def _impedance_weight(vs30: Floats) -> Floats:
    """Return the share of profiles with a sharp contrast above the rock. The others stiffen gradually."""
    return np.asarray(np.interp(np.log(vs30), np.log([400, 600]), [0.1, 0.767]))


def _short_of_hard_rock(vs30: Floats) -> Floats:
    """Fall from 1 at 2,000 m/s to 0 at the tables' own 3,000."""
    return 1 - ramp(np.log(vs30), np.log(2000), np.log(3000))


def _rock_intensity(c: Coefficients, at: GmpeContext, branch: int | slice) -> Floats:
    """Return ln((PGA on rock + f3) / f3), which drives the soil's nonlinearity."""
    return np.asarray(np.log1p(np.exp(_on_rock(0.0, at, branch)) / c.f3))


def _site(c: Coefficients, vs30: Floats, intensity: Floats) -> Floats:
    """Linear and nonlinear terms."""
    impedance = _impedance_weight(vs30)
    to_760 = impedance * c.f760i + (1 - impedance) * c.f760g
    linear = (to_760 + c.c * np.log(np.clip(vs30, c.v1, c.v2) / 760)) * _short_of_hard_rock(vs30)
    reference = 3000 if c.period >= 0.4 else 760
    f2 = c.f4 * (np.exp(c.f5 * (np.minimum(vs30, reference) - 360)) - np.exp(c.f5 * (reference - 360)))
    return np.asarray(linear + np.where(vs30 < c.vc, f2, 0) * intensity)


def _site_error(c: Coefficients, vs30: Floats, intensity: Floats) -> Floats:
    """Return the epistemic standard deviation of `_site`."""
    soft = c.sig_vc + (c.sig_l - c.sig_vc) * (1 - (vs30 - 200) / (c.vf - 200)) ** 2
    stiff = c.sig_vc + (c.sig_u - c.sig_vc) * ramp(vs30, c.v2, 2000) ** 2
    of_vs30 = np.where(vs30 < c.vf, soft, stiff * _short_of_hard_rock(vs30))
    impedance = _impedance_weight(vs30)
    of_760 = impedance * c.f760is + (1 - impedance) * c.f760gs
    of_nonlinear = intensity * c.sig_c * (1 - ramp(np.log(vs30), np.log(300), np.log(1000)))
    return np.where(vs30 < 3000, np.sqrt(of_vs30**2 + of_760**2 + of_nonlinear**2), 0)


def _dispersions(c: Coefficients, at: GmpeContext) -> tuple[Floats, Floats]:
    """Return tau and phi: the weighted means of two models, scaled so that their total is the mean of the totals."""
    epri_tau = np.interp(at.magnitude, [5, 6, 7], [c.tau_m5, c.tau_m6, c.tau_m7])
    epri_phi = np.interp(at.magnitude, [5, 6, 7], [c.phi_m5, c.phi_m6, c.phi_m7])
    panel_tau = np.interp(at.magnitude, [4.5, 5, 5.5, 6.5], [c.t1, c.t2, c.t3, c.t4])
    single_station = np.interp(at.magnitude, [5, 6.5], [c.ss_a, c.ss_b])
    site_to_site = np.interp(at.vs30, [1200, 1500], [c.s2s1, c.s2s2])
    panel_phi = np.hypot(single_station, site_to_site)

    def weighted(epri: Floats, panel: Floats) -> Floats:
        return _EPRI_WEIGHT * epri + (1 - _EPRI_WEIGHT) * panel

    tau = weighted(epri_tau, panel_tau)
    phi = weighted(epri_phi, panel_phi)
    scale = weighted(np.hypot(epri_tau, epri_phi), np.hypot(panel_tau, panel_phi)) / np.hypot(tau, phi)
    return tau * scale, phi * scale


def _central(c: Coefficients, at: GmpeContext) -> tuple[Floats, Floats, Floats]:
    site = _site(c, np.maximum(at.vs30, _LEAST_VS30), _rock_intensity(c, at, _CENTRAL))
    return _on_rock(c.period, at, _CENTRAL) + site, *_dispersions(c, at)


def _every_branch(c: Coefficients, at: GmpeContext) -> tuple[Floats, Floats, Floats]:
    """Give each result a first axis of branches. The site term's error is shared by all sites, so it counts in tau."""
    branches = slice(_CENTRAL + 1, None)
    vs30 = np.maximum(at.vs30, _LEAST_VS30)
    intensity = _rock_intensity(c, at, branches)
    ln_median = _on_rock(c.period, at, branches) + _site(c, vs30, intensity)
    tau, phi = _dispersions(c, at)
    site_variance = 2 * _SITE_BRANCH_WEIGHT * _site_error(c, vs30, intensity) ** 2
    return ln_median, np.sqrt(tau**2 + site_variance), np.broadcast_to(phi, ln_median.shape)


def _logic_tree(periods_s: Sequence[float], at: GmpeContext) -> list[ModelBranch]:
    """Return the 17 branches.

    Their weights differ by period, but a sample follows one branch at all periods. So the weights are averaged over
    the periods, and each period's medians are moved together until their mean in logs is the published one again.
    """
    weights = np.mean([_weights(period_s) for period_s in periods_s], axis=0)
    branches = [ModelBranch(weight=weight, motions=[]) for weight in weights]
    for period_s in periods_s:
        ln_median, tau, phi = at_period(NGA_EAST, _every_branch, period_s, at)
        median = np.exp(ln_median + np.tensordot(_weights(period_s) - weights, ln_median, axes=1))
        for number, branch in enumerate(branches):
            branch.motions.append(GroundMotion(median=median[number], tau=tau[number], phi=phi[number]))
    return branches


NGA_EAST = Gmpe(
    name="NGAEast",
    table="nga_east",
    equations=_central,
    ranges={"magnitude": (4, 8.2), "rrup_km": (0, 1500), "vs30": (200, 3000)},
    setting="stable_continent",
    needs=("rrup_km",),
    logic_tree=_logic_tree,
)
