"""Time correlated fields at many sites beside a dense Cholesky factor, and measure their error.

python -m benchmarks.fields [SITES]
"""

import resource
import sys
import time

import numpy as np
from scipy.linalg import cholesky
from scipy.spatial.distance import cdist

from netrisk.geometry import cartesian_km
from netrisk.hazard.earthquake.correlation import RANGES_KM, baker_jayaram
from netrisk.hazard.earthquake.fields import within_event

FIELDS = 1_000
DENSE_SITES = 10_000
PERIODS_S = (0.3, 1.0)
MODEL = "JayaramBaker2009"
BINS_KM = (0, 0.5, 1, 2, 4, 7, 10, 15, 20, 30, 50, 100, 1000)


def main(sites: int = 20_000) -> None:
    """Draw fields over 60 towns and the country between them."""
    rng = np.random.default_rng(1)
    lon, lat = rng.uniform(0, 3, (2, sites))
    town = rng.integers(60, size=sites * 2 // 3)
    lon[-len(town) :], lat[-len(town) :] = np.array([lon[town], lat[town]]) + rng.normal(0, 0.04, (2, len(town)))

    start = time.perf_counter()
    residuals = within_event(MODEL, PERIODS_S, lon, lat)
    fields = np.array([residuals.draw(rng).astype(np.float32) for _ in range(FIELDS)])
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print(f"netrisk, {sites:,} sites, two periods: {time.perf_counter() - start:.1f} s, {gigabytes:.2f} GB")

    points, some = cartesian_km(lon, lat), rng.choice(sites, 600, replace=False)
    apart = cdist(points[some], points).ravel()
    ring = np.searchsorted(BINS_KM, apart)
    for k, period in enumerate(PERIODS_S):
        error = (fields[:, k, some].T @ fields[:, k] / FIELDS).ravel() - np.exp(-3 * apart / RANGES_KM[MODEL](period))
        worst = np.abs(np.bincount(ring, error) / np.bincount(ring)).max()
        print(f"  {period} s: the mean correlation at any distance is within {worst:.4f} of the model's")
    print(f"  between periods {np.mean(fields[:, 0] * fields[:, 1]):.3f}, against {baker_jayaram(*PERIODS_S):.3f}")

    start = time.perf_counter()
    near = points[:DENSE_SITES]
    cholesky(np.exp(-3 * cdist(near, near) / RANGES_KM[MODEL](PERIODS_S[-1])), lower=True) @ rng.standard_normal(
        (len(near), FIELDS)
    )
    print(f"dense Cholesky, {len(near):,} sites, one period: {time.perf_counter() - start:.1f} s")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
