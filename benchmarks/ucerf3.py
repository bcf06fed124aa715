"""The Bay Area's fault hazard against UCERF3's: python -m benchmarks.ucerf3 DATA_FOLDER.

This prints the figures on fault hazard in docs/validation.md.
"""

import re
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import geopandas as gpd
import pandas as pd

import netrisk

RETURN_PERIODS = [225, 475, 975, 2475]
# UCERF3's faults have only ruptures that fill their depth. It counts smaller earthquakes with its grid.
LARGE_ONLY = "min_magnitude = 6.3"
OPTIONS = (LARGE_ONLY, "break_together = false", "max_rupture_km = 250", "max_rupture_km = 1000")
# UCERF3's names that differ from the layer's by more than their spelling.
RENAMED = {
    "Calaveras (So) - Paicines extension 2011 CFM": "Calaveras (south, Paicines)",
    "Collayami 2011 CFM": "Collayomi",
    "Hunting Creek - Bartlett Springs connector 2011": "Hunting Creek - Bartlett Springs (connector)",
    "Point Reyes 2011 connector": "Point Reyes (connector)",
    "San Andreas (Creeping Section) 2011 CFM": "San Andreas (Creeping)",
}
_SPELLINGS = {"no": "north", "so": "south", "central": "center", "mts": "mountains"}
_IGNORED_WORDS = ("2011", "cfm", "alt1", "thrust")


def write_study(sites: pd.DataFrame, study: str, folder: Path) -> Path:
    """Complete a study that ends within [hazard], with a bridge at each site's `id`, `lon` and `lat`."""
    sites.assign(spans=1, length_m=30, width_m=10, year=1990).to_csv(folder / "sites.csv", index=False)
    path = folder / "hazard.toml"
    path.write_text(f'format = 1\n[bridges]\nfile = "sites.csv"\n{study}\ncells = 2\nfields = 0\n', encoding="utf-8")
    return path


def hazard_at(sites: pd.DataFrame, study: str, folder: Path) -> netrisk.Results:
    """Run `netrisk hazard` on such a study."""
    return netrisk.hazard_maps(netrisk.load_study(write_study(sites, study, folder)), workers=1)


def with_aseismicity(data: Path, folder: Path) -> Path:
    """Write the USGS's layer with a column of UCERF3's aseismicity, joined by name."""
    layer = gpd.read_file(data / "data" / "bay_area" / "faults.geojson")
    sections = pd.read_csv(data / "reference" / "hazard_checks" / "ucerf3_bay_area_sections.csv")
    by_name = sections["aseismicity_mean"].set_axis(sections["section"].replace(RENAMED).map(_plain_name))
    layer["aseismicity"] = layer["FaultName"].map(_plain_name).map(by_name)
    layer.to_file(folder / "faults.geojson")
    return folder / "faults.geojson"


def _plain_name(name: str) -> str:
    words = [word.lstrip("0") for word in re.findall(r"\w+", name.lower())]
    return " ".join(_SPELLINGS.get(word, word) for word in words if word not in _IGNORED_WORDS)


def ratios_to_ucerf3(data: Path, layer: Path, folder: Path, options: str = "", events: int = 4000) -> pd.DataFrame:
    """Return netrisk's shaking over that of UCERF3's faults. Axes: site and measure, return period."""
    reference = pd.read_csv(data / "reference" / "hazard_checks" / "ucerf3_bssa14_return_periods.csv")
    reference = reference[reference["sources"] == "faults"].rename(columns={"site": "id", "imt": "im"})
    study = f"""
        [earthquake]
        vs30 = 760
        [sources]
        events = {events}
        [sources.faults]
        file = '{layer.resolve()}'
        {options}
        [hazard]
        return_periods = {RETURN_PERIODS}"""
    results = hazard_at(reference[["id", "lon", "lat"]].drop_duplicates(), study, folder)
    found = results.tables["return_periods"].pivot_table("level_g", ["id", "im"], "return_period_years")
    expected = reference.set_index(["id", "im"])[[f"g_{years}yr" for years in RETURN_PERIODS]]
    return found / expected.set_axis(found.columns, axis=1)


def main(data: Path) -> None:
    """Print the ratios, with and without creep and joint ruptures."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        layer = data / "data" / "bay_area" / "faults.geojson"
        cases = {"The defaults": (layer, ""), "With aseismicity": (with_aseismicity(data, folder), "")}
        cases |= {options: (layer, options) for options in OPTIONS}
        for title, (faults, options) in cases.items():
            ratios = ratios_to_ucerf3(data, faults, folder, options)
            print(f"\n{title}\n{ratios.round(3)}\n{ratios.agg(['min', 'max']).round(2)}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
