"""Set 1 of PEER report 2018/03, which tests PSHA programs: python -m benchmarks.peer DATA_FOLDER.

This prints the figures on PEER's tests in docs/validation.md.
The cases need Sadigh et al. (1997), which netrisk does not ship, so it is registered while they run.
"""

import sys
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline
from scipy.stats import norm

import netrisk
from benchmarks.ucerf3 import hazard_at, write_study
from netrisk.arrays import Floats
from netrisk.hazard.earthquake.models import MODELS
from netrisk.hazard.earthquake.motion import GmpeContext
from netrisk.hazard.earthquake.rupture import Sites
from netrisk.perils.earthquake.source_model import study_catalogue
from netrisk.problems import Notes

# The cases that a study can express, with enough earthquakes for each.
WHOLE_SIGMA = {"8a": 4000, "10": 60_000, "11": 60_000}
# The others, with the number of standard deviations at which they cut the ground motion; 0 is no scatter at all.
CUT_SIGMA = {"1": 0, "2": 0, "4": 0, "5": 0, "6": 0, "7": 0, "8b": 2, "8c": 3}
_MOMENT_RATE_NM = 3e10 * 25e3 * 12e3 * 0.002  # of fault 1
_BIN = 0.01


def _sadigh(_coefficients: object, at: GmpeContext) -> tuple[Floats, Floats, Floats]:
    """Return ln PGA on rock up to magnitude 6.5, with all its scatter within the event."""
    ln_median = -0.624 + at.magnitude - 2.1 * np.log(at.rrup_km + np.exp(1.29649 + 0.25 * at.magnitude))
    return ln_median + np.log(1.2) * (at.rake == 90), np.zeros(1), 1.39 - 0.14 * at.magnitude


def _magnitudes(case: str) -> tuple[Floats, Floats]:
    """Return a fault's magnitudes and their annual rates."""
    single = {"1": (6.5, 0.0028528077), "4": (6.0, 0.016980611)}
    if case not in ("5", "6", "7"):
        magnitude, rate = single.get(case, (6.0, 0.016042517))
        return np.array([magnitude]), np.array([rate])
    middles = np.arange(_BIN / 2, 6.5, _BIN)
    density = {
        "5": 10 ** (-0.9 * middles),
        "6": norm.pdf(middles, 6.2, 0.25),
        "7": 10 ** (-0.9 * np.where(middles < 5.95, middles, 4.95)) * (middles < 6.45),
    }[case]
    rates = density * _MOMENT_RATE_NM / (density @ 10 ** (1.5 * middles + 9.05))
    return middles[middles > 5], rates[middles > 5]


def _fault_source(case: str) -> str:
    magnitudes, rates = _magnitudes(case)
    # Fault 2's line is its top edge, 1 km deep. NRML gives the line where its plane meets the ground.
    east_deg = 1 / np.tan(np.radians(60)) / (111.32 * np.cos(np.radians(38.11)))
    lon, dip, top_km, rake = (-122 + east_deg, 60, 1, 90) if case == "4" else (-122, 90, 0, 0)
    return f"""<simpleFaultSource id="1" name="Fault"><simpleFaultGeometry>
        <posList>{lon} 38.2248 {lon} 38</posList><dip>{dip}</dip>
        <upperSeismoDepth>{top_km}</upperSeismoDepth><lowerSeismoDepth>12</lowerSeismoDepth></simpleFaultGeometry>
        <magScaleRel>PeerMSR</magScaleRel><ruptAspectRatio>2</ruptAspectRatio><rake>{rake}</rake>
        <arbitraryMFD><occurRates>{" ".join(map(str, rates))}</occurRates>
        <magnitudes>{" ".join(map(str, magnitudes))}</magnitudes></arbitraryMFD></simpleFaultSource>"""


def _area_source(case: str, checks: Path) -> str:
    outline = pd.read_csv(checks / "peer_set1_area.csv").to_numpy().ravel()
    depths_km = [5] if case == "10" else range(5, 11)
    depths = "".join(f'<hypoDepth probability="{1 / len(depths_km)}" depth="{km}"/>' for km in depths_km)
    a = np.log10(0.0395 / (10 ** (-0.9 * 5) - 10 ** (-0.9 * 6.5)))
    return f"""<areaSource id="1" name="Area"><areaGeometry><posList>{" ".join(map(str, outline))}</posList>
        <upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>12</lowerSeismoDepth></areaGeometry>
        <magScaleRel>PointMSR</magScaleRel><ruptAspectRatio>1</ruptAspectRatio>
        <truncGutenbergRichterMFD aValue="{a}" bValue="0.9" minMag="5" maxMag="6.5"/>
        <nodalPlaneDist><nodalPlane probability="1" strike="0" dip="90" rake="0"/></nodalPlaneDist>
        <hypoDepthDist>{depths}</hypoDepthDist></areaSource>"""


def compare(data: Path, case: str, events: int, folder: Path) -> pd.DataFrame:
    """Return by site and level PEER's annual probability, as `expected`, and netrisk's relative `error`."""
    checks = data / "reference" / "hazard_checks"
    table = pd.read_csv(checks / "peer_set1_results.csv", dtype={"case": str}).rename(columns={"site": "id"})
    table = table[table["case"] == case].drop(columns="case")
    sites = table[["id", "lon", "lat"]]
    expected = table.drop(columns=["lon", "lat"]).set_index("id").rename(columns=float)
    levels_g = expected.columns.to_numpy(float)

    source = _area_source(case, checks) if case in ("10", "11") else _fault_source(case)
    (folder / "sources.xml").write_text(f"<nrml><sourceModel>{source}</sourceModel></nrml>", encoding="utf-8")
    study = f"""
        [earthquake]
        gmpe = "Sadigh1997"
        vs30 = 760
        [sources]
        nrml = "sources.xml"
        events = {events}
        [hazard]
        ims = ["PGA"]"""
    with patch.dict(MODELS, Sadigh1997=replace(MODELS["BSSA14"], name="Sadigh1997", equations=_sadigh)):
        if case in WHOLE_SIGMA:
            rates = _rates_from_curves(hazard_at(sites, study, folder), levels_g)
        else:
            rates = _rates_from_catalogue(write_study(sites, study, folder), sites, levels_g, CUT_SIGMA[case])
    return pd.DataFrame({"expected": expected.stack(), "error": (-np.expm1(-rates) / expected - 1).stack()})


def _rates_from_curves(results: netrisk.Results, levels_g: Floats) -> Floats:
    """Interpolate curves.csv to PEER's levels, by a spline in logarithms."""
    splines = [
        CubicSpline(np.log(curve["level_g"]), np.log(curve["annual_rate"]))
        for _id, curve in results.tables["curves"].groupby("id", sort=False)
    ]
    return np.exp([spline(np.log(levels_g)) for spline in splines])


def _rates_from_catalogue(study: Path, table: pd.DataFrame, levels_g: Floats, cut: float) -> Floats:
    """Sum netrisk's earthquakes and distances here, with a scatter that netrisk does not offer."""
    sites = Sites(lon=table["lon"].to_numpy(), lat=table["lat"].to_numpy(), vs30=np.full(len(table), 760.0))
    catalogue = study_catalogue(netrisk.load_study(study), sites, Notes())
    rates = np.zeros((len(table), len(levels_g)))
    for rupture, rate in zip(catalogue.ruptures, catalogue.rates, strict=True):
        ln_median, _tau, sigma = _sadigh(None, rupture.seen_from(sites))
        epsilon = (np.log(levels_g) - ln_median[:, None]) / sigma
        rates += rate * (np.maximum(1 - norm.cdf(epsilon) / norm.cdf(cut), 0) if cut else epsilon < 0)
    return rates


def main(data: Path) -> None:
    """Print each case's greatest error, above several annual probabilities."""
    for case, events in (WHOLE_SIGMA | dict.fromkeys(CUT_SIGMA, 20_000)).items():
        with TemporaryDirectory() as folder:
            found = compare(data, case, events, Path(folder))
        for least in (1e-3, 1e-4, 1e-5, 1e-6, 0):
            errors = found["error"][found["expected"] > least].abs()
            beyond = (errors > 0.05).sum()
            print(f"Case {case}, above {least:g}: at most {errors.max():.1%}; {beyond} of {len(errors)} beyond 5%")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
