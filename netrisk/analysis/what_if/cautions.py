"""Why the figures of a closure may miss its effect. A zero must never pass for "no effect"."""

import numpy as np

from netrisk.arrays import Bools, Floats, Ints
from netrisk.network.detours import WayRound
from netrisk.output.findings import count
from netrisk.output.page import name_bridges
from netrisk.problems import plural
from netrisk.region.assemble import Region

# An assumption: modelled traffic within this factor of the count is as near as a regional model comes on one bridge.
_MOST_FACTOR_FROM_COUNT = 2


class ClosureCautions:
    """Words the doubts about closed bridges, which are known by their rows in the inventory."""

    def __init__(self, region: Region) -> None:
        self._region = region
        self._free_flow_traffic = region.counts.modelled(region.travel.flows)

    def at_free_flow(self, bridges: Ints, ways_round: list[WayRound], isolated: Bools) -> list[str]:
        """Return the doubts about each bridge and its way round, and about the trips of the `isolated` zones."""
        cautions = []
        for bridge, way_round in zip(bridges, ways_round, strict=True):
            cautions += self._about_match(bridge)
            cautions += self._about_traffic(bridge, self._free_flow_traffic, "at free flow")
            if self._region.matches[bridge].on_network and np.isnan(way_round.extra_km) and not isolated.any():
                cautions.append(
                    f"No way round {self._name(bridge)} was found, yet no zone is cut off. Its road may lead out of "
                    "the network, or to homes that have no zone of their own. Their loss is left out."
                )
        return cautions + self._about_merging(isolated)

    def with_congestion(self, bridges: Ints, delay_hours: float, gap: float) -> list[str]:
        """Return the doubts that congestion adds. `gap` is the relative gap that its equilibrium reached."""
        traffic = self._region.travel.all_zones
        assert traffic is not None
        modelled = self._region.modelled_traffic
        cautions = [line for bridge in bridges for line in self._about_traffic(bridge, modelled, "with congestion")]
        if gap > traffic.gap:
            cautions.append(
                f"The traffic did not settle: its gap is {gap:.2g}, and {traffic.gap:g} was asked for. "
                "Raise network.congestion.rounds."
            )
        if round(delay_hours) < 0:
            cautions.append(
                "With congestion the delay is below 0. Lost trips leave the roads emptier, a closure can ease a "
                "bottleneck, and a small figure is within the equilibrium's error. Do not take it for a benefit."
            )
        return cautions

    def _about_match(self, bridge: int) -> list[str]:
        match = self._region.matches[bridge]
        if not match.on_network:
            return [
                f"{self._name(bridge)} is on no road of the network, so the figures leave it out. "
                "Its effect is unknown, not zero."
            ]
        if match.confidence == "low":
            return [f"{self._name(bridge)} has a doubtful match, so the wrong road may be closed. Check its links."]
        if len(match.left_open):
            links = self._region.roads.name_links(match.left_open)
            return [f"{self._name(bridge)} may also carry links that stay open here ({links}). Check its links."]
        return []

    def _about_traffic(self, bridge: int, traffic: Floats, model: str) -> list[str]:
        modelled = traffic[bridge]
        counted = self._region.counts.counted[bridge]
        if modelled == 0:
            despite = f", though {count(counted)} vehicles a day are counted" if counted > 0 else ""
            return [f"{self._name(bridge)} has no modelled trips {model}{despite}. The delay to its users is left out."]
        if counted > 0 and max(modelled / counted, counted / modelled) > _MOST_FACTOR_FROM_COUNT:
            return [
                f"{self._name(bridge)} has {count(modelled)} modelled trips a day {model}, but {count(counted)} "
                f"vehicles are counted. Its effect is likely {'under' if modelled < counted else 'over'}stated."
            ]
        return []

    def _about_merging(self, isolated: Bools) -> list[str]:
        """Say where the trips lost are miscounted: a merged zone loses its trips only if its leader is cut off."""
        groups = self._region.travel.groups
        loses_trips = isolated[groups.leader][groups.of_zone]
        missed = int(np.sum(isolated & ~loses_trips))
        wrongly_lost = int(np.sum(loses_trips & ~isolated))
        cause = "as zones are merged for travel (network.max_zones). The people cut off are counted by every zone."
        cautions = []
        if missed:
            cautions.append(f"At free flow, the trips lost leave out {plural(missed, 'zone')} cut off, {cause}")
        if wrongly_lost:
            cautions.append(f"At free flow, the trips lost include {plural(wrongly_lost, 'zone')} not cut off, {cause}")
        return cautions

    def _name(self, bridge: int) -> str:
        return name_bridges(self._region.bridges.iloc[[bridge]])
