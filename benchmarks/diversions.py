"""Close four Bay Area freeways, as Northridge closed four, and print what the traffic does.

python -m benchmarks.diversions hayward_congested.toml
"""

import sys

import numpy as np
from threadpoolctl import threadpool_limits

import netrisk
from netrisk.analysis.scenario.scenario_sampling import Scenario
from netrisk.losses.money import daily_cost
from netrisk.recovery.service_levels import WORST_LEVEL
from netrisk.simulation.congestion.outages import Outages
from netrisk.simulation.congestion.state_solver import metrics_of

# Each is the busiest bridge whose name starts so: two amid city streets, and two with few ways round.
FREEWAYS = ("INTERSTATE 880 over", "U.S. HIGHWAY 101 over", "INTERSTATE 680 over", "STATE ROUTE 4 over")


def main(path: str) -> None:
    """Print each closure alone, and then all together, in the dollars of 1994."""
    scenario = Scenario(netrisk.load_study(path, {"costs.year": 1994}))
    names = scenario.region.bridges["name"]
    traffic = np.nan_to_num(scenario.region.modelled_traffic)
    chosen = [int(np.argmax(traffic * names.str.startswith(freeway))) for freeway in FREEWAYS]
    for bridges in [*([bridge] for bridge in chosen), chosen]:
        zeros = np.zeros(len(bridges), int)
        outages = Outages.of_bridges(np.array(bridges), zeros + WORST_LEVEL, start_day=zeros, end_day=zeros + 1)
        metrics = metrics_of(scenario.restoration.solver.solve(outages).losses)
        vehicles = traffic[bridges].sum()
        cost = daily_cost(metrics, scenario.restoration.criticality.prices)
        name = names.iloc[bridges[0]] if len(bridges) == 1 else "All four"
        given_up = (metrics["trips_forgone"] + metrics["trips_lost"]) / vehicles
        minutes = 60 * metrics["delay_hours"] / vehicles
        print(f"{name:<50}{vehicles:>9,.0f} vehicles, {minutes:4.1f} min each, {given_up:4.0%} given up, ${cost:,.0f}")


if __name__ == "__main__":
    with threadpool_limits(1):
        main(sys.argv[1])
