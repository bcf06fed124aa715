"""Predicted against observed damage, as the tables of `netrisk calibrate`."""

import numpy as np
import pandas as pd

from netrisk.analysis.calibrate.past_earthquake import UNCALIBRATED, PastEarthquake
from netrisk.arrays import Floats
from netrisk.output.layers import point_layer
from netrisk.study.observed import Calibration
from netrisk.vulnerability.calibration import SHIFTS
from netrisk.vulnerability.calibration_fit import Prediction, brier_scores
from netrisk.vulnerability.damage import COMPLETE, STATES

BAND_EDGES_G = [0, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, np.inf]  # of the median Sa(1.0 s)
_SCORE_OF_P95 = 1.645  # of the standard normal distribution
_DAMAGED_STATES = list(STATES[1:])
_COUNTS = ["observations", "observed", "calibrated", "uncalibrated", "hazus"]


def factor_table(file: Calibration) -> pd.DataFrame:
    """List the factor on each median and the added dispersion, with their 90% intervals."""
    tables = []
    fits = {"archetypes": file.of_archetypes} if file.archetypes else {}
    for curves, fit in (fits | {"Hazus": file.of_hazus}).items():
        half_width = _SCORE_OF_P95 * np.sqrt(np.diagonal(fit.covariance))
        values = np.array(fit.mean) + np.outer([0, -1, 1], half_width)  # by estimate, low and high
        values[:, SHIFTS] = np.exp(values[:, SHIFTS])
        table = pd.DataFrame(values.T, columns=["estimate", "estimate_p05", "estimate_p95"])
        table.insert(
            0, "parameter", [*(f"factor on the {state} median" for state in _DAMAGED_STATES), "added dispersion"]
        )
        table.insert(0, "curves", curves)
        tables.append(table)
    return pd.concat(tables, ignore_index=True)


def comparison_tables(
    events: list[PastEarthquake], calibrated: list[tuple[Prediction, Prediction]], left_out: list[Floats] | None
) -> dict[str, pd.DataFrame]:
    """Set three models beside what was observed.

    By event, `calibrated` has the predictions by observation and by bridge, and `left_out` those of each
    observation in the cross-validation.
    """
    observations = []
    totals = []
    places = []
    for event, predictions in zip(events, calibrated, strict=True):
        models = {
            "calibrated": predictions,
            "uncalibrated": event.predict(event.as_assigned(UNCALIBRATED, UNCALIBRATED)),
            "hazus": event.predict(event.published_hazus()),
        }
        observations.append(_long_table(event, {name: both[0].exceedance for name, both in models.items()}))
        totals += _total_rows(event, {name: both[1].exceedance for name, both in models.items()})
        places.append(_places(event, models["calibrated"][0].exceedance))

    tables = {}
    long = pd.concat(observations, ignore_index=True)
    if len(long):
        tables["by_shaking"] = _summed(long, "sa10_from_g")
        tables["by_class"] = _summed(long, "fragility")
        tables["bridges"] = point_layer(pd.concat(places, ignore_index=True))
    if totals:
        tables["totals"] = pd.DataFrame(totals)
    if left_out:
        cross_validated = np.concatenate(left_out)
        tables["brier_scores"] = _brier_table(events, long, cross_validated)
        tables["bridges"]["p_damaged_left_out"] = cross_validated[:, 0]
    return tables


def _long_table(event: PastEarthquake, models: dict[str, Floats]) -> pd.DataFrame:
    """Return a row for each observation and damaged state, with whether it was reached and each model's chance."""
    first = event.first_bridge.to_numpy()
    band = np.searchsorted(BAND_EDGES_G, event.sa10_g[first], side="right") - 1
    reached = event.observations["state"].to_numpy()[:, None] > np.arange(COMPLETE)
    columns = {
        "event": event.name,
        "sa10_from_g": np.repeat(np.take(BAND_EDGES_G, band), COMPLETE),
        "fragility": np.repeat(event.shaken.assigned.model[first], COMPLETE),
        "at_least": pd.Categorical(np.tile(_DAMAGED_STATES, len(first)), _DAMAGED_STATES),
        "observations": 1,
        "observed": reached.ravel().astype(int),
    }
    return pd.DataFrame(columns | {name: chances.ravel() for name, chances in models.items()})


def _summed(long: pd.DataFrame, key: str) -> pd.DataFrame:
    sums = long.groupby(["event", key, "at_least"], observed=True)[_COUNTS].sum().reset_index()
    return sums.astype({"at_least": "str"})


def _total_rows(event: PastEarthquake, models: dict[str, Floats]) -> list[dict[str, object]]:
    rows: list[dict[str, object]] = []
    for given, total in zip(event.settings.totals, event.totals, strict=True):
        among = "; ".join(f"{column} = {', '.join(map(_as_typed, values))}" for column, values in given.where.items())
        expected = {name: chances[total.members, total.state - 1].sum() for name, chances in models.items()}
        about = {"event": event.name, "among": among or "all", "at_least": given.at_least}
        rows.append(about | {"observations": total.members.sum(), "observed": total.observed} | expected)
    return rows


def _as_typed(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def _places(event: PastEarthquake, chances: Floats) -> pd.DataFrame:
    first = event.first_bridge.to_numpy()
    return pd.DataFrame(
        {
            "event": event.name,
            "id": event.observations["id"].astype("str"),
            "name": event.bridges["name"].to_numpy()[first],
            "state": np.take(STATES, event.observations["state"].to_numpy()),
            "is_stand_in": event.observations["is_stand_in"],
            "fragility": event.shaken.assigned.model[first],
            "median_sa10_g": event.sa10_g[first],
            "p_damaged": chances[:, 0],
            "lon": event.bridges["lon"].to_numpy()[first],
            "lat": event.bridges["lat"].to_numpy()[first],
        }
    )


def _brier_table(events: list[PastEarthquake], long: pd.DataFrame, cross_validated: Floats) -> pd.DataFrame:
    """Score the calibration on observations that it was not fitted to, beside the models that were fitted to none."""
    state = np.concatenate([event.observations["state"] for event in events])
    scores = {"at_least": _DAMAGED_STATES, "brier_calibrated": brier_scores(cross_validated, state)}
    for name in ("uncalibrated", "hazus"):
        scores[f"brier_{name}"] = brier_scores(long[name].to_numpy().reshape(-1, COMPLETE), state)
    return pd.DataFrame(scores)
