"""Bents, abutments, bearings and joints. The deck is a spine, so they act at rigid offsets to each side of it."""

from functools import partial

import numpy as np

from netrisk.archetypes.model import uniaxial_materials as materials
from netrisk.archetypes.model.brittle_failure import EarlyColumn, watch_brittle_failure
from netrisk.archetypes.model.columns import add_column, end_sections, watch_curvature
from netrisk.archetypes.model.fibre_section import section_of
from netrisk.archetypes.model.frame import PITCH, ROLL, YAW, Frame, Offset, X, Y, Z, dof_column, drift_ratio, moved_at
from netrisk.archetypes.model.material_constants import CONCRETE_T_M3, RIGID
from netrisk.archetypes.model.parameters import Bearing, Bridge
from netrisk.archetypes.model.piles import Footings, PierLoads, add_abutment_piles, add_piles
from netrisk.arrays import Floats
from netrisk.hazard.gravity import G

# How far from the centre line things stand, in half widths of the deck. The first two are assumptions.
_LEG_OFFSET = 0.55
_BEARING_OFFSET = 0.6
_CORNER_OFFSET = 1

# Assumptions.
_REFERENCE_BACKWALL_M = 1.7  # the backfill's stiffness and pressure are for this height, and grow in proportion
_ABUTMENT_PILE_HARDENING = 0.02
_BACKFILL_SKEW_DEG = 45  # a skew wall's backfill is weaker and softer, by the factor exp(−skew / 45°)
_STOP_GIVE_M = 0.05  # an isolator's rim gives this far under a push as great as the weight carried

_MOST_HARDENING = 0.99  # Steel02 has no yield point at 1
_TOKEN_STIFFNESS_KN_M = 1  # of a spring that is only there for its deformation to be read


def add_bent(frame: Frame, bridge: Bridge, head: int, *, load_kn: float, scour_m: float) -> None:
    """Stand a bent on piles under the node `head`, which carries `load_kn` of the deck.

    Two legs stand for any number of columns above one, and keep their frame action. The demands are "column", "drift"
    (over the height), and "sway" (the displacement along the bridge over that at yield).
    """
    pier = bridge.pier
    x, _, head_z = frame.position(head)
    foot_z = head_z - pier.height_m
    load_with_cap_kn = load_kn + G * pier.cap_t
    column_load_kn = load_with_cap_kn / pier.columns
    section = section_of(pier, column_load_kn)
    bending = section.moment_curvature(column_load_kn)
    yield_curvature = bending.first_yield if pier.ductility_from == "first_yield" else bending.idealised_yield
    yield_curvature = pier.yield_curvature or yield_curvature

    # A column that is held at its head, by the deck or by a cap beam, forms a hinge there too.
    is_monolithic = bridge.deck.joints == "monolithic"
    hinges = 2 if pier.columns > 1 or is_monolithic else 1
    shear_span_m = pier.height_m / hinges
    early_column = EarlyColumn(
        section=section, axial_kn=column_load_kn, shear_span_m=shear_span_m, yield_curvature=bending.idealised_yield
    )

    foot = frame.node(x, 0, foot_z)
    legs = _points_on_skew(bridge, _LEG_OFFSET) if pier.columns > 1 else [Offset(x_m=0, y_m=0)]
    copies = pier.columns / len(legs)
    for leg in legs:
        column = add_column(frame, foot, head, section, copies=copies, at=leg)
        sections = end_sections(frame, column)
        watch_curvature(frame, sections, pier, yield_curvature=yield_curvature)
        if not pier.wall_width_m and not pier.shell_m:
            watch_brittle_failure(frame, column, sections, early_column, copies=copies)

    # A third of a column's mass moves with its head.
    columns_t = CONCRETE_T_M3 * section.area_m2 * pier.height_m * pier.columns
    frame.add_mass(head, pier.cap_t + columns_t / 3)
    frame.add_mass(foot, 2 * columns_t / 3)

    plastic_knm = pier.columns * bending.greatest_knm
    loads = PierLoads(
        vertical_kn=load_with_cap_kn + G * columns_t, shear_kn=plastic_knm / shear_span_m, moment_knm=plastic_knm
    )
    footings = Footings(
        groups=pier.columns,
        offset_m=float(np.hypot(*legs[0])),
        least_width_m=pier.wall_width_m,
        skew_rad=np.radians(bridge.deck.skew_deg) if pier.columns > 1 else 0.0,
    )
    add_piles(frame, foot, bridge.piles, loads=loads, footings=footings, scour_m=scour_m)

    # Δy = φy H² / 6 in double curvature, and φy H² / 3 for a cantilever.
    yield_m = yield_curvature * pier.height_m**2 / (6 if is_monolithic else 3)

    def sway_ductility(at_head: Floats, at_foot: Floats) -> Floats:
        return np.abs(dof_column(at_head, X) - dof_column(at_foot, X)) / yield_m

    ends = (frame.displacements(head), frame.displacements(foot))
    frame.watch("drift", partial(drift_ratio, height_m=pier.height_m), *ends)
    frame.watch("sway", sway_ductility, *ends)


def add_abutment(
    frame: Frame, bridge: Bridge, x: float, *, is_first: bool, load_kn: float, scour_m: float | None
) -> int:
    """Add a seat that can slide but not turn, at the bridge's first or last end. Return its node.

    Given `scour_m`, it stands on piles in soil. Given None, bilinear springs stand for the piles. The demands are its
    displacements in m: "abutment_active" (towards the span), "abutment_passive" and "abutment_transverse".
    """
    abutment = bridge.abutment
    skew_rad = np.radians(bridge.deck.skew_deg)
    width_m = bridge.deck.width_m / np.cos(skew_rad)
    # The springs' x is square to the backwall, and points towards the span.
    angle_rad = skew_rad if is_first else skew_rad + np.pi

    fixed = (Z, ROLL, PITCH, YAW) if scour_m is None else (ROLL, PITCH, YAW)
    seat = frame.node(x, 0, 0, fixed=fixed)
    seat_t = abutment.mass_t_m * width_m
    frame.add_mass(seat, seat_t)

    height_factor = abutment.backwall_m / _REFERENCE_BACKWALL_M
    effective_width_m = width_m * np.exp(-bridge.deck.skew_deg / _BACKFILL_SKEW_DEG)
    backfill = materials.contact(
        frame,
        stiffness_kn_m=abutment.backfill_kn_m2 * effective_width_m * height_factor,
        strength_kn=abutment.backfill_kpa * effective_width_m * abutment.backwall_m * height_factor,
        gap_m=0,
    )
    ground = frame.ground_at(seat)
    sideways = materials.elastic(frame, _TOKEN_STIFFNESS_KN_M)
    movement = frame.spring(ground, seat, {X: backfill, Y: sideways}, angle_rad=angle_rad)

    # Skew lengthens the seat, but the deck on it is no heavier, so it gets no more piles.
    pile_count = bridge.deck.width_m / abutment.pile_spacing_m
    if scour_m is None:
        strength_kn = pile_count * abutment.pile_kn
        stiffness_kn_m = pile_count * abutment.pile_kn_m
        pile_springs = {
            dof: materials.bilinear(
                frame, strength=strength_kn, stiffness=stiffness_kn_m, hardening=_ABUTMENT_PILE_HARDENING
            )
            for dof in (X, Y)
        }
        frame.spring(frame.ground_at(seat), seat, pile_springs, angle_rad=angle_rad)
    else:
        add_abutment_piles(
            frame, seat, bridge.piles, fewest=round(pile_count), load_kn=load_kn + G * seat_t, scour_m=scour_m
        )

    frame.watch("abutment_active", lambda moved_m: dof_column(moved_m, X), movement)
    frame.watch("abutment_passive", lambda moved_m: -dof_column(moved_m, X), movement)
    frame.watch("abutment_transverse", lambda moved_m: np.abs(dof_column(moved_m, Y)), movement)
    return seat


def add_bearings(frame: Frame, bridge: Bridge, seat: int, deck: int, *, load_kn: float, fixed: bool) -> None:
    """Rest the node `deck` on the node `seat`, by a line of fixed or expansion bearings that is gathered into two.

    The demand "bearing" is their horizontal deformation in m.
    """
    bearing = bridge.bearing
    strength_share = bearing.fixed_strength if fixed else bearing.friction
    slip_m = bearing.fixed_slip_m if fixed else bearing.slip_m
    along = partial(_bearing_material, frame, bearing, strength_share=strength_share, slip_m=slip_m, can_break=fixed)
    points = _points_on_skew(bridge, _BEARING_OFFSET)
    for point in points:
        frame.offset_spring(seat, deck, along(load_kn=load_kn, share_of_line=1 / len(points)), at=point)
        frame.watch("bearing", partial(_slip_m, point), frame.displacements(seat), frame.displacements(deck))

    across = _bearing_material(
        frame,
        bearing,
        load_kn=load_kn,
        share_of_line=1,
        strength_share=bearing.transverse_strength,
        slip_m=bearing.fixed_slip_m,
        can_break=True,
    )
    frame.spring(seat, deck, {Y: across})
    # The deck can turn about the line of bearings, but cannot lift off either of them.
    vertical_kn_m = len(points) * RIGID
    tipping_knm_rad = vertical_kn_m * np.hypot(*points[0]) ** 2
    held_down = {Z: materials.elastic(frame, vertical_kn_m), ROLL: materials.elastic(frame, tipping_knm_rad)}
    frame.spring(seat, deck, held_down, angle_rad=np.radians(bridge.deck.skew_deg))


def add_joint(frame: Frame, bridge: Bridge, *, before: int, after: int) -> None:
    """Let the nodes before and after a joint pound at the deck's corners. The demand "joint" is its opening in m.

    The blows are square to the joint. On a skew they miss the deck's centre, and turn it off its acute corners.
    """
    deck = bridge.deck
    corner_kn_m = bridge.abutment.contact_kn_m2 * deck.width_m / 2
    for corner in _points_on_skew(bridge, _CORNER_OFFSET):
        pounding = materials.contact(frame, stiffness_kn_m=corner_kn_m, strength_kn=RIGID, gap_m=deck.gap_m)
        frame.offset_spring(before, after, pounding, at=corner, angle_rad=np.radians(deck.skew_deg))
    watch_opening(frame, bridge, "joint", before=before, after=after)


def watch_opening(frame: Frame, bridge: Bridge, demand: str, *, before: int, after: int) -> None:
    """Record how far two nodes part at the deck's corners, in m along the girders: u + v tan(skew).

    That is the length of support that a girder loses. On a skew, moving across the bridge by v also costs some.
    """
    tan_skew = np.tan(np.radians(bridge.deck.skew_deg))

    def opening_m(corner: Offset, moved_before: Floats, moved_after: Floats) -> Floats:
        along_m, across_m = moved_at(moved_after - moved_before, corner)
        return np.asarray(along_m + across_m * tan_skew)

    for corner in _points_on_skew(bridge, _CORNER_OFFSET):
        frame.watch(demand, partial(opening_m, corner), frame.displacements(before), frame.displacements(after))


def _slip_m(point: Offset, moved_seat: Floats, moved_deck: Floats) -> Floats:
    return np.asarray(np.hypot(*moved_at(moved_deck - moved_seat, point)))


def _bearing_material(
    frame: Frame,
    bearing: Bearing,
    *,
    load_kn: float,
    share_of_line: float,
    strength_share: float,
    slip_m: float,
    can_break: bool,
) -> int:
    """Add the material of part of a line of bearings. The line carries `load_kn`, and yields after moving `slip_m`."""
    line_kn_m = bearing.stiffness_kn_m or strength_share * load_kn / slip_m

    # A pendulum under the weight W is pulled back by W u / R.
    hardening = min(load_kn / bearing.radius_m / line_kn_m, _MOST_HARDENING) if bearing.radius_m else bearing.hardening

    def spring(share_of_load: float) -> int:
        return materials.bilinear(
            frame,
            strength=share_of_line * share_of_load * load_kn,
            stiffness=share_of_line * line_kn_m * share_of_load / strength_share,
            hardening=hardening,
        )

    key_share = strength_share - bearing.broken_friction
    if not can_break or not bearing.breaking_m or key_share <= 0:
        material = spring(strength_share)
    else:
        friction = spring(bearing.broken_friction)
        material = materials.breakable(frame, spring(key_share), breaking_m=bearing.breaking_m, beside=friction)
    if not bearing.stop_m:
        return material
    stop_kn_m = share_of_line * load_kn / _STOP_GIVE_M
    return materials.stopped(frame, material, travel_m=bearing.stop_m, stiffness_kn_m=stop_kn_m)


def _points_on_skew(bridge: Bridge, half_widths: float) -> list[Offset]:
    """Return a point on either side of the centre line, on a skew support."""
    offset_m = half_widths * bridge.deck.width_m / 2
    tan_skew = np.tan(np.radians(bridge.deck.skew_deg))
    return [Offset(x_m=-y * tan_skew, y_m=y) for y in (-offset_m, offset_m)]
