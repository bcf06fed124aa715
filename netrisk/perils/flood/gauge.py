"""A study's [flood.river]: the flood frequency at one place, from which that at every crossing is scaled."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from netrisk.arrays import Floats
from netrisk.formats.peaks import read_peaks
from netrisk.hazard.flood.frequency import (
    LEAST_YEARS,
    ORDINARY_YEARS,
    LogPearson3,
    PiecewiseLognormal,
    fit_peaks,
    low_outliers,
    scale_by_drainage_area,
)
from netrisk.problems import Notes, plural
from netrisk.study.water import Flood, River

# The return periods at which flows are computed. Others are interpolated between them.
YEARS = (1.01, 1.1, 1.25, 1.5, 2, 3, 5, 7, 10, 15, 25, 35, 50, 70, 100, 150, 200, 300, 500, 700, 1e3, 2e3, 5e3, 1e4)
# A record supports return periods of up to so many times its length. An assumption.
_SUPPORTED_RECORD_LENGTHS = 2.0


@dataclass(frozen=True)
class Gauge:
    """Discharge by return period at one place, and by drainage area at others."""

    settings: River
    curve: LogPearson3 | PiecewiseLognormal
    years: Floats  # `YEARS`, and those of the scenario and of the bridges' design
    area_km2: float | None  # None if neither the study nor a terrain model gives it
    peaks_m3s: Floats | None  # the record to which the curve was fitted, if any

    def discharge_m3s(self, years: Floats, area_km2: Floats) -> Floats:
        """Return discharges. Axes: return period, place. If the gauge has no area, every place has its discharge."""
        at_gauge_m3s = self.curve.discharge_m3s(np.maximum(years, LEAST_YEARS))
        if self.area_km2 is None:
            return np.outer(at_gauge_m3s, np.ones(len(area_km2)))
        return scale_by_drainage_area(at_gauge_m3s, self.area_km2, area_km2, self.settings.area_exponent)

    def table(self) -> pd.DataFrame:
        """Return the fitted curve, and the record at Weibull's plotting positions: T = (N + 1) / rank."""
        tables = [_frequency_rows(self.years, self.curve.discharge_m3s(self.years), "fitted")]
        if self.peaks_m3s is not None:
            count = len(self.peaks_m3s)
            rank = np.arange(count, 0, -1)
            tables.append(_frequency_rows((count + 1) / rank, np.sort(self.peaks_m3s), "seen"))
        return pd.concat(tables, ignore_index=True)


def read_gauge(flood: Flood, river: River, notes: Notes) -> Gauge:
    """Fit a record of annual peaks, or else join the discharges that the study gives."""
    curve: LogPearson3 | PiecewiseLognormal
    if river.peaks:
        peaks_m3s = read_peaks(river.peaks, notes)
        curve = fit_peaks(peaks_m3s, skewed=river.peaks.distribution == "log_pearson3")
        supported_years = _SUPPORTED_RECORD_LENGTHS * len(peaks_m3s)
        outlier_count = int(low_outliers(peaks_m3s).sum())
        if outlier_count:
            outliers = plural(outlier_count, "very low peak")
            notes.warn(f"{river.peaks.file.name}: {outliers} counted as a year without a flood.")
    else:
        assert river.discharges_m3s
        peaks_m3s = None
        given_years, given_m3s = np.array(sorted(river.discharges_m3s.items())).T
        curve = PiecewiseLognormal(years=given_years, given_m3s=given_m3s)
        supported_years = given_years[-1]
    if flood.return_period and flood.return_period > supported_years:
        notes.warn(f"Discharges beyond {supported_years:,g} years are extrapolated, and very uncertain.")

    study_years = [flood.return_period or ORDINARY_YEARS, flood.channel.design_years]
    years = np.union1d(YEARS, np.maximum(study_years, LEAST_YEARS))
    return Gauge(settings=river, curve=curve, years=years, area_km2=river.area_km2, peaks_m3s=peaks_m3s)


def _frequency_rows(years: Floats, discharge_m3s: Floats, kind: str) -> pd.DataFrame:
    return pd.DataFrame({"return_period_years": years, "discharge_m3s": discharge_m3s, "kind": kind})
