"""A support's piles as one equivalent pile, on p-y, t-z and q-z springs for the soil.

The piles form hinges at their heads and in the ground, and their cap rocks once they plunge and pull out. Scour takes
the upper soil away, and the rest is as strong as its new depth allows.
"""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from netrisk.archetypes.model import uniaxial_materials as materials
from netrisk.archetypes.model.frame import (
    PITCH,
    ROLL,
    VERTICAL_P_DELTA,
    YAW,
    ElasticSection,
    Frame,
    X,
    Y,
    Z,
    dof_column,
)
from netrisk.archetypes.model.material_constants import CONCRETE_T_M3, KPA_PER_MPA, WATER_T_M3, concrete_modulus_kpa
from netrisk.archetypes.model.parameters import Piles
from netrisk.archetypes.model.strata import Strata
from netrisk.arrays import Floats
from netrisk.hazard.gravity import G

# Tuning choices. Springs lie at these depths, in diameters, and at the tip.
_SPRING_DEPTHS = np.array([1.5, 4.5, 9.0])
_DEEPEST_SPRING_SHARE = 0.8  # of the buried length: a spring any deeper would crowd the tip's

# Assumptions. Half of a resistance is reached at the settlement z50.
_SHAFT_Z50_M = 0.002
_TIP_Z50_DIAMETERS = 0.013
_FIXITY_FACTOR = 1.8  # see `_fixity_depth_m`
_FEWEST_PILES = 4  # under a column
_MOST_PILES = 1000  # of a group that is sized for rocking
_CAP_THICKNESS_DIAMETERS = 2.5
_THICKEST_CAP_M = 4
_PASSIVE_MOVEMENT_SHARE = 0.01  # of the cap's thickness: the movement that brings the whole passive pressure
_PASSIVE_HARDENING = 0.01
_ROCKING_HARDENING = 0.01
# A hinge is as flexible as this length of pile until it yields, and then keeps a small share of that stiffness.
_HINGE_ELASTIC_DIAMETERS = 0.25
_HINGE_HARDENING = 0.002


class PierLoads(NamedTuple):
    """What a pier puts on its piles: its dead load, and its shear and moment once it has formed its hinges."""

    vertical_kn: float
    shear_kn: float = 0.0
    moment_knm: float = 0.0


class Footings(NamedTuple):
    """How a support's piles lie in plan: in equal square groups, which turn as one body."""

    groups: int = 1
    offset_m: float = 0.0  # of the groups from the centre line, along the support
    least_width_m: float = 0.0  # along the support, over which the piles under a wall are spread
    skew_rad: float = 0.0


@dataclass(frozen=True)
class _PileGroup:
    """A group as scour has left it. Its properties are those of all its piles together."""

    piles: Piles
    count: int
    free_m: float  # the length of pile that stands above the bed
    overburden_m: float  # the depth of the piles' heads below the bed, while the cap is still in the ground
    scour_m: float = 0.0

    @property
    def strata(self) -> Strata:
        return Strata(self.piles, self.scour_m)

    @property
    def buried_m(self) -> float:
        return self.piles.length_m - self.free_m

    @property
    def area_m2(self) -> float:
        return self.count * np.pi * self.piles.diameter_m**2 / 4

    @property
    def inertia_m4(self) -> float:
        return self.count * _pile_inertia_m4(self.piles)

    @property
    def spring_depths_m(self) -> Floats:
        """Where the soil springs are, measured from the top of the buried length."""
        depths_m = _SPRING_DEPTHS * self.piles.diameter_m
        return np.append(depths_m[depths_m < _DEEPEST_SPRING_SHARE * self.buried_m], self.buried_m)

    @property
    def layer_edges_m(self) -> Floats:
        """The bounds of the layer of soil that each spring stands for, measured in the same way."""
        depths_m = self.spring_depths_m
        return np.concatenate([[0], (depths_m[1:] + depths_m[:-1]) / 2, [self.buried_m]])

    @property
    def friction_per_pile_kn(self) -> Floats:
        """One pile's shaft friction in each layer."""
        return self.strata.shaft_friction_kn(self.layer_edges_m + self.overburden_m)

    @property
    def tip_kn(self) -> float:
        return self.count * self.strata.tip_resistance_kn(self.buried_m + self.overburden_m)

    @property
    def compression_kn(self) -> float:
        """The load at which the piles plunge."""
        return float(self.count * self.friction_per_pile_kn.sum() + self.tip_kn)

    @property
    def uplift_kn(self) -> float:
        """The pull at which the piles come out."""
        return float(self.piles.uplift_share * self.count * self.friction_per_pile_kn.sum())

    @property
    def cap_t(self) -> float:
        spacing_m = self.piles.spacing * self.piles.diameter_m
        return CONCRETE_T_M3 * self.count * spacing_m**2 * _cap_thickness_m(self.piles)

    def side_m(self, footings: Footings) -> float:
        """Return the side of one footing."""
        return float(self.piles.spacing * self.piles.diameter_m * np.sqrt(self.count / footings.groups))

    def rocking_knm(self, load_kn: float, width_m: float) -> float:
        """Return the moment at which the cap rocks, under a pier's dead load and its own."""
        return rocking_capacity_knm(
            load_kn=load_kn + G * self.cap_t,
            compression_kn=self.compression_kn,
            uplift_kn=self.uplift_kn,
            width_m=width_m,
        )


def rocking_capacity_knm(*, load_kn: float, compression_kn: float, uplift_kn: float, width_m: float) -> float:
    """Return the plastic moment of piles that are spread evenly under a rigid cap: (C − P) (P + T) B / (2 (C + T)).

    C and T are the whole group's capacities. A share a of the piles plunge and the rest pull out, so the dead load is
    P = a C − (1 − a) T. The moment about the cap's middle is then a (1 − a) (C + T) B / 2.
    """
    plunging_share = (load_kn + uplift_kn) / (compression_kn + uplift_kn)
    return plunging_share * (1 - plunging_share) * (compression_kn + uplift_kn) * width_m / 2


def add_piles(frame: Frame, head: int, piles: Piles, *, loads: PierLoads, footings: Footings, scour_m: float) -> None:
    """Put piles and their cap under the node `head`. Unless `piles` has a count, they are sized for the `loads`."""
    count = piles.count or _piles_needed(piles, loads, footings)
    group = _capped_group(piles, count, scour_m)
    if group.compression_kn <= loads.vertical_kn + G * group.cap_t:
        frame.is_overloaded = True
        return
    _add_equivalent_pile(frame, head, group)
    _add_cap(frame, head, group, footings, loads.vertical_kn)


def add_abutment_piles(frame: Frame, seat: int, piles: Piles, *, fewest: int, load_kn: float, scour_m: float) -> None:
    """Put piles under an abutment, which is their cap and keeps their heads from turning."""
    count = piles.count or max(fewest, _piles_needed(piles, PierLoads(vertical_kn=load_kn), Footings()))
    group = _PileGroup(piles=piles, count=count, free_m=piles.water_m + scour_m, overburden_m=0.0, scour_m=scour_m)
    if group.compression_kn <= load_kn:
        frame.is_overloaded = True
        return
    _add_equivalent_pile(frame, seat, group)


def _capped_group(piles: Piles, count: int, scour_m: float) -> _PileGroup:
    # Scour must first lay bare a cap that is in the ground.
    head_depth_m = 0.0 if piles.water_m else _cap_thickness_m(piles) + piles.cover_m
    return _PileGroup(
        piles=piles,
        count=count,
        free_m=piles.water_m + max(scour_m - head_depth_m, 0),
        overburden_m=max(head_depth_m - scour_m, 0),
        scour_m=scour_m,
    )


def _piles_needed(piles: Piles, loads: PierLoads, footings: Footings) -> int:
    """Size a group, before any scour, for the vertical load, for the bending that the shear causes, and for rocking."""
    buried_m = piles.length_m - piles.water_m
    (friction_kn,) = Strata(piles).shaft_friction_kn(np.array([0, buried_m]))
    capacity_kn = friction_kn + Strata(piles).tip_resistance_kn(buried_m)
    for_load = piles.safety * loads.vertical_kn / capacity_kn
    for_bending = piles.overstrength * loads.shear_kn * _fixity_depth_m(piles) / _pile_yield_knm(piles)
    count = max(_FEWEST_PILES * footings.groups, round(float(max(for_load, for_bending))))
    while loads.moment_knm and count < _MOST_PILES:
        group = _capped_group(piles, count, scour_m=0)
        if group.rocking_knm(loads.vertical_kn, group.side_m(footings)) >= piles.overstrength * loads.moment_knm:
            break
        count += 1
    return count


def _add_equivalent_pile(frame: Frame, head: int, group: _PileGroup) -> None:
    """Add the members, their hinges and their soil springs.

    The demand "pile" is the moment over that at yield, so it grows little once a hinge has formed. The two axes yield
    apart, so it may then reach about √2.
    """
    piles = group.piles
    modulus_kpa = concrete_modulus_kpa(piles.concrete_mpa)
    section = ElasticSection(area_m2=group.area_m2, iy_m4=group.inertia_m4, iz_m4=group.inertia_m4)
    yield_knm = group.count * _pile_yield_knm(piles)

    layer_m = np.diff(group.layer_edges_m)

    def moment_ratio(forces: Floats) -> Floats:
        # A member gives the forces at its upper end first.
        return np.asarray(np.hypot(dof_column(forces, ROLL), dof_column(forces, PITCH)) / yield_knm)

    x, y, head_z = frame.position(head)
    above = head
    for layer, depth_m in enumerate(group.spring_depths_m):
        node = frame.node(x, y, head_z - group.free_m - depth_m, fixed=(YAW,))
        # The moment is greatest at the head, and at one of the springs below the first.
        if layer != 1:
            above = _add_hinge(frame, above, group)
        member = frame.beam(above, node, modulus_kpa=modulus_kpa, section=section, transformation=VERTICAL_P_DELTA)
        frame.watch("pile", moment_ratio, partial(frame.ops.eleForce, member))

        _add_soil_springs(frame, node, group, layer)
        frame.add_mass(node, CONCRETE_T_M3 * group.area_m2 * layer_m[layer], has_weight=False)
        above = node

    tip = above
    ground = frame.ground_at(tip)
    end_bearing = materials.q_z_spring(frame, ultimate_kn=group.tip_kn, z50_m=_TIP_Z50_DIAMETERS * piles.diameter_m)
    frame.spring(ground, tip, {Z: end_bearing})

    # Half of the free length moves with the head. Morison's added mass of a cylinder is the water that it displaces.
    moving_m3 = group.area_m2 * group.free_m / 2
    frame.add_mass(head, moving_m3 * (CONCRETE_T_M3 + WATER_T_M3), has_weight=False)
    frame.watch("settlement", lambda moved_m: -dof_column(moved_m, Z), frame.displacements(head))


def _add_soil_springs(frame: Frame, node: int, group: _PileGroup, index: int) -> None:
    """Add the t-z and p-y springs of one of the group's `spring_depths_m`."""
    friction_kn = group.count * group.friction_per_pile_kn[index]
    shaft = {Z: materials.t_z_spring(frame, ultimate_kn=friction_kn, z50_m=_SHAFT_Z50_M)}
    ground = frame.ground_at(node)
    at_m = group.spring_depths_m[index] + group.overburden_m
    top_m, bottom_m = group.layer_edges_m[index : index + 2] + group.overburden_m
    for spring in group.strata.lateral_springs(at_m=at_m, top_m=top_m, bottom_m=bottom_m):
        ultimate_kn = group.piles.group_factor * group.count * spring.ultimate_kn
        p_y = partial(materials.p_y_spring, frame, ultimate_kn=ultimate_kn, y50_m=spring.y50_m, is_clay=spring.is_clay)
        frame.spring(ground, node, {X: p_y(), Y: p_y()} | shaft)
        shaft = {}  # the first element has all of the friction


def _add_hinge(frame: Frame, node: int, group: _PileGroup) -> int:
    """Add a plastic hinge below a node, and return its lower node. The demand "pile_rotation" is its turn in rad."""
    piles = group.piles
    rigidity_knm2 = concrete_modulus_kpa(piles.concrete_mpa) * group.inertia_m4
    bending = partial(
        materials.bilinear,
        frame,
        strength=group.count * _pile_yield_knm(piles),
        stiffness=rigidity_knm2 / (_HINGE_ELASTIC_DIAMETERS * piles.diameter_m),
        hardening=_HINGE_HARDENING,
    )
    below, rotations = frame.hinge(node, roll=bending(), pitch=bending())
    frame.watch("pile_rotation", lambda turned_rad: np.linalg.norm(turned_rad, axis=1), rotations)
    return below


def _add_cap(frame: Frame, head: int, group: _PileGroup, footings: Footings, load_kn: float) -> None:
    """Add the cap's mass, the soil against its faces, and the resistance to rotation that one pile alone lacks.

    The demand "cap_rotation" is its tilt in rad.
    """
    piles = group.piles
    thickness_m = _cap_thickness_m(piles)
    spacing_m = piles.spacing * piles.diameter_m
    side_m = group.side_m(footings)
    wide_m = max(side_m, footings.least_width_m)

    # The piles' mean square distances from the centre lines of the cap: square to the support, and along it.
    pitch_m2 = max(side_m**2 - spacing_m**2, spacing_m**2) / 12
    roll_m2 = max(wide_m**2 - spacing_m**2, spacing_m**2) / 12 + footings.offset_m**2
    # Piles that are spread evenly over four times the footings' offset have the same mean lever arm.
    roll_width_m = max(wide_m, 4 * footings.offset_m)

    # The piles resist rocking by their axial stiffness and strength, and twisting by their lateral stiffness.
    springs = {
        dof: materials.bilinear(
            frame,
            strength=group.rocking_knm(load_kn, width_m),
            stiffness=_axial_stiffness_kn_m(group) * mean_square_m2,
            hardening=_ROCKING_HARDENING,
        )
        for dof, width_m, mean_square_m2 in ((ROLL, roll_width_m, roll_m2), (PITCH, side_m, pitch_m2))
    }
    springs[YAW] = materials.elastic(frame, _lateral_stiffness_kn_m(group) * (pitch_m2 + roll_m2))
    if group.overburden_m:
        top_m = max(group.overburden_m - thickness_m, 0)
        face_m = footings.groups * side_m
        passive_kn = group.strata.passive_kn(top_m=top_m, bottom_m=group.overburden_m, width_m=face_m)
        passive_kn_m = passive_kn / (_PASSIVE_MOVEMENT_SHARE * thickness_m)
        for dof in (X, Y):
            springs[dof] = materials.bilinear(
                frame, strength=passive_kn, stiffness=passive_kn_m, hardening=_PASSIVE_HARDENING
            )
    frame.spring(frame.ground_at(head), head, springs, angle_rad=footings.skew_rad)
    frame.add_mass(head, group.cap_t)

    def tilt_rad(moved: Floats) -> Floats:
        return np.asarray(np.hypot(dof_column(moved, ROLL), dof_column(moved, PITCH)))

    frame.watch("cap_rotation", tilt_rad, frame.displacements(head))


def _axial_stiffness_kn_m(group: _PileGroup) -> float:
    """Return the stiffness of the piles' shortening, in series with the secant stiffness of their shaft friction."""
    # Friction that grows with depth sheds the load as if all of it went two thirds of the way down.
    loaded_m = group.free_m + 2 * group.buried_m / 3
    shortening_m_kn = loaded_m / (concrete_modulus_kpa(group.piles.concrete_mpa) * group.area_m2)
    slip_m_kn = 2 * _SHAFT_Z50_M / (group.count * group.friction_per_pile_kn.sum())
    return float(1 / (shortening_m_kn + slip_m_kn))


def _lateral_stiffness_kn_m(group: _PileGroup) -> float:
    """Return 12 EI / L³, for piles that are fixed at the cap and at the depth of fixity."""
    length_m = group.free_m + _fixity_depth_m(group.piles)
    return 12 * concrete_modulus_kpa(group.piles.concrete_mpa) * group.inertia_m4 / length_m**3


def _fixity_depth_m(piles: Piles) -> float:
    """Return 1.8 (EI / k)^(1/5): the depth at which a pile in sand may be taken as fixed."""
    rigidity_knm2 = concrete_modulus_kpa(piles.concrete_mpa) * _pile_inertia_m4(piles)
    return float(_FIXITY_FACTOR * (rigidity_knm2 / piles.subgrade_kn_m3) ** 0.2)


def _pile_inertia_m4(piles: Piles) -> float:
    """Return one pile's moment of inertia, when cracked."""
    return piles.stiffness_share * np.pi * piles.diameter_m**4 / 64


def _pile_yield_knm(piles: Piles) -> float:
    return piles.yield_moment * piles.concrete_mpa * KPA_PER_MPA * piles.diameter_m**3


def _cap_thickness_m(piles: Piles) -> float:
    return min(_CAP_THICKNESS_DIAMETERS * piles.diameter_m, _THICKEST_CAP_M)
