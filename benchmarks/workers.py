"""Measure the samples a second on one core and on two, without the start: python -m benchmarks.workers STUDY."""

import sys
import time

from threadpoolctl import threadpool_limits

import netrisk
from netrisk.analysis.scenario.scenario_sampling import Scenario
from netrisk.montecarlo.execution import Execution

SAMPLES = 300


def main(path: str) -> None:
    """Print both rates."""
    scenario = Scenario(netrisk.load_study(path))
    scenario.simulate(range(1))  # loads the compiled kernels
    rates = []
    for workers in (1, 2):
        start = time.perf_counter()
        Execution(scenario, "", threads_help=True, workers=workers).gather(Scenario.simulate, SAMPLES, step="")
        rates.append(SAMPLES / (time.perf_counter() - start))
    print(f"{rates[0]:.1f} and {rates[1]:.1f} samples a second: {rates[1] / rates[0]:.2f} times the rate")


if __name__ == "__main__":
    with threadpool_limits(1):
        main(sys.argv[1])
