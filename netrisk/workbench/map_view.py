"""A region as the workbench's map draws it. Positions are in the steps of one `MercatorFrame`."""

import hashlib
import json
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
import shapely

from netrisk.arrays import Ints, Objects
from netrisk.output.background import background_layers
from netrisk.output.base_map import base_map, relative_widths
from netrisk.output.layers import point_layer
from netrisk.output.map_frame import MercatorFrame
from netrisk.output.ordinary_case import ordinary_case
from netrisk.region.assemble import BridgeStock, Region

_STEPS = 1_000_000  # fine enough to tell lanes apart in a region of 500 km
_ROAD_WIDTHS = 4


class RegionMap:
    """The shapes of a region. A study without roads has only its bridges."""

    def __init__(self, stock: BridgeStock, frame: MercatorFrame) -> None:
        self._region = stock if isinstance(stock, Region) else None
        self.frame = frame

    @classmethod
    def of(cls, stock: BridgeStock) -> Self | None:
        """Frame the roads, or without any the bridges. Return None if neither has positions."""
        shapes = stock.roads.links["geometry"].dropna() if isinstance(stock, Region) else []
        if not len(shapes):
            shapes = point_layer(stock.bridges[["lon", "lat"]]).geometry.dropna()
        return cls(stock, MercatorFrame(np.asarray(shapes), _STEPS)) if len(shapes) else None

    @cached_property
    def background_json(self) -> str:
        """All that lies beneath the bridges. It is large, so a page fetches it only when its `key` changes."""
        region = self._region
        facilities = region.facilities if region else None
        background = {
            "base": base_map(background_layers(region) if region else {}, self.frame),
            "roads": self._roads_by_width(region) if region else [],
            "facilities": [] if facilities is None else self.points(facilities.dropna(subset="lon")),
        }
        return json.dumps(background, separators=(",", ":"))

    @cached_property
    def key(self) -> str:
        """What tells one background from another."""
        return hashlib.sha256(self.background_json.encode()).hexdigest()

    def points(self, places: pd.DataFrame) -> list[list[int] | None]:
        """Place rows by their `lon` and `lat`, with None for one that has no position."""
        steps = self.frame.to_steps(places[["lon", "lat"]].to_numpy(float))
        return [None if np.isnan(x) else [int(x), int(y)] for x, y in steps]

    def link_paths(self, links: Ints) -> list[list[int]]:
        """Draw some links."""
        assert self._region is not None
        return self.paths(self._region.roads.links["geometry"].to_numpy()[links])

    def paths(self, lines: Objects) -> list[list[int]]:
        """Draw lines that are given in degrees."""
        return self.frame.paths(lines[~shapely.is_missing(lines)])

    def _roads_by_width(self, region: Region) -> list[list[list[int]]]:
        """Sort the roads into classes, the idlest first. The return of a two-way road is not drawn again."""
        flows = region.travel.flows
        width = np.minimum(_ROAD_WIDTHS * relative_widths(flows, usual_trips=flows), _ROAD_WIDTHS - 1).astype(int)
        is_drawn = ~region.roads.links["backward"].to_numpy()
        return [self.link_paths(np.flatnonzero(is_drawn & (width == each))) for each in range(_ROAD_WIDTHS)]


def bridge_list(stock: BridgeStock, region_map: RegionMap | None) -> list[dict[str, Any]]:
    """Describe each bridge: what it is, where, how busy, and how sure its match to the roads is."""
    bridges = stock.bridges
    described = bridges[["id"]].assign(
        name=bridges["name"].map(ordinary_case),
        carries=bridges["carries"],
        crosses=bridges["crosses"],
        traffic=bridges["traffic"],
        isCounted=bridges["traffic"].notna(),
        at=pd.Series(region_map.points(bridges), dtype=object) if region_map else None,
    )
    if isinstance(stock, Region):
        described = described.assign(
            traffic=stock.traffic,
            crosses=bridges["crosses"].where(bridges["crosses"] != "", _roads_beneath(stock)),
            match=[match.confidence for match in stock.matches],
            reason=[match.reason for match in stock.matches],
            leavesLineOpen=[len(match.left_open) > 0 for match in stock.matches],
        )
    return records(described)


def _roads_beneath(region: Region) -> pd.Series:
    """Name a road under each bridge, or "". It tells apart the bridges that all bear their own road's name."""
    names = region.roads.links["name"].to_numpy()
    return pd.Series([next(filter(None, names[match.under]), "") for match in region.matches], dtype="str")


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Return a table's rows for JSON, which has null for NaN."""
    return list(table.astype(object).where(table.notna(), None).to_dict("records"))
