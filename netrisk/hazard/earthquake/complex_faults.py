"""Faults of any shape, such as a subduction interface, and sources that break part or all of one."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from netrisk.arrays import Floats
from netrisk.geometry import LocalFrame
from netrisk.hazard.earthquake.rupture import Rupture, Sites, patches_between
from netrisk.hazard.earthquake.scaling import AreaRelation
from netrisk.hazard.earthquake.sources import Recurrence, SourcePart
from netrisk.problems import InputError

_HIGHEST_GROUND_KM = 9  # depths may be from sea level

# Tuning choices.
_TOLERANCE_KM = 0.2  # how far a surface may move, so that it needs fewer patches
_TOLERANCE_SHARE = 0.0006  # of its length, if that is more
_STARTS = 200  # the stretches along a fault among which a rupture's start is drawn
_PROFILE_STEPS = 64
_LEAST_ROOM_KM = 5  # down the dip, of a rupture that fills the width: a usual spacing of OpenQuake's mesh
_LEAST_SLICE = 1e-6  # of a row or a column: a rupture has no thinner patch


@dataclass(frozen=True)
class _Profile:
    """How a mesh's length and area add up from its first column on, in steps that are fine enough for a taper."""

    mesh_km: Floats
    columns: Floats  # fractional
    km: Floats
    km2: Floats

    @classmethod
    def of(cls, mesh_km: Floats) -> Self:
        count = mesh_km.shape[1]
        steps_per_column = max(_PROFILE_STEPS // count, 1)
        columns = np.linspace(0, count - 1, (count - 1) * steps_per_column + 1)
        fine_km = _columns_at(mesh_km, columns)
        strips_km2 = _cell_areas_km2(fine_km).sum(axis=0)
        return cls(mesh_km=mesh_km, columns=columns, km=_stations_km(fine_km), km2=np.append(0, strips_km2.cumsum()))

    def last_start_km(self, km2: float) -> float:
        """Return the place beyond which just this area is left."""
        return float(np.interp(self.km2[-1] - km2, self.km2, self.km))

    def end_km(self, start_km: float, km2: float) -> float:
        """Return the place up to which the mesh has this area, from a start."""
        return float(np.interp(np.interp(start_km, self.km, self.km2) + km2, self.km2, self.km))

    def cut(self, start_km: float, end_km: float) -> Floats:
        """Return the mesh between two places."""
        first, last = np.interp([start_km, end_km], self.km, self.columns)
        inner = np.arange(np.ceil(first + _LEAST_SLICE), last - _LEAST_SLICE)
        return _columns_at(self.mesh_km, np.concatenate([[first], inner, [last]]))


@dataclass(frozen=True)
class ComplexFault:
    """A mesh whose rows run along the strike, from the top down."""

    frame: LocalFrame
    mesh_km: Floats  # axes: row, column, and east, north or down

    @classmethod
    def between(cls, edges: Sequence[Floats]) -> Self:
        """Join edges that have matching points of longitude, latitude and depth in km."""
        points = np.array(edges)
        if points[..., 2].min() < -_HIGHEST_GROUND_KM or points[..., 2].max() <= 0:
            raise InputError("a complex fault's depths must be positive, in km below the ground.")
        frame = LocalFrame(points[..., 0], points[..., 1])
        mesh_km = np.dstack([frame.metres(points[..., 0], points[..., 1]) / 1000, points[..., 2]])
        tolerance_km = max(_TOLERANCE_KM, _TOLERANCE_SHARE * _stations_km(mesh_km)[-1])
        mesh_km = _without_needless_columns(mesh_km, tolerance_km)
        mesh_km = _without_needless_columns(mesh_km.swapaxes(0, 1), tolerance_km).swapaxes(0, 1)
        if not _cell_areas_km2(mesh_km).sum() > _TOLERANCE_KM**2:
            raise InputError("the edges of a complex fault have no area between them.")
        return cls(frame=frame, mesh_km=_with_flat_cells(mesh_km, tolerance_km))

    def whole(self, magnitude: float, rake: float) -> Rupture:
        """Break all of the fault."""
        return self._rupture(self.mesh_km, magnitude, rake)

    def floating(self, magnitude: float, rake: float, km2: float, aspect: float, along: float, down: float) -> Rupture:
        """Place a rupture of some area on the fault, or break all of it if that is smaller.

        It has the `aspect` of length over width if that fits. `along` and `down`, from 0 to 1, cover every place where
        it can lie. As in OpenQuake, for which such faults are written, places are equally likely by their shares of the
        length and of the width. So a narrow stretch has about as many small ruptures as a wide one.
        """
        if km2 >= self._along.km2[-1]:
            return self.whole(magnitude, rake)
        start_km, end_km = self._stretch_km(km2, length_km=np.sqrt(km2 * aspect), along=along)
        strip_km = self._along.cut(start_km, end_km)

        down_dip = _Profile.of(strip_km.swapaxes(0, 1))
        top_km = down * down_dip.last_start_km(km2)
        mesh_km = down_dip.cut(top_km, down_dip.end_km(top_km, km2)).swapaxes(0, 1)
        return self._rupture(mesh_km, magnitude, rake)

    def _stretch_km(self, km2: float, length_km: float, along: float) -> tuple[float, float]:
        """Return where along the fault a rupture starts and ends. One that is too wide for its place grows longer."""
        profile = self._along
        fault_km = profile.km[-1]
        length_km = min(length_km, fault_km)
        starts_km = np.linspace(0, min(fault_km - length_km, profile.last_start_km(km2)), _STARTS + 1)
        middles_km = (starts_km[:-1] + starts_km[1:]) / 2
        km2_at_start, km2_at_end = np.interp([middles_km, middles_km + length_km], profile.km, profile.km2)

        # Each start is as likely as the share of the width over which the rupture can slide there.
        spare_share = 1 - km2 / np.maximum(km2_at_end - km2_at_start, km2)
        room = spare_share + _LEAST_ROOM_KM * fault_km / profile.km2[-1]
        start_km = float(np.interp(along, np.append(0, room.cumsum()) / room.sum(), starts_km))
        return start_km, max(start_km + length_km, profile.end_km(start_km, km2))

    def _rupture(self, mesh_km: Floats, magnitude: float, rake: float) -> Rupture:
        edges = np.dstack([self.frame.degrees(mesh_km[..., :2] * 1000), mesh_km[..., 2]])
        rows, columns, _ = edges.shape
        patches = patches_between(list(edges))
        return Rupture(magnitude=magnitude, rake=rake, patches=patches, buried=(rows - 2) * (columns - 1))

    @cached_property
    def _along(self) -> _Profile:
        return _Profile.of(self.mesh_km)


@dataclass(frozen=True)
class ComplexFaultSource:
    """Ruptures that are equally likely anywhere that they fit on a complex fault."""

    name: str
    recurrence: Recurrence
    fault: ComplexFault
    rake: float
    aspect: float  # a rupture's length over its width, while it fits
    relation: AreaRelation

    def parts(self, sites: Sites) -> list[SourcePart]:
        """Return the whole fault."""
        whole_fault = self.fault.whole(magnitude=np.nan, rake=self.rake)
        return [SourcePart(source=self, distance_km=whole_fault.nearest_site_km(sites))]

    def rupture(self, magnitude: float, rng: np.random.Generator) -> Rupture:
        """Place one earthquake."""
        along, down = rng.random(2)
        return self.fault.floating(
            magnitude, self.rake, self.relation(magnitude, self.rake), self.aspect, along=along, down=down
        )


@dataclass(frozen=True)
class CharacteristicSource:
    """A surface that breaks whole in each of its earthquakes, whatever the magnitude."""

    name: str
    recurrence: Recurrence
    rake: float
    patches: Floats  # as in a `Rupture`
    buried: int = 0

    def parts(self, sites: Sites) -> list[SourcePart]:
        """Return the whole surface."""
        return [SourcePart(source=self, distance_km=self._whole(np.nan).nearest_site_km(sites))]

    def rupture(self, magnitude: float, rng: np.random.Generator) -> Rupture:  # noqa: ARG002 - it has one place
        """Return one earthquake."""
        return self._whole(magnitude)

    def _whole(self, magnitude: float) -> Rupture:
        return Rupture(magnitude=magnitude, rake=self.rake, patches=self.patches, buried=self.buried)


def _cell_normals(mesh_km: Floats) -> Floats:
    """Return vectors square to a mesh's cells, as long as their areas."""
    return np.asarray(np.cross(mesh_km[1:, 1:] - mesh_km[:-1, :-1], mesh_km[1:, :-1] - mesh_km[:-1, 1:]) / 2)


def _cell_areas_km2(mesh_km: Floats) -> Floats:
    return np.asarray(np.linalg.norm(_cell_normals(mesh_km), axis=-1))


def _columns_at(mesh_km: Floats, columns: Floats) -> Floats:
    """Interpolate a mesh at fractional columns."""
    before = np.minimum(columns.astype(int), mesh_km.shape[1] - 2)
    share = (columns - before)[:, None]
    return np.asarray(mesh_km[:, before] * (1 - share) + mesh_km[:, before + 1] * share)


def _stations_km(mesh_km: Floats) -> Floats:
    """Return each column's distance from the first, as a mean over the rows."""
    return np.append(0, np.linalg.norm(np.diff(mesh_km, axis=1), axis=-1).mean(axis=0).cumsum())


def _without_needless_columns(mesh_km: Floats, tolerance_km: float) -> Floats:
    """Drop the columns that their neighbours give within the tolerance: Douglas-Peucker, for all rows at once."""
    stations_km = _stations_km(mesh_km)
    kept = [0, len(stations_km) - 1]
    spans = [(kept[0], kept[1])]
    while spans:
        first, last = spans.pop()
        shares = np.interp(stations_km[first:last], stations_km[[first, last]], [0, 1])
        straight_km = _columns_at(mesh_km[:, [first, last]], shares)
        errors_km = np.linalg.norm(mesh_km[:, first:last] - straight_km, axis=-1).max(axis=0)
        if errors_km.max() > tolerance_km:
            worst = first + int(errors_km.argmax())
            kept.append(worst)
            spans += [(first, worst), (worst, last)]
    return mesh_km[:, sorted(kept)]


def _with_flat_cells(mesh_km: Floats, tolerance_km: float) -> Floats:
    """Divide the columns whose cells are twisted, as distances are measured to two flat triangles in each."""
    normals = _cell_normals(mesh_km)
    areas_km2 = np.maximum(np.linalg.norm(normals, axis=-1), _TOLERANCE_KM**2)
    twists_km = np.diff(np.diff(mesh_km, axis=0), axis=1)
    # A cell's middle lies a quarter of its twist from the middle of a diagonal.
    errors_km = np.abs((twists_km * normals).sum(axis=-1)) / areas_km2 / 4
    pieces = 1 + (errors_km.max(axis=0) / tolerance_km).astype(int)
    columns = [column + np.arange(count) / count for column, count in enumerate(pieces)]
    return _columns_at(mesh_km, np.concatenate([*columns, [len(pieces)]]))
