"""Check the estimated distance of detours against the routes: python -m benchmarks.detours STUDY [SAMPLES].

For each sample, every trip is routed on some days, with the links that are then closed. Each day stands for the time
until the next. This prints the extra km for each hour of delay, as netrisk estimates it and as the routes give it.
"""

import sys

import numpy as np

import netrisk
from netrisk.analysis.scenario.scenario_sampling import Scenario
from netrisk.network.detour_distance import RouteMeter

DAYS = np.array([0, 3, 15, 30, 60, 120, 240, 480, 730])


def main(path: str, samples: str = "20") -> None:
    """Print both figures."""
    scenario = Scenario(netrisk.load_study(path, {"fragility.model": "auto"}))
    travel = scenario.region.travel
    links = scenario.region.roads.links
    meter = RouteMeter(travel.graph, links["time_min"].to_numpy(), links["length_km"].to_numpy(), travel.nodes)
    routed = np.zeros(2)  # vehicle-km and vehicle-hours
    for sample in range(int(samples)):
        history, _ = scenario.restoration.repair(scenario.sequence.draw(1, sample))
        restrictions = history.restrictions
        for day, days_long in zip(DAYS, np.diff(DAYS), strict=False):
            closed = restrictions.link[restrictions.closed_to_public & restrictions.in_force(day + days_long / 2)]
            if len(closed):
                extras = [meter.extra(zone, trips, closed) for zone, trips in enumerate(travel.trips)]
                routed += days_long * np.sum(extras, axis=0)
    estimate = scenario.restoration.criticality.prices.km_per_delay_hour
    print(f"km for each hour of delay: estimated {estimate:.1f}, on the routes {routed[0] / routed[1]:.1f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
