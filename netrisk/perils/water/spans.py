"""Which bridges cross water, and what the inventory leaves to be assumed about them."""

from collections import defaultdict

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netrisk.arrays import Bools, Floats
from netrisk.formats import nbi
from netrisk.problems import Notes
from netrisk.study.water import Deck
from netrisk.vulnerability.decks import Decks
from netrisk.vulnerability.foundations import RATED

# The usual origins of a value, as the columns `flood_data` and `surge_data` name them.
INVENTORY = "inventory"
TERRAIN = "terrain"
DEFAULT = "default"

_WATER_WORDS = r"(?i)\b(?:river|creek|cr|stream|brook|canal|channel|slough|bay|bayou|wash|lake|inlet|rio|arroyo)\b"
_WATER_COLUMNS = ["channel_width_m", "drainage_km2", "clearance_m", "bed_level_m"]
# NBI item 43A, the material.
_CONTINUOUS_MATERIALS = (2, 4, 6)  # continuous concrete, steel and prestressed concrete
_METALS = (3, 4, 9)  # steel, continuous steel, and aluminium or iron
# NBI item 43B, the design.
_WITHOUT_GIRDERS = (1, nbi.CULVERT)  # slabs and culverts
_TIED_DOWN = (7, 11, 12, 18, nbi.CULVERT)  # frames, deck arches, through arches, tunnels and culverts


def given_or(given: Floats, fallback: Floats) -> Floats:
    """Replace each NaN with the fallback."""
    return np.where(np.isnan(given), fallback, given)


class Spans:
    """Some rows of the inventory, and a record of where each value that is used for them comes from."""

    def __init__(self, table: pd.DataFrame, notes: Notes) -> None:
        self.notes = notes
        self.lon = table["lon"].to_numpy()
        self.lat = table["lat"].to_numpy()
        implied_bed_m = _column(table, "deck_level_m") - _column(table, "deck_height_m")
        self.table = table.assign(bed_level_m=given_or(_column(table, "bed_level_m"), implied_bed_m))
        # For each quantity, in the order of their use: its origin at each bridge.
        self.origins: dict[str, NDArray[np.str_]] = {}

    def __len__(self) -> int:
        return len(self.table)

    @property
    def continuous(self) -> Bools:
        """Decks that run on over their piers."""
        return np.asarray(self.table["material"].isin(_CONTINUOUS_MATERIALS) & (self.table["spans"] > 1))

    def given(self, name: str) -> Floats:
        """Return a column, with NaN where the inventory is silent."""
        return _column(self.table, name)

    def resolve(self, name: str, default: Floats | float, terrain: Floats | None = None) -> Floats:
        """Take a quantity from the inventory, else from the terrain, else the default, and record which it was."""
        given = self.given(name)
        if terrain is None:
            terrain = np.full(len(self), np.nan)
        is_known = [~np.isnan(given), ~np.isnan(terrain)]
        self.origins[name] = np.select(is_known, [INVENTORY, TERRAIN], DEFAULT)
        return np.select(is_known, [given, terrain], default)

    def change_origin(self, name: str, which: Bools, origin: str) -> None:
        """Record another origin for a quantity at some of the bridges."""
        self.origins[name] = np.where(which, origin, self.origins[name])

    def warn(self, which: Bools | np.bool, what: str) -> None:
        """Warn about some of the bridges, if there are any."""
        self.notes.count(self.table["id"][which], "bridge", what)

    def report_origins(self) -> list[str]:
        """Warn of the defaults, and return a text for each bridge such as ``default: slope d50_m; map: depth``."""
        default_counts = {name: (origins == DEFAULT).sum() for name, origins in self.origins.items()}
        defaulted = [f"{name} ({count:,})" for name, count in default_counts.items() if count]
        if defaulted:
            self.notes.warn(f"Of {len(self):,} bridges over water, these took a default: {', '.join(defaulted)}.")

        texts = []
        for bridge_origins in zip(*self.origins.values(), strict=True):
            names_by_origin = defaultdict(list)
            for name, origin in zip(self.origins, bridge_origins, strict=True):
                names_by_origin[origin].append(name)
            groups = [f"{origin}: {' '.join(names)}" for origin, names in sorted(names_by_origin.items())]
            texts.append("; ".join(groups))
        return texts

    def decks(self, defaults: Deck, water_kn_m3: float) -> Decks:
        """Describe the cross-sections, in water of some unit weight."""
        width_m = self.given("width_m")
        steel = np.asarray(self.table["material"].isin(_METALS))
        has_girders = np.asarray(~self.table["design"].isin(_WITHOUT_GIRDERS))
        tied_down = self.continuous | np.asarray(self.table["design"].isin(_TIED_DOWN))

        # A deck without girders has their concrete in its slab.
        default_slab_m = np.where(has_girders, defaults.slab_m, defaults.slab_m + defaults.concrete_girders_m)
        girder_m2_per_m = np.where(steel, defaults.steel_girders_m, defaults.concrete_girders_m)
        default_girders_m2 = width_m * np.where(has_girders, girder_m2_per_m, 0.0)
        default_girder_depth_m = np.where(has_girders, defaults.girder_depth_m, 0.0)
        default_connection_kn_m = np.where(tied_down, defaults.continuous_connection_kn_m, defaults.connection_kn_m)

        slab_m = self.resolve("slab_m", default_slab_m)
        return Decks(
            width_m=width_m,
            slab_m=slab_m,
            girders_m2=self.resolve("girder_area_m2", default_girders_m2),
            depth_m=slab_m + self.resolve("girder_depth_m", default_girder_depth_m),
            steel=steel,
            connection_kn_m=self.resolve("connection_kn_m", default_connection_kn_m),
            buried=np.asarray(self.table["design"] == nbi.CULVERT),
            water_kn_m3=water_kn_m3,
            drag=defaults.drag,
            friction=defaults.friction,
            trapped_air=defaults.trapped_air,
        )


def over_water(bridges: pd.DataFrame, water_on_map: Bools | None, notes: Notes) -> Bools:
    """Mark the bridges that cross water, by their `service_under`.

    Where that is blank, a bridge crosses water unless it has the scour rating N, or neither the inventory nor the map
    shows any sign of water. `water_on_map` is None if there is no map, and nothing then rules the water out.
    Where it is 0, "other", the bridge crosses water only if there is such a sign.
    """
    unstated = np.asarray(bridges["service_under"].isna() & (bridges["scour_rating"] != "N"))
    likely = np.ones(len(bridges), bool) if water_on_map is None else _hints_at_water(bridges) | water_on_map
    ids = bridges["id"]
    notes.count(ids[unstated & likely], "bridge", "no `service_under`; taken to cross water.")
    notes.count(ids[unstated & ~likely], "bridge", "no `service_under` and no sign of water; taken to cross land.")

    other = np.asarray((bridges["service_under"] == nbi.OTHER_UNDER) & (bridges["scour_rating"] != "N"))
    has_sign = _hints_at_water(bridges) if water_on_map is None else likely
    notes.count(ids[other & has_sign], "bridge", '`service_under` is "other", with signs of water; taken to cross it.')
    notes.count(ids[other & ~has_sign], "bridge", '`service_under` is "other", with no sign of water; taken as land.')
    _warn_of_contradictions(bridges, notes)
    return np.asarray(bridges["service_under"].isin(nbi.OVER_WATER) | (unstated & likely) | (other & has_sign))


def _warn_of_contradictions(bridges: pd.DataFrame, notes: Notes) -> None:
    """Count the bridges whose items 42B and 113 disagree on whether there is water below."""
    says_water = bridges["service_under"].isin(nbi.OVER_WATER)
    says_land = (bridges["service_under"] > nbi.OTHER_UNDER) & ~says_water
    rating = bridges["scour_rating"]
    warning = "rated for scour, but `service_under` names no water; taken to cross land."
    notes.count(bridges.loc[says_land & rating.isin(RATED), "id"], "bridge", warning)
    warning = 'over water by `service_under`, but the scour rating is N, "not over water"; not assessed for scour.'
    notes.count(bridges.loc[says_water & (rating == "N"), "id"], "bridge", warning)


def _hints_at_water(bridges: pd.DataFrame) -> Bools:
    """Mark the bridges whose other columns suggest a waterway."""
    has_scour_rating = bridges["scour_rating"] != ""
    names_water = bridges["crosses"].str.contains(_WATER_WORDS)
    describes_channel = bridges.filter(_WATER_COLUMNS).notna().any(axis=1)
    return np.asarray(has_scour_rating | names_water | describes_channel)


def _column(table: pd.DataFrame, name: str) -> Floats:
    """Return a column of numbers, or NaN if the table lacks it."""
    return np.asarray(table[name], float) if name in table else np.full(len(table), np.nan)
