"""Set the modelled hydraulic collapses of ordinary inventories beside those observed in the United States.

python -m benchmarks.flood_collapses DATA_FOLDER

The inventories are real, with their scour ratings. Their rivers are not known, so each is as large as its bridge's
length suggests, and every other value is a default.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import netrisk
from netrisk.perils.flood.flooded_bridges import FloodedBridges
from netrisk.problems import Notes
from netrisk.region.assemble import load_bridge_stock

INVENTORIES = {"bay_area/bridges.csv": {"units": "us"}, "nbi/nbi_2025.txt": {}, "nbi/nbi_2010.txt": {}}
RIVER = {"discharges_m3s": {"2": 3000, "10": 6000, "100": 10_000}, "area_km2": 50_000}
OBSERVED_RATE = 1.52e-4  # a year, for a bridge over water: Cook, Barr & Halling (2014)
LIFE_YEARS = 75
LIVES = 600
BANDS_YEARS = (0, 10, 100, 1000, np.inf)


def collapses(bridges: FloodedBridges, rng: np.random.Generator) -> pd.DataFrame:
    """Return a row for each collapse of many lives: the return period of its flood, and its cause.

    A site can fail only in a flood that is greater than all before it, so only those are followed.
    """
    count = len(bridges.waterways.rows)
    rows = []
    for _ in range(LIVES):
        sites = bridges.draw_sites(rng)
        year = np.zeros(count)
        flood_years = np.ones(count)
        standing = np.ones(count, bool)
        while standing.any():
            year += flood_years * rng.standard_exponential(count)  # the wait for a greater flood
            flood_years /= rng.random(count)
            standing &= year < LIFE_YEARS
            modes = bridges.modes_at(sites, flood_years, protection=None)
            cause = np.select([modes.undermined, modes.swept_off], ["scour", "deck"], "pier")
            fell = standing & modes.collapsed
            rows += zip(flood_years[fell], cause[fell], strict=True)
            standing &= ~fell
    return pd.DataFrame(rows, columns=["years", "cause"])


def shares_by_band(years: pd.Series) -> str:
    """Write the shares of some return periods in each of `BANDS_YEARS`, and their median."""
    counts, _ = np.histogram(years, BANDS_YEARS)
    return " ".join(f"{count / len(years):4.0%}" for count in counts) + f"  median {years.median():,.0f} years"


def main(data: Path) -> None:
    """Print each inventory's yearly rate and the return periods of its collapses, and then the observed ones."""
    for file, options in INVENTORIES.items():
        study = netrisk.load_study({"bridges": {"file": data / file, **options}, "flood": {"river": RIVER}})
        bridges = FloodedBridges(study, study.flood, load_bridge_stock(study, Notes()).bridges, Notes())
        count = len(bridges.waterways.rows)
        fallen = collapses(bridges, np.random.default_rng(1))
        causes = fallen["cause"].value_counts(normalize=True).round(2).to_dict()
        print(f"{file}: {count} over water, {len(fallen) / (LIVES * LIFE_YEARS * count):.1e} a year; {causes}")
        print(f"  {shares_by_band(fallen['years'])}")

    observed = pd.read_csv(data / "observed" / "flood_collapses.csv")
    print(f"Observed: {OBSERVED_RATE:.1e} a year; {observed['FAIL_CAUS_CODE'].value_counts().to_dict()}")
    for label, column in (("daily flows", "T_FAIL_D_HECD_USGS"), ("peaks", "T_FAIL_IP_HECP_USGS")):
        years = observed[column].dropna()
        print(f"  {shares_by_band(years)}, by the {label} of {len(years)} collapses")


if __name__ == "__main__":
    main(Path(sys.argv[1]) / "data")
