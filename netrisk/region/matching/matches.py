"""Every bridge's links. A planner's corrections come first, then the inventory's own links, then the matcher's."""

from dataclasses import replace

import numpy as np
import pandas as pd

from netrisk.arrays import Bools, Ints
from netrisk.formats.cells import BLANKS, find_ids
from netrisk.formats.headers import Schema
from netrisk.formats.nbi import ONE_WAY, OVER_ROAD
from netrisk.formats.read import read_table
from netrisk.formats.table import Table
from netrisk.problems import InputError, Notes, Severity
from netrisk.region.bridges.stray_positions import warn_of_stray_positions
from netrisk.region.bridges.tagged import current_ids
from netrisk.region.matching.automatic import Matcher
from netrisk.region.matching.bridge_match import NO_LINKS, Match
from netrisk.region.matching.clues import clue_records, clue_table
from netrisk.region.matching.layout import MatchingLayout
from netrisk.region.matching.whole_deck import DeckCheck
from netrisk.region.roads.network import RoadNetwork
from netrisk.study.base import TableFile
from netrisk.study.frame_tables import StudyRows
from netrisk.study.region import Bridges

CORRECTIONS = Schema(
    "bridge",
    {"id": "bridge_id", "links": "", "links_under": "", "checked": ""},
    max_bad_percent=0,
    none_is_a_value=("links", "links_under"),
)
_NO_LINK_WORD = "none"  # in a cell of links, where a blank would leave the choice to the matcher
_MAX_ERRORS_LISTED = 10


def match_bridges(
    bridges: pd.DataFrame, roads: RoadNetwork, no_through: Bools, source: Bridges, notes: Notes
) -> list[Match]:
    """Return a match for each bridge, and warn of those that are doubtful or on no road.

    `no_through` marks the nodes that are centroids of zones. Their connectors carry no bridge.
    """
    file_name = source.file.name if source.file else roads.name
    given_on = _named_links(bridges, "links", roads, file_name)
    given_under = _named_links(bridges, "links_under", roads, file_name)
    if roads.extent is None:
        deck_check = None
        unplaced = Match(carried=NO_LINKS, under=NO_LINKS, confidence="none", reason="the roads have no positions")
        matches = [_given(given_on[k], source) if k in given_on else unplaced for k in range(len(bridges))]
    else:
        layout = MatchingLayout(roads, no_through)
        clues = clue_table(bridges, layout.frame)
        deck_check = DeckCheck(layout, clue_records(clues))
        matcher = Matcher(clues, layout, source.match_radius_m)
        matches = [_given(given_on[k], source) if k in given_on else matcher.match(k) for k in range(len(bridges))]
        matches = _with_whole_decks(matches, matcher, deck_check, roads, from_tags=source.file is None)
        for bridge in given_on:
            # What lies under a bridge with named links is looked for only if something says that a road may.
            if source.file is None or bridges["service_under"][bridge] in OVER_ROAD:
                matches[bridge] = replace(matches[bridge], under=matcher.beneath(bridge, matches[bridge].carried))
    for bridge, under in given_under.items():
        matches[bridge] = replace(matches[bridge], under=under)

    if source.matches:
        matches = _corrected(matches, TableFile(file=source.matches), bridges, roads, notes)
    if deck_check:
        matches = _with_named_links_checked(matches, deck_check, roads)
    _warn_of_open_returns(matches, bridges, roads, notes)
    _report(matches, bridges, notes)
    return matches


def _warn_of_open_returns(matches: list[Match], bridges: pd.DataFrame, roads: RoadNetwork, notes: Notes) -> None:
    """Name the bridges whose given links omit the way back, where that is a row of its own and on no bridge."""
    theirs = [bridge for bridge, match in enumerate(matches) if match.by_user]
    if not theirs:
        return
    links = roads.links[["tail", "head"]].assign(link=np.arange(len(roads.links)))
    # One direction of a single id is named with a suffix, and so on purpose.
    links["road"] = roads.links["shared_id"].mask(roads.links["shared_id"] == "", roads.links["id"])
    on_bridge = links["link"].isin(np.concatenate([match.carried for match in matches]))
    ends_on_bridge = pd.MultiIndex.from_frame(links.loc[on_bridge, ["tail", "head"]])
    on_no_bridge = links[~pd.MultiIndex.from_frame(links[["tail", "head"]]).isin(ends_on_bridge)]
    pairs = links[on_bridge].merge(
        on_no_bridge, left_on=["tail", "head"], right_on=["head", "tail"], suffixes=("", "_back")
    )
    has_open_return = set(pairs["link"][pairs["road"] != pairs["road_back"]])
    said_one_way = (bridges["traffic_direction"] == ONE_WAY).to_numpy()
    halves = [
        bridge
        for bridge in theirs
        if not said_one_way[bridge] and has_open_return.intersection(matches[bridge].carried)
    ]
    notes.count(
        bridges["id"].iloc[halves],
        "bridge",
        "its links name one direction, and the way back stays open when it closes. If the deck carries both, add "
        "the other link to its links.",
    )


def _report(matches: list[Match], bridges: pd.DataFrame, notes: Notes) -> None:
    bypassed = np.array([len(match.left_open) > 0 for match in matches], bool)
    notes.count(
        bridges["id"][bypassed],
        "bridge",
        "a line right beside the deck stays open when it closes, so its loss may cost traffic almost nothing. If that "
        "line is on the deck, add it to the bridge's links. matches.csv names it: netrisk check STUDY --out DIR",
    )
    confidence = np.array([match.confidence for match in matches])
    unmatched = bridges["id"][(confidence == "none") & ~bridges["closed"]]
    doubtful = bridges["id"][(confidence == "low") & ~bypassed]
    notes.count(unmatched, "bridge", "on no road of the network. Their damage and direct loss still count.")
    notes.count(doubtful, "bridge", "the road is uncertain. Review it with: netrisk check STUDY --out DIR")


def _given(carried: Ints, source: Bridges) -> Match:
    reason = "named in the inventory" if source.file else "tagged as a bridge"
    return Match(carried=carried, under=NO_LINKS, confidence="given", reason=reason, by_user=source.file is not None)


def _with_whole_decks(
    matches: list[Match], matcher: Matcher, deck_check: DeckCheck, roads: RoadNetwork, *, from_tags: bool
) -> list[Match]:
    """Give our own matches the further lines of their decks, and rate them low if a doubtful one stays open."""
    ours = [bridge for bridge, match in enumerate(matches) if not match.by_user]
    whole = list(matches)
    found = deck_check.open_lines(matches, ours, is_twin=lambda bridge: from_tags or matcher.is_twin(bridge))
    for bridge, lines in found.items():
        match = matches[bridge]
        if len(lines.on_deck):
            if from_tags:
                match = replace(match, carried=np.union1d(match.carried, lines.on_deck))
            else:
                match = matcher.match(bridge, lines.on_deck)
            match = replace(match, reason=f"{match.reason}; also on its deck: {roads.name_links(lines.on_deck)}")
        if len(lines.doubtful):
            match = replace(_leaving_open(match, lines.doubtful, roads), confidence="low")
        whole[bridge] = match
    return whole


def _with_named_links_checked(matches: list[Match], deck_check: DeckCheck, roads: RoadNetwork) -> list[Match]:
    """Note the lines that the user's own links leave open. Those links are never changed."""
    theirs = [bridge for bridge, match in enumerate(matches) if match.by_user]
    checked = list(matches)
    for bridge, lines in deck_check.open_lines(matches, theirs, is_twin=lambda _: False).items():
        checked[bridge] = _leaving_open(matches[bridge], np.union1d(lines.on_deck, lines.doubtful), roads)
    return checked


def _leaving_open(match: Match, links: Ints, roads: RoadNetwork) -> Match:
    return replace(match, left_open=links, reason=f"{match.reason}; stays open beside it: {roads.name_links(links)}")


def _corrected(
    matches: list[Match], source: TableFile, bridges: pd.DataFrame, roads: RoadNetwork, notes: Notes
) -> list[Match]:
    """Apply an edited copy of matches.csv. A blank there means no link, and a missing column no correction.

    An unchanged row keeps its confidence, unless it is marked as `checked`.
    """
    table = read_table(source, CORRECTIONS, notes)
    table.require("links")
    _drop_left_out(table, bridges)
    if notes.left_out and len(table) == 0:
        return matches
    rows = pd.DataFrame({"id": table.ids("id"), "links": table.text("links"), "links_under": table.text("links_under")})
    bridge_of_row = find_ids(current_ids(rows["id"], bridges, table.name, notes), bridges["id"])
    table.reject(bridge_of_row < 0, "id", "the id of a bridge in the inventory")
    is_checked = pd.Series(table.flags("checked"), index=rows.index)
    table.finish()
    table.unique(rows["id"])
    named_on = _named_links(rows, "links", roads, table.name)
    named_under = _named_links(rows, "links_under", roads, table.name)
    states_on = _states(table, "links")
    states_under = _states(table, "links_under")

    corrected = list(matches)
    changed_rows = []
    for bridge, its_rows in rows.groupby(bridge_of_row).groups.items():
        before = corrected[bridge]
        carried = _all_links(named_on, its_rows) if states_on[its_rows].any() else before.carried
        under = _all_links(named_under, its_rows) if states_under[its_rows].any() else before.under
        is_changed = set(carried) != set(before.carried) or set(under) != set(before.under)
        if is_changed or is_checked[its_rows].any():
            reason = f"{'corrected' if is_changed else 'checked'} in {table.name}"
            corrected[bridge] = Match(carried=carried, under=under, confidence="given", reason=reason, by_user=True)
            changed_rows.extend(its_rows)
    positions = bridges[["lon", "lat", "length_m"]].iloc[bridge_of_row].set_axis(rows.index)
    warn_of_stray_positions(rows.join(positions).loc[changed_rows], roads, table.name, notes)
    return corrected


def _states(table: Table, column: str) -> pd.Series:
    """Mark the rows that have a column. In a study, a row's meaning must not depend on the keys of the others."""
    file = getattr(table.source, "file", None)
    if not table.has(column) or not isinstance(file, StudyRows):
        return pd.Series(table.has(column), index=table.rows)
    key = table.sheet.headers[table.columns[column].position]
    return pd.Series([key in file.rows[row - 1] for row in table.rows], index=table.rows)


def _all_links(links_of_row: dict[int, Ints], rows: pd.Index) -> Ints:
    return np.unique(np.concatenate([links_of_row.get(row, NO_LINKS) for row in rows]))


def _drop_left_out(table: Table, bridges: pd.DataFrame) -> None:
    """Skip the corrections of bridges that the study leaves out, so that one file serves for any `as_of`."""
    ids = table.ids("id")
    left_out = (find_ids(ids, bridges["id"]) < 0) & (find_ids(ids, list(table.notes.left_out)) >= 0)
    table.notes.count(
        ids[left_out], "bridge", f"in {table.name}, but left out of the study (bridges.as_of, area).", Severity.ROUTINE
    )
    table.keep(~left_out)


def _named_links(rows: pd.DataFrame, column: str, roads: RoadNetwork, file_name: str) -> dict[int, Ints]:
    """Return the links that a column names, such as ``12;13:forward``, by row label. Blank cells are left out."""
    names = rows[column].str.split(";").explode().astype("str").str.strip()
    blank = names.str.casefold().isin(set(BLANKS) - {_NO_LINK_WORD})
    names = names[~blank]
    links_of_row: dict[int, Ints] = {}
    errors: list[str] = []
    for (row, name), links in zip(names.items(), roads.find_links(names), strict=True):
        unknown = len(links) == 0 and name.casefold() != _NO_LINK_WORD
        if unknown and len(errors) < _MAX_ERRORS_LISTED:
            place = f'{file_name}, bridge "{rows["id"][row]}", "{column}"'
            errors.append(f'{place}: "{name}" is not a link of {roads.name}. Join several with ";".')
        links_of_row[row] = np.union1d(links_of_row.get(row, NO_LINKS), links)
    if errors:
        raise InputError("\n".join(dict.fromkeys(errors)))
    return links_of_row
