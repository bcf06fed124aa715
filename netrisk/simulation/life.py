"""From a study and its events to their service life: which occurrence model each event follows."""

import numpy as np
import pandas as pd

from netrisk.hazard.occurrence import RenewalProcess
from netrisk.losses.service_life import OccurrenceModel, ServiceLife, step_middles
from netrisk.perils.event_set import EventSet
from netrisk.problems import Notes, Severity, suggestion
from netrisk.study.lifecycle import Renewal
from netrisk.study.schema import Study

# The two Poisson processes come first among the occurrence models. The trends and renewal processes follow.
_STEADY = 0
_GROWING_WITH_CLIMATE = 1
# The shares of the life at which events are simulated. Floods find the weakest sites in the first few years.
_AGES_WITH_CORROSION = (0, 0.5, 1)
_AGES_WITH_FLOODS = (0, 0.04, 0.16, 0.5, 1)


def service_life_of(study: Study, events: EventSet, notes: Notes) -> ServiceLife:
    """Return the study's service life under some events."""
    if study.costs.per_crew:
        notes.warn("costs.per_crew has no effect over a service life: only a scenario counts the cost of having crews.")
    settings = study.lifecycle
    annual_rates = events.table["annual_rate"].to_numpy()
    models = [
        OccurrenceModel.poisson(settings.years),
        OccurrenceModel.poisson(settings.years, growth=settings.flood_growth),
    ]
    model_of_event = np.where(events.grows_with_climate, _GROWING_WITH_CLIMATE, _STEADY)

    for trend in events.rate_trends(step_middles(settings.years)):
        without_trend = models[model_of_event[trend.events[0]]]
        model_of_event[trend.events] = len(models)
        models.append(OccurrenceModel(relative_rate=without_trend.relative_rate * trend.relative_rate))

    for number, renewal in enumerate(settings.renewal, 1):
        unclaimed = events.table[model_of_event == _STEADY]
        rows = _renewal_events(study, f"lifecycle.renewal[{number}]", renewal, unclaimed)
        process = RenewalProcess(
            name=renewal.process,
            mean_years=1 / annual_rates[rows].sum(),
            cov=renewal.cov,
            elapsed_years=renewal.elapsed_years,
        )
        model_of_event[rows] = len(models)
        models.append(OccurrenceModel.of_renewal(settings.years, process))
        notes.warn(
            f"By the sampled events, the mean interval of {renewal.source} is {process.mean_years:,.0f} years.",
            Severity.ROUTINE,
        )

    return ServiceLife(
        years=settings.years,
        annual_rates=annual_rates,
        occurrence_models=models,
        model_of_event=model_of_event,
        ages=settings.years * np.array(_shares_of_life(study), float),
        traffic_growth=settings.traffic_growth,
    )


def _shares_of_life(study: Study) -> tuple[float, ...]:
    """Return when to simulate each event. Once is enough if nothing changes the bridges."""
    if study.flood:
        return _AGES_WITH_FLOODS
    return _AGES_WITH_CORROSION if study.lifecycle.corrosion else (0,)


def _renewal_events(study: Study, key: str, renewal: Renewal, earthquakes: pd.DataFrame) -> pd.Index:
    """Return the rows of the earthquakes that follow a renewal process. `key` is its place in the study."""
    from_source = earthquakes["source"].str.casefold() == renewal.source.casefold()
    if not from_source.any():
        hint = suggestion(renewal.source, earthquakes["source"].unique())
        raise study.error(f"{key}.source", f'no other source is named "{renewal.source}". {hint}')
    too_small = earthquakes["magnitude"] < renewal.min_magnitude  # never so for a scenario, whose magnitude is NaN
    rows = earthquakes.index[from_source & ~too_small]
    if rows.empty:
        raise study.error(f"{key}.min_magnitude", "the source has no earthquake so large.")
    return rows
