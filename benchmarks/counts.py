"""Cross-validate `gravity.fit_to_counts`: each quarter of the counts is left out of a fit in turn, and predicted.

python -m benchmarks.counts hayward_congested.toml
"""

import sys
from copy import copy

import numpy as np
from threadpoolctl import threadpool_limits

import netrisk
from netrisk.problems import Notes
from netrisk.region.assemble import load_region
from netrisk.region.plausibility.bridge_roles import BUSY_VEHICLES
from netrisk.region.usual_traffic import with_all_zones

FOLDS = 4


def main(path: str) -> None:
    """Print the root mean square error on busy bridges, as a share of their mean count."""
    region = load_region(netrisk.load_study(path, {"gravity.fit_to_counts": False}), Notes())
    study = netrisk.load_study(path, {"gravity.fit_to_counts": True})
    counted = region.counts.counted
    fold = np.random.default_rng(2).permutation(len(counted)) % FOLDS
    predicted = np.zeros(len(counted))
    for left_out in range(FOLDS):
        counts = copy(region.counts)
        counts.counted = np.where(fold == left_out, np.nan, counted)
        travel = with_all_zones(study, region.travel, region.roads, region.zones, None, counts, Notes())
        predicted[fold == left_out] = counts.modelled(travel.modelled_flows)[fold == left_out]

    busy = region.counts.usable & (counted > BUSY_VEHICLES)
    cases = [("not fitted", region.modelled_traffic, busy), ("left out", predicted, busy)]
    cases += [(f"  quarter {k + 1}", predicted, busy & (fold == k)) for k in range(FOLDS)]
    for name, modelled, among in cases:
        error = np.sqrt(np.mean((modelled - counted)[among] ** 2)) / counted[among].mean()
        print(f"{name:<12}{among.sum():>6,} bridges {error:6.1%}")


if __name__ == "__main__":
    with threadpool_limits(1):
        main(sys.argv[1])
