"""What the public meets in a recovery, as a short table from which any of its states can be rebuilt."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from netrisk.arrays import Bools, Floats, Ints, concatenated, rows_of
from netrisk.recovery.history import RepairHistory
from netrisk.recovery.service_levels import OPEN

StateKeys = NDArray[np.uint64]
NO_BRIDGE = -1
INTACT_KEY = 0


class Outages(NamedTuple):
    """In each row a `bridge` is at a `level`, or else debris or water holds a `link` to a `speed`."""

    bridge: Ints
    level: Ints
    link: Ints
    speed: Floats
    start_day: Floats
    end_day: Floats

    @classmethod
    def of_bridges(cls, bridge: Ints, level: Ints, start_day: Floats, end_day: Floats) -> Self:
        """Make rows that are all of bridges."""
        zeros = np.zeros(len(bridge), int)
        return cls(bridge=bridge, level=level, link=zeros, speed=zeros + 1.0, start_day=start_day, end_day=end_day)

    @classmethod
    def of_closed_links(cls, link: Ints) -> Self:
        """Make rows that close some links for good."""
        zeros = np.zeros(len(link), int)
        return cls(
            bridge=zeros + NO_BRIDGE,
            level=zeros,
            link=link,
            speed=zeros + 0.0,
            start_day=zeros + 0.0,
            end_day=zeros + np.inf,
        )

    @classmethod
    def of(cls, history: RepairHistory, public_level: Ints, on_network: Bools) -> Self:
        """List a recovery's outages. `public_level` maps a level to the first that is alike for the public."""
        blocked = history.blocked
        zeros = np.zeros(len(blocked.link), int)
        parts = [
            cls(
                bridge=zeros + NO_BRIDGE,
                level=zeros,
                link=blocked.link,
                speed=blocked.public_speed,
                start_day=blocked.start_day,
                end_day=blocked.end_day,
            ).rows((blocked.public_speed < 1) & (blocked.end_day > blocked.start_day))
        ]
        for interval in history.intervals:
            level = public_level[interval.level]
            out = np.flatnonzero(interval.is_outage & on_network & (level > OPEN))
            parts.append(cls.of_bridges(out, level[out], interval.start_day[out], interval.end_day[out]))
        return concatenated(parts)

    @property
    def is_bridge(self) -> Bools:
        """Which rows are of bridges."""
        return np.asarray(self.bridge != NO_BRIDGE)

    def rows(self, chosen: Bools | Ints) -> Self:
        """Return some of the rows."""
        return rows_of(self, chosen)

    def on(self, day: float) -> Self:
        """Return the rows that are in force on a day."""
        return self.rows((self.start_day <= day) & (day < self.end_day))

    def sum_by_state(self, by_row: NDArray[np.generic], state_days: Floats) -> NDArray[np.generic]:
        """Sum a quantity over the rows that are in force on each of some rising days."""
        change = np.zeros(len(state_days) + 1, by_row.dtype)
        np.add.at(change, np.searchsorted(state_days, self.start_day), by_row)
        np.subtract.at(change, np.searchsorted(state_days, self.end_day), by_row)
        return change.cumsum()[:-1]

    def keys(self, state_days: Floats) -> StateKeys:
        """Give each state a number that is the same wherever that state occurs, and `INTACT_KEY` without outages."""
        return self.sum_by_state(self.row_keys(), state_days).astype(np.uint64)

    def row_keys(self) -> StateKeys:
        """Return the key of the state in which each row alone is in force."""
        key = np.zeros(len(self.bridge), np.uint64)
        for field in (self.bridge, self.level, self.link, self.speed):
            key = _scrambled(key + field.astype(float).view(np.uint64))
        return key


def _scrambled(number: StateKeys) -> StateKeys:
    """Mix the bits as the generator SplitMix64 does, so that sums of different rows' keys all but never agree."""
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        number = (number ^ (number >> np.uint64(shift))) * np.uint64(factor)
    return number
