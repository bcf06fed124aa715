"""A cable-stayed bridge, reduced to one plane of grouped cables, two pylons and four piers.

The deck is cut into equal segments. Its nodes, from one end to the middle of the main span, are:

    node      0     1     2     3     4     5     6     7     8
    below    pier        pier        pylon
    above   cable cable cable cable  pylon cable cable cable cable
"""

from functools import partial
from itertools import pairwise

import numpy as np

from netrisk.archetypes.model import uniaxial_materials as materials
from netrisk.archetypes.model.columns import add_column
from netrisk.archetypes.model.fibre_section import section_of
from netrisk.archetypes.model.frame import (
    HORIZONTAL,
    ROLL,
    VERTICAL_P_DELTA,
    ElasticSection,
    Frame,
    Probe,
    X,
    Y,
    Z,
    dof_column,
    drift_ratio,
)
from netrisk.archetypes.model.material_constants import (
    CONCRETE_T_M3,
    KPA_PER_MPA,
    RIGID,
    STEEL_MODULUS_KPA,
    STEEL_T_M3,
    concrete_modulus_kpa,
)
from netrisk.archetypes.model.parameters import Bearing, Bridge, Stays
from netrisk.archetypes.model.piles import Footings, PierLoads, add_piles
from netrisk.archetypes.model.supports import add_bent
from netrisk.arrays import Floats
from netrisk.hazard.gravity import G

_CABLES_PER_SIDE = 4  # of a pylon; each stands for a group
_MAIN_SPAN_SEGMENTS = 2 * _CABLES_PER_SIDE + 1
_NODES_PER_PYLON = 2 * _CABLES_PER_SIDE + 1  # those that hang from it, and the one that rests on it
# Indexes of the deck's nodes.
_PIER_NODES = (0, 2, -3, -1)
_PYLON_NODES = (_CABLES_PER_SIDE, _CABLES_PER_SIDE + _MAIN_SPAN_SEGMENTS)
_SUPPORTS = len(_PIER_NODES) + len(_PYLON_NODES)
_CURVATURE_COLUMNS = {"across": 1, "along": 2}  # among a section's deformations

# Assumptions.
_ANCHOR_HEIGHT_SHARE = 0.9  # the cables' mean height on a pylon, over the pylon's
_TOP_DIAMETER_SHARE = 0.5  # a pylon's diameter at its top over that at the deck; its shell stays as thick
_SLACK_SOFTENING = 1000  # a slack cable is this many times less stiff than a taut one

_CABLE_KN_M3 = STEEL_T_M3 * G


def stayed_bridge(bridge: Bridge, stays: Stays, scour_m: float) -> Frame:
    """Build the bridge. Each cable starts with the force that carries its share of the deck."""
    deck = bridge.deck
    segment_m = deck.span_m / _MAIN_SPAN_SEGMENTS
    segment_kn = deck.base_kpa * deck.width_m * segment_m

    frame = Frame()
    # One plane of cables cannot keep the deck from rolling.
    nodes = [frame.node(segment_m * index, 0, 0, fixed=(ROLL,)) for index in range(2 * _NODES_PER_PYLON)]
    section = ElasticSection(area_m2=stays.deck_m2, iy_m4=stays.deck_vertical_m4, iz_m4=stays.deck_lateral_m4)
    for first, second in pairwise(nodes):
        frame.beam(first, second, modulus_kpa=STEEL_MODULUS_KPA, section=section, transformation=HORIZONTAL)
    for node in nodes[1:-1]:
        frame.add_mass(node, segment_kn / G)
    for end in (nodes[0], nodes[-1]):
        # An end has half a segment of deck, but its back stay must lift a whole one to keep the pylon upright.
        # Ballast makes up the rest, so that the end does not pull on its pier.
        deck_kn = segment_kn / 2
        ballast_kn = segment_kn - deck_kn
        frame.add_mass(end, (deck_kn + ballast_kn) / G)

    for index in _PIER_NODES:
        seat = frame.node(*frame.position(nodes[index]))
        # The cables carry the deck above a pier, so the pier carries only itself.
        add_bent(frame, bridge, seat, load_kn=0.0, scour_m=scour_m)
        _add_lead_rubber_bearings(frame, bridge.bearing, stays, seat, nodes[index], load_kn=segment_kn)

    for index in _PYLON_NODES:
        seat, anchor = _add_pylon(
            frame, bridge, stays, x=segment_m * index, deck_kn=segment_kn * _NODES_PER_PYLON, scour_m=scour_m
        )
        _add_lead_rubber_bearings(frame, bridge.bearing, stays, seat, nodes[index], load_kn=segment_kn)
        hung_before = nodes[index - _CABLES_PER_SIDE : index]
        hung_after = nodes[index + 1 : index + 1 + _CABLES_PER_SIDE]
        for node in hung_before + hung_after:
            _add_cable(frame, stays, node, anchor, load_kn=segment_kn)
    _watch_columns_by_direction(frame)
    return frame


def ernst_modulus_kpa(horizontal_m: float, stress_kpa: float) -> float:
    """Return Ernst's modulus of the straight bar that stands for a sagging cable: E / (1 + (γ l)² E / (12 σ³))."""
    sag_term = (_CABLE_KN_M3 * horizontal_m) ** 2 * STEEL_MODULUS_KPA / (12 * stress_kpa**3)
    return STEEL_MODULUS_KPA / (1 + sag_term)


def _watch_columns_by_direction(frame: Frame) -> None:
    """Record "column_along" and "column_across": the ductility from bending in one direction alone."""

    def ductility(deformation: Floats, *, both: Probe, kept: int) -> Floats:
        is_kept = np.arange(deformation.shape[1]) == kept
        return both.measure(deformation * is_kept)

    for probe in [probe for probe in frame.probes if probe.demand == "column"]:
        for direction, kept in _CURVATURE_COLUMNS.items():
            frame.watch(f"column_{direction}", partial(ductility, both=probe, kept=kept), *probe.readers)


def _add_pylon(
    frame: Frame, bridge: Bridge, stays: Stays, *, x: float, deck_kn: float, scour_m: float
) -> tuple[int, int]:
    """Add a hollow pylon, of fibres up to the deck and elastic above. Return its nodes at the deck and the anchors.

    The demand "pylon" is the drift of its top over its whole height. "pylon_along" and "pylon_across" are its parts.
    """
    as_pier = bridge.pier.model_copy(
        update={
            "diameter_m": stays.pylon_diameter_m,
            "shell_m": stays.pylon_shell_m,
            "concrete_mpa": stays.pylon_concrete_mpa,
        }
    )
    base_section = section_of(as_pier, deck_kn)

    below_deck_m = bridge.pier.height_m
    top_z = stays.pylon_m - below_deck_m
    anchor_z = _ANCHOR_HEIGHT_SHARE * stays.pylon_m - below_deck_m
    levels_z = np.array([-below_deck_m, 0, anchor_z / 3, 2 * anchor_z / 3, anchor_z, top_z])
    nodes = [frame.node(x, 0, z) for z in levels_z]
    foot, seat, *_, anchor, top = nodes

    # By member, from the foot up.
    middles_z = (levels_z[1:] + levels_z[:-1]) / 2
    taper = np.interp(middles_z, (0, top_z), (1, _TOP_DIAMETER_SHARE))
    masses_t = CONCRETE_T_M3 * base_section.area_m2 * taper * np.diff(levels_z)

    modulus_kpa = concrete_modulus_kpa(stays.pylon_concrete_mpa)
    for member, (lower, upper) in enumerate(pairwise(nodes)):
        if lower == foot:
            add_column(frame, lower, upper, base_section, copies=1)
        else:
            area_m2 = base_section.area_m2 * taper[member]
            mean_diameter_m = (stays.pylon_diameter_m - stays.pylon_shell_m) * taper[member]
            inertia_m4 = area_m2 * mean_diameter_m**2 / 8  # of a thin tube
            section = ElasticSection(area_m2=area_m2, iy_m4=inertia_m4, iz_m4=inertia_m4)
            frame.beam(lower, upper, modulus_kpa=modulus_kpa, section=section, transformation=VERTICAL_P_DELTA)
        frame.add_mass(lower, masses_t[member] / 2)
        frame.add_mass(upper, masses_t[member] / 2)

    piles = bridge.piles.model_copy(update={"count": stays.pylon_piles})
    loads = PierLoads(vertical_kn=deck_kn + G * masses_t.sum())
    add_piles(frame, foot, piles, loads=loads, footings=Footings(), scour_m=scour_m)
    drift = partial(drift_ratio, height_m=stays.pylon_m)
    frame.watch("pylon", drift, frame.displacements(top), frame.displacements(foot))

    def drift_in(at_top: Floats, at_foot: Floats, *, dof: int) -> Floats:
        return np.abs(dof_column(at_top - at_foot, dof)) / stays.pylon_m

    for direction, dof in (("along", X), ("across", Y)):
        frame.watch(
            f"pylon_{direction}", partial(drift_in, dof=dof), frame.displacements(top), frame.displacements(foot)
        )
    return seat, anchor


def _add_lead_rubber_bearings(
    frame: Frame, bearing: Bearing, stays: Stays, seat: int, deck: int, *, load_kn: float
) -> None:
    """Add bearings that are fixed across the bridge. The demand "bearing" is the shear strain of their rubber.

    Unless `stays` gives their strength, it is the share `bearing.friction` of `load_kn`.
    """
    count = stays.bearings / _SUPPORTS
    yield_kn = count * stays.bearing_kn or bearing.friction * load_kn
    stiffness_kn_m = count * stays.bearing_kn_m or yield_kn / bearing.slip_m
    springs = {
        X: materials.bilinear(frame, strength=yield_kn, stiffness=stiffness_kn_m, hardening=bearing.hardening),
        Y: materials.elastic(frame, RIGID),
        Z: materials.elastic(frame, RIGID),
    }
    deformation = frame.spring(seat, deck, springs)
    frame.watch("bearing", lambda moved_m: np.abs(dof_column(moved_m, X)) / stays.rubber_m, deformation)


def _add_cable(frame: Frame, stays: Stays, deck: int, anchor: int, *, load_kn: float) -> None:
    """Add a cable that lifts `load_kn` at its working stress. The demand "cable" is its stress over its strength."""
    horizontal_m, _, rise_m = np.subtract(frame.position(anchor), frame.position(deck))
    working_kpa = stays.working_share * stays.cable_mpa * KPA_PER_MPA
    tension_kn = load_kn * np.hypot(horizontal_m, rise_m) / rise_m
    area_m2 = float(tension_kn / working_kpa)
    modulus_kpa = ernst_modulus_kpa(horizontal_m, working_kpa)
    material = materials.prestressed_cable(
        frame, modulus_kpa=modulus_kpa, slack_modulus_kpa=modulus_kpa / _SLACK_SOFTENING, prestress_kpa=working_kpa
    )
    tag = frame.new_tag()
    frame.ops.element("corotTruss", tag, deck, anchor, area_m2, material)

    def share_of_strength(added_kn: Floats) -> Floats:
        added_kpa = added_kn[:, 0] / area_m2
        return stays.working_share * (1 + added_kpa / working_kpa)

    frame.watch("cable", share_of_strength, partial(frame.ops.eleResponse, tag, "axialForce"))
