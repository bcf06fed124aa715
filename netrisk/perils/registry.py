"""The list of perils. Nothing else names them all."""

from collections import Counter

from netrisk.perils.earthquake.peril import EarthquakePeril
from netrisk.perils.flood.peril import FloodPeril
from netrisk.perils.known_damage import KnownDamagePeril
from netrisk.perils.protocol import Peril
from netrisk.perils.surge.peril import SurgePeril
from netrisk.problems import Notes
from netrisk.region.assemble import BridgeStock, Region, load_bridge_stock, load_region
from netrisk.study.schema import Study

# A life cycle numbers its events in this order, and the numbers fix its random streams: add at the end.
PERILS: list[type[Peril]] = [EarthquakePeril, FloodPeril, SurgePeril, KnownDamagePeril]


def perils_of(study: Study, notes: Notes) -> list[Peril]:
    """Return the perils that a study describes."""
    for attribute in ("name", "stream"):
        value, count = Counter(getattr(peril, attribute) for peril in PERILS).most_common(1)[0]
        if count > 1:
            raise TypeError(f"{count} perils have the {attribute} {value!r}. Each needs its own.")
    return [peril(study, notes) for peril in PERILS if peril.is_in(study)]


def exposed_region(study: Study, notes: Notes) -> Region:
    """Read the region, with a routing graph that suits the study's perils."""
    return load_region(study, notes, slow_roads=slows_roads(study))


def load_inputs(study: Study, notes: Notes) -> BridgeStock:
    """Read a study's region, or without roads its bridges alone."""
    return load_bridge_stock(study, notes) if study.roads is None else exposed_region(study, notes)


def slows_roads(study: Study) -> bool:
    """Tell whether something other than a damaged bridge, such as water, can slow a road."""
    return any(peril.slows_roads for peril in perils_of(study, Notes()))


def event_sections() -> list[str]:
    """Name the sections in which a study can describe an event."""
    return [name for peril in PERILS for name in peril.sections]


def peril_sections(study: Study) -> list[str]:
    """Name the sections on which the damage of a study's perils relies."""
    return [name for peril in PERILS if peril.is_in(study) for name in peril.damage_sections(study)]


def rate_sections() -> list[str]:
    """Name the sections that say only how often events come."""
    return [name for peril in PERILS for name in peril.rate_sections]
