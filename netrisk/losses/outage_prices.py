"""What it is worth to the traffic that a bridge is out for less time, or needs less of the crews' time.

These prices are a heuristic of netrisk's own. They guide the choice of retrofits, whose benefit is then measured
without them. Arrays are by bridge, and sums are over the discounted events of one hazard.
"""

import numpy as np

from netrisk.arrays import TINY, Floats

_PRIOR_SHARE_OF_MEAN_OUTAGE = 0.5  # a tuning choice


def shrunk_outage_prices(traffic_loss: Floats, outage_days: Floats, daily_cost_alone: Floats) -> Floats:
    """Return the cost of a day of each bridge's closure, among all the other damage of an event.

    The events give the price L / D: the bridge's share of the `traffic_loss`, over its `outage_days`. That is noise
    where the bridge was seldom out, so it is shrunk towards a prior price:

        price = (L + D₀ × prior) / (D + D₀)        prior = c × ΣL / Σ(D × c)

    c is the `daily_cost_alone`, with every other bridge open. The prior scales it to explain the loss of all bridges
    together, and counts for as much as D₀ days, which is half of the bridges' mean outage.
    """
    prior_days = _PRIOR_SHARE_OF_MEAN_OUTAGE * outage_days.mean() + TINY
    loss_if_alone = max(float(outage_days @ daily_cost_alone), TINY)
    prior_loss = prior_days * daily_cost_alone * traffic_loss.sum() / loss_if_alone
    return np.asarray((traffic_loss + prior_loss) / (outage_days + prior_days))


def crew_day_price(waiting_loss: Floats, repair_days: Floats) -> float:
    """Return what a day of a crew's work costs the traffic, by keeping other bridges waiting for that crew."""
    return float(waiting_loss.sum() / max(float(repair_days.sum()), TINY))
