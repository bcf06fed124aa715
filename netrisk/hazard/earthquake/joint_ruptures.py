"""Earthquakes that break several sections of a fault, at rates that keep each section's moment rate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netrisk.arrays import Bools, Floats
from netrisk.hazard.earthquake.rupture import Rupture, Sites
from netrisk.hazard.earthquake.scaling import magnitude_filling, moment_nm
from netrisk.hazard.earthquake.sources import RIGIDITY_PA, RING_EDGES_KM, Recurrence, SourcePart
from netrisk.hazard.earthquake.surfaces import Fault

_SPENT_SHARE = 1e-12  # of a section's slip: less is rounding


class FaultSection(NamedTuple):
    """One section, with the slip that its characteristic earthquakes release."""

    fault: Fault
    rake: float
    slip_mm_yr: float


class JointRupture(NamedTuple):
    """An earthquake that fills some neighbouring sections."""

    sections: slice
    magnitude: float
    rake: float
    rate: float  # a year


@dataclass(frozen=True)
class JointSource:
    """The earthquakes that break two or more sections of one fault."""

    name: str
    surfaces: list[Floats]  # the patches of each section, in order along the fault
    creeping_km: list[float]  # of each section, as in a `Fault`
    ruptures: list[JointRupture]

    @cached_property
    def recurrence(self) -> Recurrence:
        """Its rates."""
        return Recurrence.of_magnitudes(self._magnitudes, np.array([joint.rate for joint in self.ruptures]))

    def parts(self, sites: Sites) -> list[SourcePart]:
        """Group the ruptures by their distance, so that the near ones can be sampled more closely."""
        sections = [Rupture(magnitude=np.nan, rake=np.nan, patches=patches) for patches in self.surfaces]
        section_km = np.array([section.nearest_site_km(sites) for section in sections])
        rupture_km = np.array([section_km[joint.sections].min() for joint in self.ruptures])
        groups = np.searchsorted(RING_EDGES_KM, rupture_km)
        parts = []
        for group in np.unique(groups):
            members = np.flatnonzero(groups == group)
            source = replace(self, ruptures=[self.ruptures[member] for member in members])
            parts.append(SourcePart(source=source, distance_km=float(rupture_km[members].min())))
        return parts

    def rupture(self, magnitude: float, rng: np.random.Generator) -> Rupture:
        """Choose by their rates among the ruptures that have one of the source's magnitudes."""
        candidates = [self.ruptures[index] for index in np.flatnonzero(self._magnitudes == magnitude)]
        rates = np.array([joint.rate for joint in candidates])
        chosen = candidates[rng.choice(len(candidates), p=rates / rates.sum())]
        surfaces = self.surfaces[chosen.sections]
        creeping_km = np.repeat(self.creeping_km[chosen.sections], [len(patches) for patches in surfaces])
        return Rupture(magnitude=magnitude, rake=chosen.rake, patches=np.concatenate(surfaces), creeping_km=creeping_km)

    @cached_property
    def _magnitudes(self) -> Floats:
        return np.array([joint.magnitude for joint in self.ruptures])


def joint_ruptures(sections: Sequence[FaultSection], longest_km: float) -> tuple[list[JointRupture], Floats]:
    """Return the ruptures of several sections, and the share of each section's slip that is left to it alone.

    Any run of neighbours up to `longest_km` may break, at the magnitude that fills it and with the rake of its largest
    section. Slip is uniform over a rupture, so its rate is rigidity × area × its part of the slip rate / its moment.
    """
    lengths_km = np.array([section.fault.length_km for section in sections])
    areas_km2 = lengths_km * [section.fault.width_km for section in sections]
    slips_mm_yr = np.array([section.slip_mm_yr for section in sections])
    count = len(sections)
    alone = [slice(start, start + 1) for start in range(count)]
    several = [slice(start, stop) for start in range(count) for stop in range(start + 2, count + 1)]
    several = [run for run in several if lengths_km[run].sum() <= longest_km]

    breaks = np.zeros((count + len(several), count), bool)
    for row, run in zip(breaks, alone + several, strict=True):
        row[run] = True
    alone_mm_yr, several_mm_yr = np.split(_share_slip_equally(breaks, slips_mm_yr), [count])

    ruptures = []
    for run, slip_mm_yr in zip(several, several_mm_yr, strict=True):
        area_km2 = areas_km2[run].sum()
        rake = sections[run][int(areas_km2[run].argmax())].rake
        magnitude = magnitude_filling(area_km2, rake)
        moment_rate = RIGIDITY_PA * (area_km2 * 1e6) * (slip_mm_yr / 1000)
        rate = float(moment_rate / moment_nm(magnitude))
        ruptures.append(JointRupture(sections=run, magnitude=magnitude, rake=rake, rate=rate))
    return ruptures, alone_mm_yr / slips_mm_yr


def _share_slip_equally(breaks: Bools, slips_mm_yr: Floats) -> Floats:
    """Give each rupture its part of the slip rate, by progressive filling. `breaks` is by rupture and section.

    An assumption: no rupture is preferred. All parts grow alike, and each stops when one of its sections has no slip
    left. A section can always break alone, so the parts that cross it add up to exactly its slip rate.
    """
    parts_mm_yr = np.zeros(len(breaks))
    left_mm_yr = slips_mm_yr.astype(float)
    growing = np.ones(len(breaks), bool)
    while growing.any():
        takers = breaks[growing].sum(axis=0)
        step_mm_yr = (left_mm_yr[takers > 0] / takers[takers > 0]).min()
        parts_mm_yr[growing] += step_mm_yr
        left_mm_yr -= step_mm_yr * takers
        is_spent = left_mm_yr <= _SPENT_SHARE * slips_mm_yr
        growing &= ~breaks[:, is_spent].any(axis=1)
    return parts_mm_yr
