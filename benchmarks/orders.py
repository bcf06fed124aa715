"""Measure the optimised order against each rule: python -m benchmarks.orders STUDY [MAPS [CREWS]]."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import netrisk
from netrisk.analysis.scenario.scenario_sampling import Scenario
from netrisk.montecarlo.cores import core_count
from netrisk.recovery.history import PlanningState
from netrisk.recovery.priorities import RULES, repair_order
from netrisk.vulnerability.damage import COMPLETE

PLAIN_TIMES = {"recovery.times": "wu"}  # so that the order alone decides when a bridge reopens


def one_map(scenario: Scenario, unlimited: Scenario, sample: int) -> dict[str, float]:
    """Return the days of performance that each order loses."""
    restoration = scenario.restoration
    planner = restoration.planner
    event = scenario.sequence.draw(scenario.study.run.seed, sample)[0]
    damage = event.sample_damage(restoration.intact).damage
    situation = PlanningState(day=0, spent=0, blocked=restoration.closures.debris(damage.state == COMPLETE))
    orders = {rule: repair_order(rule, damage, planner.priority_inputs) for rule in RULES}
    start = time.thread_time()
    orders["optimised"] = planner.optimised_order(damage, situation)
    seconds = time.thread_time() - start
    lost = {name: planner.evaluate(order, damage, situation).loss for name, order in orders.items()}
    bound = unlimited.restoration.planner.evaluate(orders["listed"], damage, situation).loss
    return lost | {"best rule": min(lost[rule] for rule in RULES), "unlimited crews": bound, "seconds": seconds}


def main(path: str, maps: str = "20", crews: str = "") -> None:
    """Print by how much less the optimised order loses, and the most that any order could gain."""
    settings: dict[str, object] = {"recovery.priority": "optimised", **PLAIN_TIMES}
    if crews:
        settings["recovery.crews"] = int(crews)
    scenario = Scenario(netrisk.load_study(path, settings))
    unlimited = Scenario(netrisk.load_study(path, {"recovery.crews": len(scenario.region.bridges), **PLAIN_TIMES}))
    with ThreadPoolExecutor(core_count(None)) as pool:
        lost = pd.DataFrame(pool.map(lambda sample: one_map(scenario, unlimited, sample), range(int(maps))))
    gains = {f"over {name}": 1 - lost["optimised"] / lost[name] for name in [*RULES, "best rule"]}
    gains["unlimited crews over the best rule"] = 1 - lost["unlimited crews"] / lost["best rule"]
    print((100 * pd.DataFrame(gains)).agg(["mean", "sem", "min", "max"]).T.round(1))
    print(f"Core-seconds for a map: median {np.median(lost['seconds']):.0f}, greatest {lost['seconds'].max():.0f}")


if __name__ == "__main__":
    with threadpool_limits(1):
        main(*sys.argv[1:])
