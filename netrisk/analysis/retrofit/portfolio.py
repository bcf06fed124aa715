"""What portfolios of retrofits save. A portfolio marks the measures that are taken, by bridge and measure.

One set of events chooses the measures, by a quick estimate of what each would save. A fresh set then measures whole
portfolios by simulating the network with them, since an estimate that won a choice runs high.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from netrisk.arrays import Bools, Floats
from netrisk.formats.retrofit_measures import read_measures
from netrisk.losses.outage_prices import crew_day_price, shrunk_outage_prices
from netrisk.losses.retrofit import RetrofitOptions
from netrisk.losses.service_life import DIRECT, INDIRECT
from netrisk.losses.state_regression import JACKKNIFE_GROUPS
from netrisk.montecarlo.tally import Tally
from netrisk.perils.event_set import EventSet, PreparedEvent
from netrisk.perils.events import EventSetSize
from netrisk.recovery.acceleration import outage_cost
from netrisk.recovery.service_levels import WORST_LEVEL
from netrisk.region.bridges.retrofits import existing_measures, further_retrofits, is_renewed, measures_that_fit
from netrisk.simulation.congestion.estimator import CongestionEstimator
from netrisk.simulation.exposure import Exposure
from netrisk.simulation.life import service_life_of
from netrisk.simulation.restoration import RecoverySample
from netrisk.study.schema import Study
from netrisk.vulnerability.condition import Condition
from netrisk.vulnerability.damage import Damage

# Added to the seed, so that the events which measure a portfolio are not those which chose it. It is arbitrary.
_FRESH_SEED_OFFSET = 1_000_003
# Samples of each event's damage, a tuning choice. They are cheap beside the network, and a collapse is rare.
_DAMAGE_SAMPLES = 4
_LEAST_FINISH_DAY = 1e-9  # avoids 0 / 0 at an undamaged bridge

# The consequences of damage that a measure can spare, in the order of `Retrofits._consequences`.
_REPAIR_COST = 0
_OUTAGE_DAYS = 1
_REPAIR_DAYS = 2


@dataclass(frozen=True)
class BenefitEstimate:
    """What the choosing events say, given the portfolio so far."""

    benefit: Floats  # by bridge and measure: the present value that one more measure would save
    closures: Floats  # by bridge: the discounted number of times that it is closed in the life


class Retrofits(Exposure):
    """A study made ready to try portfolios of retrofits."""

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self.measures = read_measures(study.retrofit.measures, self.notes)
        self.existing = existing_measures(self.measures, self.region.bridges, self.notes)  # by bridge and measure
        self.options = _options(self.measures, self.region.bridges, self.existing, self.restoration.replacement)

        size = EventSetSize(from_sources=study.retrofit.events, otherwise=study.retrofit.events // 2)
        self.choosing_events = EventSet(self.sources, size, study.run.seed)
        self.fresh_events = EventSet(self.sources, size, study.run.seed + _FRESH_SEED_OFFSET)
        choosing_life = service_life_of(study, self.choosing_events, self.notes)
        fresh_life = service_life_of(study, self.fresh_events, self.notes)

        # Every event meets the bridges at one age: the mean of those at which losses count.
        counts = choosing_life.expected_counts(study.lifecycle.discount)  # by event, age and kind of loss
        self._years_from_now = float(np.average(choosing_life.ages, weights=counts[..., DIRECT].sum(axis=0)))
        self._typical_years = choosing_life.typical_years(discount=study.lifecycle.discount)
        # The discounted number of times that each event comes in the life, by event and kind of loss.
        self._choosing_counts = counts.sum(axis=1)
        self._fresh_counts = fresh_life.expected_counts(study.lifecycle.discount).sum(axis=1)
        self._damage_samples = _damage_sample_counts(self.choosing_events)

    def condition(self, portfolio: Bools) -> Condition:
        """Return the bridges with a portfolio, relative to the existing retrofits, which the perils have built in."""
        today = further_retrofits(self.measures, self.existing, portfolio)
        return self.ageing.condition(self._years_from_now, self._typical_years, today, self.options.renewed(portfolio))

    @property
    def discounted_counts(self) -> Floats:
        """By choosing event, the times that its cost to traffic counts in the life."""
        return np.asarray(self._choosing_counts[:, INDIRECT])

    def pilot_recovery(self, number: int) -> RecoverySample:
        """Return one choosing event's recovery with no further retrofit, at free flow."""
        condition = self.condition(self.options.empty_portfolio())
        return self.restoration.recover([self.choosing_events.prepare(number).on()], condition, to_the_end=True)

    def simulate_choosing_events(
        self, numbers: range, portfolio: Bools, congestion: CongestionEstimator | None
    ) -> Tally:
        """Sum what `estimate_benefits` needs over some of the choosing events, hazard by hazard."""
        # First the portfolio as it is, and then with each measure in turn added to every bridge.
        conditions = [self.condition(portfolio)]
        for measure in range(len(self.measures)):
            with_measure = portfolio.copy()
            with_measure[:, measure] = True
            conditions.append(self.condition(with_measure))

        tally = Tally(len(numbers))
        for number in numbers:
            event = self.choosing_events.prepare(number)
            hazard = self.choosing_events.table["hazard"].iloc[number]
            self._add_traffic_losses(tally, hazard, event, conditions[0], congestion)
            self._add_spared_damage(tally, hazard, event, conditions, self.restoration.cost_alone(congestion))
        return tally

    def estimate_benefits(self, tally: Tally, congestion: CongestionEstimator | None) -> BenefitEstimate:
        """Price the damage that each further measure would spare: repairs, outage, and other bridges' waiting.

        An outage is priced by the bridge's share of the loss in the events, so each of two bridges on one corridor
        has a price. Each hazard has its own prices, as an earthquake closes the detours too.
        """
        sums = tally.sums
        daily_cost_alone = self.restoration.cost_alone(congestion)[:, WORST_LEVEL]
        benefit = np.zeros(self.options.cost.shape)
        for hazard in self.choosing_events.table["hazard"].unique():
            outage_price = shrunk_outage_prices(
                traffic_loss=sums[hazard, "shared"],
                outage_days=sums[hazard, "outage"],
                daily_cost_alone=daily_cost_alone,
            )
            crew_price = crew_day_price(waiting_loss=sums[hazard, "waiting"], repair_days=sums[hazard, "work"])
            spared = sums[hazard, "spared"]  # by measure, consequence and bridge
            saved_on_repairs = spared[:, _REPAIR_COST]
            saved_on_outage = outage_price * spared[:, _OUTAGE_DAYS]
            saved_on_waiting = crew_price * spared[:, _REPAIR_DAYS]
            benefit += (saved_on_repairs + saved_on_outage + saved_on_waiting).T
        return BenefitEstimate(benefit=benefit, closures=sums["bridges", "closures"])

    def simulate_fresh_events(self, numbers: range, portfolios: Bools, congestion: CongestionEstimator | None) -> Tally:
        """Keep some fresh events' parts of the life-cycle loss, each by portfolio and kind of loss.

        `portfolios` is by portfolio, bridge and measure. The shifts of the jackknife are by portfolio and group.
        """
        conditions = [self.condition(portfolio) for portfolio in portfolios]
        tally = Tally(len(numbers))
        for number in numbers:
            event = self.fresh_events.prepare(number)
            losses = []
            shifts = []
            for condition in conditions:
                recovery = self.restoration.recover([event.on()], condition, to_the_end=True, congestion=congestion)
                losses.append([recovery.totals["direct_loss"], recovery.totals["indirect_loss"]])
                shifts.append(recovery.shifts.get("indirect_loss", np.zeros(JACKKNIFE_GROUPS)))
            tally.add("jackknife", {"shifts": np.array(shifts) * self._fresh_counts[number, INDIRECT]})
            tally.keep("events", {"loss": np.array(losses) * self._fresh_counts[number]})
        return tally

    def _add_traffic_losses(
        self,
        tally: Tally,
        hazard: str,
        event: PreparedEvent,
        condition: Condition,
        congestion: CongestionEstimator | None,
    ) -> None:
        """Follow the network through one recovery, and add what the prices of outages and of crews rest on."""
        recovery = self.restoration.recover([event.on()], condition, to_the_end=True, congestion=congestion)
        damage = recovery.history.outstanding
        traffic_loss = self.restoration.shared_losses(recovery)

        # Whatever a bridge's outage lasts beyond its own idle and repair time, it spent waiting for a crew.
        finish_day = np.minimum(recovery.history.schedule.finish_day, recovery.timeline.durations_days.sum())
        unavoidable_share = (damage.idle_days + damage.repair_days) / np.maximum(finish_day, _LEAST_FINISH_DAY)
        waiting_share = np.clip(1 - unavoidable_share, 0, 1)

        by_bridge = {
            "shared": traffic_loss,
            "outage": self._outage_days(damage, self.restoration.cost_alone(congestion)),
            "waiting": traffic_loss * waiting_share,
            "work": damage.repair_days,
        }
        count = self._choosing_counts[event.number, INDIRECT]
        tally.add(hazard, {name: count * values for name, values in by_bridge.items()})

    def _add_spared_damage(
        self, tally: Tally, hazard: str, event: PreparedEvent, conditions: list[Condition], cost_alone: Floats
    ) -> None:
        """Sample an event's damage several times, and add how much less there is in each condition than in the first.

        All conditions meet the same random numbers, so their differences are due to the measures alone.
        """
        events = self.choosing_events
        samples = self._damage_samples[event.number]
        direct_count, indirect_count = self._choosing_counts[event.number]
        count_by_consequence = np.array([direct_count, indirect_count, indirect_count])[:, None]

        # A measure that this peril does not feel spares nothing, and needs no samples.
        felt = [events.source_of[event.number].sensitive_to(condition) for condition in conditions]
        sampled = [0] + [k for k in range(1, len(conditions)) if not np.array_equal(felt[k], felt[0])]

        for repeat in range(samples):
            sample = event.number + repeat * len(events)  # so that no two events share a sample's number
            damages = [event.sampler(events.seed, sample, conditions[k]).damage for k in sampled]
            # Both arrays are by condition, consequence and bridge.
            consequences = np.array([self._consequences(damage, cost_alone) for damage in damages])
            spared = np.zeros((len(conditions), *consequences.shape[1:]))
            spared[sampled] = (consequences[0] - consequences) * count_by_consequence / samples
            tally.add(hazard, {"spared": spared[1:]})

            closed = self.restoration.closures.closed_to_public[damages[0].level]
            tally.add("bridges", {"closures": np.where(closed, direct_count / samples, 0.0)})

    def _consequences(self, damage: Damage, cost_alone: Floats) -> list[Floats]:
        """Return each bridge's repair cost, days of outage and days of repair."""
        damage = self.restoration.contracts.awarded(damage)
        return [damage.cost, self._outage_days(damage, cost_alone), damage.repair_days]

    def _outage_days(self, damage: Damage, cost_alone: Floats) -> Floats:
        """Return each bridge's days out, as the days of full closure that would cost the traffic as much."""
        speed_lost = 1 - self.restoration.closures.public_speed
        # The small terms decide only where a closure alone costs nothing: the share is then that of the speed lost.
        share_of_closure = (cost_alone + speed_lost) / (cost_alone[:, [WORST_LEVEL]] + 1)
        return outage_cost(damage, share_of_closure)


def _options(
    measures: pd.DataFrame, bridges: pd.DataFrame, existing: Bools, replacement_cost: Floats
) -> RetrofitOptions:
    """Work out what each measure costs on each bridge, and whether it fits and is still to be done."""
    done = existing | is_renewed(measures, existing)[:, None]
    return RetrofitOptions(
        cost=np.outer(replacement_cost, measures["cost_ratio"]) + measures["cost"].to_numpy(),
        fits=measures_that_fit(measures, bridges) & ~done,
        renews=measures["renews"].to_numpy(bool),
    )


def _damage_sample_counts(events: EventSet) -> list[int]:
    """Return how often to sample each event's damage.

    One collapse in a common flood would outweigh all the rare ones. So where common events are sparse, one that is
    commoner than its hazard's mean gets more samples, in proportion to its rate.
    """
    hazards = events.table["hazard"]
    rates = events.table["annual_rate"]
    mean_rate = {hazard: rates[hazards == hazard].mean() for hazard in hazards.unique()}
    counts = []
    for source, hazard, rate in zip(events.source_of, hazards, rates, strict=True):
        factor = max(rate / mean_rate[hazard], 1) if source.common_events_are_sparse else 1
        counts.append(int(_DAMAGE_SAMPLES * factor))
    return counts
