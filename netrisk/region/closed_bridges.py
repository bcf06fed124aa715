"""Bridges that are closed before any event: they leave the study, and their links leave the network."""

from dataclasses import replace

import numpy as np
import pandas as pd

from netrisk.arrays import Bools, Ints
from netrisk.geometry import cartesian_km
from netrisk.problems import InputError, Notes
from netrisk.region.matching.bridge_match import NO_LINKS, Match
from netrisk.region.roads.network import RoadNetwork

CLOSED_BY_INVENTORY = "the inventory records it as closed"  # a cause in `Notes.left_out`
_SAME_CROSSING_KM = 0.1  # an assumption: an open bridge this near, on the same link, replaces or doubles a closed one
_REMEDY = "Name its `links`, or `none`, in the inventory or in bridges.matches."


def close_their_roads(
    bridges: pd.DataFrame, roads: RoadNetwork, matches: list[Match], notes: Notes
) -> tuple[RoadNetwork, list[Match]]:
    """Return the roads without the links of closed bridges, and the matches of the open bridges on those roads."""
    closed = bridges["closed"].to_numpy()
    if not closed.any():
        return roads, matches
    is_open = np.ones(len(roads.links), bool)
    cutting = []
    uncertain = []
    doubled = []
    for bridge in np.flatnonzero(closed).tolist():
        match = matches[bridge]
        bridge_id = bridges["id"].iloc[bridge]
        # The map often lacks the road of a closed bridge, and a doubtful match would then close its neighbour.
        if match.confidence == "low":
            uncertain.append(bridge_id)
            continue
        links = match.carried
        if match.confidence != "given":
            links = np.setdiff1d(links, _links_of_open_neighbours(bridge, bridges, matches))
        if len(links) < len(match.carried):
            doubled.append(bridge_id)
        if len(links):
            cutting.append(f"{bridge_id} on {roads.name_links(links)}")
            is_open[links] = False
    notes.count(cutting, "closed bridge", f"its links carry nothing, before the event too. Wrong links? {_REMEDY}")
    notes.count(uncertain, "closed bridge", f"its road is uncertain, so no link was closed. {_REMEDY}")
    notes.count(doubled, "closed bridge", f"an open bridge beside it carries its road, which stays open. {_REMEDY}")
    if not is_open.any():
        raise InputError(f"{roads.name}: every link is on a closed bridge. See bridges.reopen_closed.")

    new_number = np.cumsum(is_open) - 1

    def renumbered(links: Ints) -> Ints:
        return np.asarray(new_number[links[is_open[links]]])

    open_matches = [
        replace(
            match,
            carried=renumbered(match.carried),
            under=renumbered(match.under),
            left_open=renumbered(match.left_open),
        )
        for match, is_closed in zip(matches, closed, strict=True)
        if not is_closed
    ]
    return replace(roads, links=roads.links[is_open].reset_index(drop=True)), open_matches


def without_closed_bridges(
    bridges: pd.DataFrame, known_damage: pd.DataFrame | None, notes: Notes
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """Return the open bridges, and what is known of their damage."""
    closed: Bools = bridges["closed"].to_numpy()
    if not closed.any():
        return bridges, known_damage
    if closed.all():
        raise InputError(
            "The inventory records every bridge as closed. To study them, set bridges.reopen_closed = true."
        )
    notes.count(
        bridges["id"][closed],
        "bridge",
        "closed, by the inventory, so left out: neither damaged, priced nor repaired. To take such bridges as open, "
        "set bridges.reopen_closed = true.",
    )
    notes.left_out.update(dict.fromkeys(bridges["id"][closed], CLOSED_BY_INVENTORY))
    if known_damage is not None:
        row = known_damage["bridge"].to_numpy()
        notes.count(bridges["id"].iloc[row[closed[row]]], "bridge", "in [damage], but closed already, so not counted.")
        new_row = np.cumsum(~closed) - 1
        known_damage = known_damage.assign(bridge=new_row[row])[~closed[row]].reset_index(drop=True)
    return bridges[~closed].reset_index(drop=True), known_damage


def _links_of_open_neighbours(bridge: int, bridges: pd.DataFrame, matches: list[Match]) -> Ints:
    """Return the links on the open bridges at the same crossing as one bridge."""
    positions_km = cartesian_km(bridges["lon"], bridges["lat"])
    is_near = np.linalg.norm(positions_km - positions_km[bridge], axis=1) < _SAME_CROSSING_KM
    neighbours = np.flatnonzero(is_near & ~bridges["closed"].to_numpy())
    return np.concatenate([NO_LINKS, *(matches[other].carried for other in neighbours)])
