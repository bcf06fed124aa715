"""From restrictions on links to the sequence of states that the network passes through.

A state is a period in which no link changes. A speed is a share of the link's usual speed, and 0 closes it.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from netrisk.arrays import Bools, Floats, Ints
from netrisk.jit import compiled
from netrisk.network.graph import Graph


@dataclass(frozen=True)
class LinkRestrictions:
    """A table of restrictions. In each row, a link is slow or closed from `start_day` until just before `end_day`.

    Where rows overlap on a link, the slowest holds. `+` joins two tables.
    """

    link: Ints
    start_day: Floats
    end_day: Floats
    public_speed: Floats
    emergency_speed: Floats

    @classmethod
    def none(cls) -> Self:
        """Return no restrictions."""
        return cls.closed_until(np.zeros(0, np.int32), end_day=np.zeros(0))

    @classmethod
    def closed_until(cls, link: Ints, end_day: Floats) -> Self:
        """Close links to all traffic from day 0."""
        zeros = np.zeros(len(link))
        return cls(link=link, start_day=zeros, end_day=end_day, public_speed=zeros, emergency_speed=zeros)

    @property
    def closed_to_public(self) -> Bools:
        """Which restrictions bar the public."""
        return np.asarray(self.public_speed == 0)

    @property
    def closed_to_emergency(self) -> Bools:
        """Which restrictions bar emergency vehicles."""
        return np.asarray(self.emergency_speed == 0)

    def in_force(self, day: Floats | float) -> Bools:
        """Mark the restrictions that hold on a day. A column of days gives a row for each."""
        return (self.start_day <= day) & (day < self.end_day)

    def any_closure_on(self, days: Floats) -> Bools:
        """Mark the days on which some link is closed to the public."""
        closures = self.closed_to_public
        return count_in_force(self.start_day[closures], self.end_day[closures], days) > 0

    def public_speed_on(self, day: float, link_count: int) -> Floats:
        """Return the public's speed on every link of the network on a day."""
        speed = np.ones(link_count)
        in_force = self.in_force(day)
        np.minimum.at(speed, self.link[in_force], self.public_speed[in_force])
        return speed

    def days_closed(self, horizon_days: float) -> tuple[Ints, Floats]:
        """Return the links that are ever closed to the public, and for how long each is before a horizon."""
        rows = np.flatnonzero(self.closed_to_public & (self.end_day > self.start_day))
        links, place = np.unique(self.link[rows], return_inverse=True)
        # With each link in a stretch of time of its own, one pass leaves out what earlier closures already cover.
        start = place * horizon_days + np.minimum(self.start_day[rows], horizon_days)
        end = place * horizon_days + np.minimum(self.end_day[rows], horizon_days)
        order = np.argsort(start, kind="stable")
        covered_until = np.maximum.accumulate(np.append(0.0, end[order]))[:-1]
        further_days = np.maximum(end[order] - np.maximum(start[order], covered_until), 0)
        return links, np.bincount(place[order], further_days, len(links)).astype(float)

    def later(self, days: float) -> Self:
        """Put the restrictions off by some days."""
        return replace(self, start_day=self.start_day + days, end_day=self.end_day + days)

    def since(self, day: float) -> Self:
        """Return the restrictions that last beyond a day, with days counted from it."""
        lasting = self.end_day > day
        return type(self)(
            link=self.link[lasting],
            start_day=np.maximum(self.start_day[lasting] - day, 0),
            end_day=self.end_day[lasting] - day,
            public_speed=self.public_speed[lasting],
            emergency_speed=self.emergency_speed[lasting],
        )

    def __add__(self, other: Self) -> Self:
        return type(self)(
            link=np.concatenate([self.link, other.link]),
            start_day=np.concatenate([self.start_day, other.start_day]),
            end_day=np.concatenate([self.end_day, other.end_day]),
            public_speed=np.concatenate([self.public_speed, other.public_speed]),
            emergency_speed=np.concatenate([self.emergency_speed, other.emergency_speed]),
        )

    def state_days(self, last_day: float) -> Floats:
        """Return the day on which each state starts: day 0, and each day of a change up to `last_day`."""
        days = np.unique(np.concatenate([[0.0], self.start_day, self.end_day]))
        return days[days <= last_day]


def count_in_force(start_day: Floats, end_day: Floats, days: Floats) -> Ints:
    """Count, on each of some days, the periods that have begun and not yet ended."""
    begun = np.searchsorted(np.sort(start_day), days, side="right")
    ended = np.searchsorted(np.sort(end_day), days, side="right")
    return begun - ended


def state_durations(state_days: Floats, horizon_days: float) -> Floats:
    """Return the days that each state lasts within a horizon, given the days on which they start."""
    return np.diff(np.minimum(state_days, horizon_days), append=horizon_days)


class Changes(NamedTuple):
    """New link times: those that begin state k are `first[k]:first[k + 1]`. State 0 changes the intact network."""

    first: Ints
    link: Ints
    ticks: Ints


def link_changes(graph: Graph, restrictions: LinkRestrictions, speed: Floats, state_days: Floats) -> Changes:
    """List the changes that begin each state. `speed` is the restrictions' public or emergency speed."""
    by_link = np.argsort(restrictions.link, kind="stable")
    state, link, new_speed = _speed_changes(
        link=restrictions.link[by_link].astype(np.int32),
        start_state=np.searchsorted(state_days, restrictions.start_day[by_link]),
        end_state=np.searchsorted(state_days, restrictions.end_day[by_link]),
        speed=speed[by_link],
        state_count=len(state_days),
    )
    by_state = np.argsort(state, kind="stable")
    return Changes(
        first=np.searchsorted(state[by_state], np.arange(len(state_days) + 1)),
        link=link[by_state],
        ticks=graph.ticks(link[by_state], new_speed[by_state]),
    )


@compiled
def _speed_changes(
    link: Ints, start_state: Ints, end_state: Ints, speed: Floats, state_count: int
) -> tuple[Ints, Ints, Floats]:
    """Return the state, the link and the new speed of every change, given restrictions that are sorted by link."""
    most_changes = 2 * len(link)  # one as each restriction starts, and one as it ends
    changed_state = np.empty(most_changes, np.int64)
    changed_link = np.empty(most_changes, np.int32)
    new_speed = np.empty(most_changes)
    count = 0
    first = 0
    while first < len(link):
        # The restrictions first:stop are those of one link. Step from each state that may change it to the next.
        stop = first
        while stop < len(link) and link[stop] == link[first]:
            stop += 1
        previous_speed = 1.0
        state = 0
        while state < state_count:
            slowest = 1.0
            next_state = state_count
            for restriction in range(first, stop):
                if state < start_state[restriction]:
                    next_state = min(next_state, start_state[restriction])
                elif state < end_state[restriction]:
                    next_state = min(next_state, end_state[restriction])
                    slowest = min(slowest, speed[restriction])
            if slowest != previous_speed:
                changed_state[count] = state
                changed_link[count] = link[first]
                new_speed[count] = slowest
                count += 1
            previous_speed = slowest
            state = next_state
        first = stop
    return changed_state[:count], changed_link[:count], new_speed[:count]
