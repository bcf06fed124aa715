"""Write a made-up state of about 300,000 links, 20,000 bridges and 500 zones: python -m benchmarks.state DIR.

Its roads are a full grid, which is harder for a contraction hierarchy than any real network of that size.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

SIDE, STEP_DEGREES, BRIDGES, ZONES = 275, 0.01, 20_000, 500
STUDY = """name = "A made-up state"
bridges = { file = "bridges.csv", state = "CA" }
roads = { file = "roads.csv", nodes = { file = "nodes.csv" } }
zones = { file = "zones.csv" }
facilities = { file = "hospitals.csv" }
network = { max_zones = 500 }
earthquake = { magnitude = 7.5, trace = [[0.9, 1.0], [1.6, 1.5]], vs30 = 360 }
recovery = { crews = 200 }
run = { samples = 100 }
"""


def main(folder: Path) -> None:
    """Write the files and their study."""
    rng, grid = np.random.default_rng(1), np.arange(SIDE**2).reshape(SIDE, SIDE)
    at = (np.indices(grid.shape).reshape(2, -1).T + rng.uniform(-0.25, 0.25, (grid.size, 2))) * STEP_DEGREES
    tail = np.concatenate([grid[:, :-1], grid.T[:, :-1]]).ravel()
    head = np.concatenate([grid[:, 1:], grid.T[:, 1:]]).ravel()
    line = np.repeat(np.tile(np.arange(SIDE), 2), SIDE - 1)
    speed = np.select([line % 25 == 0, line % 5 == 0], [110, 70], 45)
    on = rng.choice(len(tail), BRIDGES, replace=False)
    middle, spans = (at[tail[on]] + at[head[on]]) / 2, rng.integers(1, 6, BRIDGES)
    bridges = {"lon": middle[:, 0], "lat": middle[:, 1], "year": rng.integers(1950, 2020, BRIDGES), "spans": spans}
    bridges |= {"length_m": 22 * spans, "max_span_m": 24, "width_m": 12, "skew_deg": 0}
    bridges |= {"material": rng.integers(1, 7, BRIDGES), "design": rng.choice([1, 2, 5], BRIDGES)}
    tables = {
        "nodes": {"lon": at[:, 0], "lat": at[:, 1]},
        "roads": {"from": tail, "to": head, "speed_kmh": speed, "two_way": True},
        "bridges": bridges,
        "zones": {"node": rng.choice(grid.size, ZONES, replace=False), "population": rng.integers(2000, 40_000, ZONES)},
        "hospitals": {"node": rng.choice(grid.size, 100, replace=False)},
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, columns in tables.items():
        pd.DataFrame(columns).to_csv(folder / f"{name}.csv", index_label="id", float_format="%.6f")
    (folder / "study.toml").write_text(STUDY)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
