"""`netrisk infer`: the distribution of connectivity loss on a small network, as in Gehl & D'Ayala (2018), §4.2.

`simulation.earthquake_closures` and `simulation.flood_closures` give each bridge's probability of being closed, and
`losses.closure_sets` sums over every set of closures that fits the evidence.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from netrisk.arrays import Bools, Floats
from netrisk.formats.cells import find_ids
from netrisk.losses.closure_sets import ClosurePosterior, all_closure_sets, exact_posterior
from netrisk.network.changes import Changes
from netrisk.network.sums import gehl_dayala_connectivity_loss
from netrisk.network.travel import travel_sums
from netrisk.output.background import background_layers
from netrisk.output.layers import point_layer, traffic_layer
from netrisk.output.provenance import provenance
from netrisk.output.results import Results
from netrisk.problems import InputError, suggestion
from netrisk.simulation.earthquake_closures import earthquake_closures, no_earthquake
from netrisk.simulation.exposure import Exposure, warn_of_free_flow
from netrisk.simulation.flood_closures import flood_closures, no_flood
from netrisk.simulation.multi_hazard_bias import multi_hazard_bias
from netrisk.simulation.restoration import Restoration
from netrisk.study.schema import Study

MOST_BRIDGES = 16  # which have 65,536 sets of closures; each further bridge doubles the work


def infer(
    study: Study,
    *,
    magnitude: tuple[float, float] | None = None,
    earthquake: bool = True,
    flood_years: float | None = None,
    closed: Sequence[str] = (),
    still_open: Sequence[str] = (),
    overlaps: bool = False,
) -> Results:
    """Give the chances after one earthquake, one flood, or an earthquake on an unrepaired flood, and some evidence.

    `magnitude` is the range in which the earthquake's lies, and `flood_years` the flood's return period. `closed` and
    `still_open` are the ids of bridges that were seen to be so. `overlaps` adds the table "bias", which takes no
    evidence.
    """
    if overlaps and (magnitude or flood_years or closed or still_open or not earthquake):
        raise InputError("--overlaps sums over all earthquakes and floods, so it cannot be given with evidence.")
    with threadpool_limits(1):
        exposure = Exposure(study)
        warn_of_free_flow(study, exposure.notes, "infer")
        bridges = exposure.region.bridges
        count = len(bridges)
        if count > MOST_BRIDGES:
            raise study.error("bridges", f"exact inference takes up to {MOST_BRIDGES} bridges, not {count:,}.")
        crosses_a_road = any(len(match.under) for match in exposure.region.matches)
        if crosses_a_road or flood_years or overlaps:
            exposure.notes.warn("Only closed bridges cut the network here: not debris, nor water on the roads.")

        closure_sets = all_closure_sets(count)
        set_losses = _connectivity_losses(exposure.restoration, closure_sets)
        fits_closed = closure_sets[:, _rows_of(closed, bridges)].all(axis=1)
        fits_open = ~closure_sets[:, _rows_of(still_open, bridges)].any(axis=1)

        flood = no_flood(count) if flood_years is None else flood_closures(exposure, flood_years)
        quakes = earthquake_closures(exposure, magnitude, flood.scour_m) if earthquake else no_earthquake(count)
        # A bridge stays open only if it survives both.
        p_closed_by_event = (1 - (1 - flood.p_closed) * (1 - p_closed) for p_closed in quakes.p_closed)
        posterior = exact_posterior(
            closure_sets=closure_sets,
            set_losses=set_losses,
            fits_evidence=np.asarray(fits_closed & fits_open),
            event_rates=quakes.annual_rates,
            p_closed_by_event=p_closed_by_event,
        )
        of_overlaps = {"bias": multi_hazard_bias(exposure, set_losses)} if overlaps else {}

    evidence = {
        "earthquake": earthquake,
        "magnitude": magnitude,
        "flood_years": flood_years,
        "closed": list(closed),
        "open": list(still_open),
    }
    summary = provenance("inference", study, exposure.notes, ["sources", "flood"])
    summary |= {"seed": study.run.seed, "evidence": evidence}
    closures = bridges[["id", "name", "lon", "lat"]].assign(
        p_closed=posterior.p_closed, p_closed_se=posterior.p_closed_se
    )
    tables = {
        # A flood is taken as given, so with one the rates are not those of anything real.
        "connectivity": _connectivity_table(posterior, with_rates=earthquake and not flood_years),
        "bridges": point_layer(closures),
        "roads": traffic_layer(exposure.region),
    }
    return Results(summary, tables | of_overlaps | background_layers(exposure.region))


def _rows_of(ids: Sequence[str], bridges: pd.DataFrame) -> list[int]:
    """Return the row of the inventory that has each id."""
    rows: list[int] = find_ids(pd.Series(ids, dtype="str"), bridges["id"]).tolist()
    if -1 in rows:
        unknown = ids[rows.index(-1)]
        raise InputError(f'No bridge has the id "{unknown}". {suggestion(unknown, bridges["id"])}')
    return rows


def _connectivity_losses(restoration: Restoration, closure_sets: Bools) -> Floats:
    """Return the connectivity loss of each set of closures."""
    network = restoration.network
    carried = restoration.closures.carried  # pairs of a bridge and a link that it carries
    set_count = len(closure_sets)

    # A link is closed if any of its bridges is.
    links, link_of_pair = np.unique(carried.link, return_inverse=True)
    speed_by_pair = np.where(closure_sets.T[carried.bridge], 0.0, 1.0)
    speed = np.ones((len(links), set_count))  # by link and set, as a share of the usual
    np.minimum.at(speed, link_of_pair, speed_by_pair)

    # Each set is one state of the network, which gives every one of those links its time anew.
    first_change_of_set = np.arange(set_count + 1) * len(links)
    changed_links = np.tile(links, set_count)
    ticks = network.graph.ticks(changed_links, speed.T.ravel())
    changes = Changes(first_change_of_set, changed_links, ticks)
    sums = travel_sums(network.routing, changes, np.zeros(set_count))
    return gehl_dayala_connectivity_loss(sums.by_state)


def _connectivity_table(posterior: ClosurePosterior, *, with_rates: bool) -> pd.DataFrame:
    table = pd.DataFrame(
        {
            "connectivity_loss": posterior.loss_levels,
            "probability": posterior.probability,
            "se": posterior.probability_se,
        }
    )
    if with_rates:
        table["annual_rate"] = posterior.annual_rate
        table["annual_rate_se"] = posterior.annual_rate_se
    return table
