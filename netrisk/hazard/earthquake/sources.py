"""Where earthquakes happen and how often: points, areas and faults, with their rates by magnitude."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, Protocol, Self

import numpy as np
import shapely

from netrisk.arrays import Floats
from netrisk.geometry import LocalFrame
from netrisk.hazard.earthquake.rupture import Rupture, Sites
from netrisk.hazard.earthquake.scaling import AreaRelation, area_km2, moment_nm
from netrisk.hazard.earthquake.surfaces import Crust, Fault
from netrisk.problems import InputError

RIGIDITY_PA = 3e10  # the shear modulus that is usually assumed for the crust
_M2_PER_KM2 = 1e6

# Tuning choices.
_MAGNITUDE_BIN = 0.01
RING_EDGES_KM = (10, 30, 80, 200)  # a source is cut into parts at these distances from the sites
_SLIVER_SHARE = 1e-6  # of an area: a smaller ring is left out


@dataclass(frozen=True)
class Recurrence:
    """Annual rates in rising bins of magnitude, each from `low` to `high`. A bin of no width is a single magnitude."""

    low: Floats
    high: Floats
    rates: Floats

    @classmethod
    def gutenberg_richter(cls, rate: float, b: float, least: float, greatest: float) -> Self:
        """Divide an annual rate among the magnitudes from `least` to `greatest`, by log10 N(M > m) = a − b m.

        This is the truncated law of Li et al. (2020), Eq. B2.
        """
        bin_count = max(1, round((greatest - least) / _MAGNITUDE_BIN))
        edges = np.linspace(least, greatest, bin_count + 1)
        shares = -np.diff(10 ** (-b * (edges - least)))
        return cls(low=edges[:-1], high=edges[1:], rates=rate * shares / shares.sum())

    @classmethod
    def of_magnitudes(cls, magnitudes: Floats, rates: Floats) -> Self:
        """Give each of some magnitudes its rate."""
        order = np.argsort(magnitudes)
        return cls(low=magnitudes[order], high=magnitudes[order], rates=rates[order])

    @classmethod
    def from_slip(
        cls, fault: Fault, slip_mm_yr: float, b: float, least: float, greatest: float, characteristic_share: float
    ) -> Self:
        """Find the rates that release a fault's moment, which builds up at rigidity × area × slip rate.

        Earthquakes of the greatest magnitude release the `characteristic_share`. The rest goes by Gutenberg-Richter
        from magnitude 0 up. Those below `least` take their part of the moment, and are left out.
        """
        moment_rate = RIGIDITY_PA * fault.length_km * fault.width_km * _M2_PER_KM2 * slip_mm_yr / 1000
        characteristic_rate = characteristic_share * moment_rate / moment_nm(greatest)

        # Both have a rate of 1, so their moment rates are the moments of an average earthquake.
        left_out = cls.gutenberg_richter(rate=1, b=b, least=0, greatest=least)
        counted = cls.gutenberg_richter(rate=1, b=b, least=least, greatest=greatest)
        left_out_per_counted = (10 ** (b * least) - 1) / (1 - 10 ** (-b * (greatest - least)))
        moment_per_counted = left_out_per_counted * left_out.moment_rate + counted.moment_rate
        rates = counted.rates * (1 - characteristic_share) * moment_rate / moment_per_counted
        return cls(
            low=np.append(counted.low, greatest),
            high=np.append(counted.high, greatest),
            rates=np.append(rates, characteristic_rate),
        )

    @property
    def rate(self) -> float:
        """Earthquakes a year."""
        return float(self.rates.sum())

    @property
    def moment_rate(self) -> float:
        """Newton-metres a year."""
        return float(self.rates @ moment_nm((self.low + self.high) / 2))

    def magnitude(self, rate_below: float) -> float:
        """Return the magnitude such that all smaller earthquakes together have the annual rate `rate_below`."""
        cumulative = self.rates.cumsum()
        last_bin = int(np.flatnonzero(self.rates)[-1])  # rounding may put the rate beyond the total
        index = min(int(np.searchsorted(cumulative, rate_below, side="right")), last_bin)
        share_above = max(cumulative[index] - rate_below, 0) / self.rates[index]
        return float(self.high[index] - share_above * (self.high[index] - self.low[index]))


class Source(Protocol):
    """Anything that makes earthquakes."""

    @property
    def name(self) -> str:
        """What results call it."""

    @property
    def recurrence(self) -> Recurrence:
        """Its rates."""

    def parts(self, sites: Sites) -> list["SourcePart"]:
        """Divide it by distance from the sites."""

    def rupture(self, magnitude: float, rng: np.random.Generator) -> Rupture:
        """Place one earthquake."""


class SourcePart(NamedTuple):
    """A source, or a piece of one, with its least distance from the sites."""

    source: Source
    distance_km: float


@dataclass(frozen=True)
class FaultSource:
    """Ruptures that are equally likely anywhere that they fit on a fault."""

    name: str
    recurrence: Recurrence
    fault: Fault
    rake: float
    aspect: float  # a rupture's length over its width, while it fits
    whole_from: float = np.inf  # from this magnitude, the whole fault breaks
    relation: AreaRelation = area_km2

    def parts(self, sites: Sites) -> list[SourcePart]:
        """Return the whole fault."""
        # Only the surface matters to the distance.
        whole_fault = self.fault.whole(magnitude=np.nan, rake=np.nan)
        return [SourcePart(source=self, distance_km=whole_fault.nearest_site_km(sites))]

    def rupture(self, magnitude: float, rng: np.random.Generator) -> Rupture:
        """Place one earthquake."""
        if magnitude >= self.whole_from:
            return self.fault.whole(magnitude, self.rake)
        along, down = rng.random(2)
        return self.fault.floating(magnitude, self.rake, self.aspect, along=along, down=down, relation=self.relation)


@dataclass(frozen=True)
class AreaSource:
    """Epicentres that are equally likely anywhere in a shape, which may be a single point."""

    name: str
    recurrence: Recurrence
    frame: LocalFrame
    shape: shapely.Geometry  # in the frame's metres
    crust: Crust
    planes: Floats  # rows of probability, strike (NaN for any), dip and rake
    depths: Floats  # of the hypocentre: rows of probability and km

    def parts(self, sites: Sites) -> list[SourcePart]:
        """Cut an area into rings around the sites, so that the near ones can be sampled more closely."""
        site_hull = shapely.multipoints(self.frame.metres(sites.lon, sites.lat)).convex_hull
        if self._is_point:
            return [SourcePart(source=self, distance_km=self.shape.distance(site_hull) / 1000)]

        within = [self.shape.intersection(site_hull.buffer(km * 1000)) for km in RING_EDGES_KM]
        nested = [shapely.Polygon(), *within, self.shape]
        rings = [outer.difference(inner) for inner, outer in pairwise(nested)]
        # A buffer of 0 drops the stray lines and points that a difference may leave.
        rings = [ring.buffer(0) for ring in rings if ring.area > _SLIVER_SHARE * self.shape.area]

        rates_per_m2 = self.recurrence.rates / shapely.area(rings).sum()
        parts = []
        for ring in rings:
            recurrence = replace(self.recurrence, rates=rates_per_m2 * ring.area)
            source = replace(self, shape=ring, recurrence=recurrence)
            parts.append(SourcePart(source=source, distance_km=ring.distance(site_hull) / 1000))
        return parts

    def rupture(self, magnitude: float, rng: np.random.Generator) -> Rupture:
        """Place one earthquake."""
        epicentre = self._draw_epicentre(rng)
        strike, dip, rake = _draw_row(self.planes, rng)
        (depth_km,) = _draw_row(self.depths, rng)
        if np.isnan(strike):
            strike = rng.uniform(0, 360)
        return self.crust.rupture_at(np.append(epicentre, depth_km), magnitude, strike=strike, dip=dip, rake=rake)

    def _draw_epicentre(self, rng: np.random.Generator) -> Floats:
        """Return a longitude and latitude: a point that is uniform within a triangle, which is chosen by its area."""
        corners, area_shares = self._triangles
        corner_weights = rng.dirichlet(np.ones(3))
        triangle = rng.choice(len(area_shares), p=area_shares)
        return self.frame.degrees(corner_weights @ corners[triangle])

    @property
    def _is_point(self) -> bool:
        return not self.shape.area

    @cached_property
    def _triangles(self) -> tuple[Floats, Floats]:
        """The shape as triangles: their corners (axes: triangle, corner, east or north), and their shares of it."""
        if self._is_point:
            return np.tile(shapely.get_coordinates(self.shape), (1, 3, 1)), np.ones(1)
        triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(self.shape))
        areas_m2 = shapely.area(triangles)
        outlines = shapely.get_coordinates(triangles).reshape(-1, 4, 2)  # each ends with its first corner again
        return outlines[:, :3], areas_m2 / areas_m2.sum()


def _draw_row(table: Floats, rng: np.random.Generator) -> Floats:
    """Choose a row by the probability in its first column, and return the rest of it."""
    return table[rng.choice(len(table), p=table[:, 0]), 1:]


def area_shape(points: Floats) -> tuple[LocalFrame, shapely.Geometry]:
    """Return a frame, and in it the polygon through some points in degrees, or the single point."""
    lon, lat = points.T
    frame = LocalFrame(lon, lat)
    metres = frame.metres(lon, lat)
    if len(points) == 1:
        return frame, shapely.Point(metres[0])
    if len(points) < 3 or not shapely.Polygon(metres).is_valid:
        raise InputError("the polygon has no area, or crosses itself.")
    return frame, shapely.Polygon(metres)
