"""Girder bridges: simple spans, continuous decks on bearings, and frames."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from netrisk.archetypes.model.frame import HORIZONTAL, ElasticSection, Frame
from netrisk.archetypes.model.material_constants import CONCRETE_T_M3, concrete_modulus_kpa
from netrisk.archetypes.model.parameters import Bridge, Superstructure
from netrisk.archetypes.model.supports import add_abutment, add_bearings, add_bent, add_joint, watch_opening
from netrisk.hazard.gravity import G

_DECK_CONCRETE_MPA = 30  # an assumption, which only sets the deck's modulus
# Of a span, at its start, its middle and its end. Simpson's weights give it its true inertia as it turns in plan.
_MASS_SHARES = (1 / 6, 2 / 3, 1 / 6)


class _DeckSpan(NamedTuple):
    """A span's end nodes. Where the deck is continuous, neighbouring spans share one."""

    start: int
    end: int
    reaction_kn: float  # at each end: half of its weight


def girder_bridge(bridge: Bridge, scour_m: float) -> Frame:
    """Build a bridge. Scour is at its piers, or at its abutments if it has none."""
    deck = bridge.deck
    lengths_m = np.full(deck.spans, deck.span_m, float)
    if deck.spans > 2:
        lengths_m[[0, -1]] *= deck.end_span_share
    supports_x = [0.0, *lengths_m.cumsum().tolist()]
    weight_kn_m = (deck.base_kpa + deck.kpa_per_span_m * deck.span_m) * deck.width_m

    frame = Frame()
    spans: list[_DeckSpan] = []
    for (start_x, end_x), length_m in zip(pairwise(supports_x), lengths_m, strict=True):
        is_continuous = spans and deck.joints != "simple"
        start = spans[-1].end if is_continuous else frame.node(start_x, 0, 0)
        end = _add_span(frame, deck, start, end_x, weight_kn_m)
        spans.append(_DeckSpan(start=start, end=end, reaction_kn=weight_kn_m * length_m / 2))

    for x, before, after in zip(supports_x, [None, *spans], [*spans, None], strict=True):
        _add_support(frame, bridge, x, before=before, after=after, scour_m=scour_m)
    return frame


def _add_span(frame: Frame, deck: Superstructure, start: int, end_x: float, weight_kn_m: float) -> int:
    """Lay one span of the spine from the node `start`, as two members. Return its end node."""
    start_x, _, _ = frame.position(start)
    middle = frame.node((start_x + end_x) / 2, 0, 0)
    end = frame.node(end_x, 0, 0)
    nodes = (start, middle, end)

    area_m2 = weight_kn_m / (G * CONCRETE_T_M3)  # of the concrete that would weigh as much
    depth_m = deck.span_m / deck.span_over_depth
    section = ElasticSection(
        area_m2=area_m2,
        iy_m4=deck.inertia_share * deck.width_m * depth_m**3 / 12,  # for vertical bending
        iz_m4=area_m2 * deck.width_m**2 / 12,  # for bending in plan
    )
    modulus_kpa = concrete_modulus_kpa(_DECK_CONCRETE_MPA)
    for first, second in pairwise(nodes):
        frame.beam(first, second, modulus_kpa=modulus_kpa, section=section, transformation=HORIZONTAL)

    gyration_radius_m = deck.width_m / np.sqrt(12)  # of a mass that is even across the width
    for node, share in zip(nodes, _MASS_SHARES, strict=True):
        frame.add_mass(node, share * weight_kn_m * (end_x - start_x) / G, gyration_radius_m=gyration_radius_m)
    return end


def _add_support(
    frame: Frame, bridge: Bridge, x: float, *, before: _DeckSpan | None, after: _DeckSpan | None, scour_m: float
) -> None:
    """Add the abutment or bent between two spans, with its bearings and joint. At an end, one span is None."""
    deck = bridge.deck
    deck_nodes = []
    load_kn = 0.0
    if before:
        deck_nodes.append(before.end)
        load_kn += before.reaction_kn
    if after:
        deck_nodes.append(after.start)
        load_kn += after.reaction_kn
    deck_node = deck_nodes[0]

    bearing_factor = 1.0
    is_at_end = before is None or after is None
    if is_at_end and deck.ends == "abutments":
        is_first = before is None
        bearing_factor += bridge.bearing.imbalance if is_first else -bridge.bearing.imbalance
        abutment_scour_m = scour_m if deck.spans == 1 else None
        seat = add_abutment(frame, bridge, x, is_first=is_first, load_kn=load_kn, scour_m=abutment_scour_m)
        if is_first:
            add_joint(frame, bridge, before=seat, after=deck_node)
        else:
            add_joint(frame, bridge, before=deck_node, after=seat)
    else:
        # A monolithic bent ends in the deck itself.
        seat = deck_node if deck.joints == "monolithic" else frame.node(x, 0, 0)
        add_bent(frame, bridge, seat, load_kn=load_kn, scour_m=scour_m)

    if deck.joints == "simple":
        # A simple span has fixed bearings at its start, and expansion bearings at its end.
        if before:
            add_bearings(frame, bridge, seat, before.end, load_kn=bearing_factor * before.reaction_kn, fixed=False)
            watch_opening(frame, bridge, "unseating", before=before.end, after=seat)
        if after:
            add_bearings(frame, bridge, seat, after.start, load_kn=bearing_factor * after.reaction_kn, fixed=True)
            watch_opening(frame, bridge, "unseating", before=seat, after=after.start)
        if before and after:
            add_joint(frame, bridge, before=before.end, after=after.start)
    elif seat != deck_node:
        add_bearings(frame, bridge, seat, deck_node, load_kn=bearing_factor * load_kn, fixed=False)
        if before is None:
            watch_opening(frame, bridge, "unseating", before=seat, after=deck_node)
        if after is None:
            watch_opening(frame, bridge, "unseating", before=deck_node, after=seat)
