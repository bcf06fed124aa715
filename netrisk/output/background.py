"""What lies beneath the results on a map: land, water and place names, as plain layers."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from netrisk.geometry import WGS84, cartesian_km
from netrisk.region.assemble import Region

BACKGROUND_LAYERS = ("land", "water", "waterways", "place_names")
FROM_OSM = "OpenStreetMap"  # in the column `drawn_from`
LAND_COLOUR = "#faf8f2"
WATER_COLOUR = "#a5cbe6"
WATER_LABEL = "Water, as far as the extract has it"
# Greyer than water, since the zones do not say what lies beyond them.
OUTSIDE_COLOUR = "#d0dae4"
OUTSIDE_LABEL = "Outside the zones: water, or land not studied"

# These keep the report small. The largest shapes and the main places are kept.
_MAX_SHAPES = 3000
_MAX_PLACE_NAMES = 1000
# Shares of the region's longer side.
_TOLERANCE = 1e-4
_MARGIN = 0.5
_SLIVER_WIDTH = 5e-4  # a narrower gap between zones is a flaw of their drawing
_TRAILING_NUMBER = r"[\s#_-]*\d[\d\W]*$"
# What is left of a name such as "Census Tract 4001" is no place.
_NO_PLACE = r"(?i)\W*(\w{0,2}|taz|zon[ea]|district|area|ward|sector|centroid|country|.*(\btract\b|block group|\d).*)"


def background_layers(region: Region) -> dict[str, gpd.GeoDataFrame]:
    """Return those of the `BACKGROUND_LAYERS` that the roads' extract, the zones and the facilities support."""
    nodes = region.roads.nodes[["lon", "lat"]].dropna()
    if nodes.empty:
        return {}
    size_deg = float((nodes.max() - nodes.min()).max())
    surroundings = shapely.box(*(nodes.min() - _MARGIN * size_deg), *(nodes.max() + _MARGIN * size_deg))
    mapped = {name: layer[layer.intersects(surroundings)] for name, layer in region.roads.background.items()}

    layers = {"land": _land(region.zones, size_deg).assign(drawn_from="zones")}
    for name, layer in mapped.items():
        kept = layer if name == "place_names" else _largest(layer, size_deg)
        layers[name] = kept.assign(drawn_from=FROM_OSM)
    if not len(layers.get("place_names", ())):
        layers["place_names"] = _named_places(region.zones).assign(drawn_from="zones")
    if layers["place_names"].empty and region.facilities is not None and "town" in region.facilities:
        layers["place_names"] = _towns(region.facilities, region.zones).assign(drawn_from="facilities")
    places = layers["place_names"].head(_MAX_PLACE_NAMES)
    layers["place_names"] = places.assign(label_order=np.arange(1, len(places) + 1))
    return {name: _with_ids(layer) for name, layer in layers.items() if len(layer)}


def _with_ids(layer: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    layer = layer.reset_index(drop=True)
    layer.insert(0, "id", (layer.index + 1).astype("str"))
    return layer


def _largest(layer: gpd.GeoDataFrame, size_deg: float) -> gpd.GeoDataFrame:
    longest_first = np.argsort(-shapely.length(layer.geometry.to_numpy()), kind="stable")
    kept = layer.iloc[longest_first[:_MAX_SHAPES]]
    return kept.assign(geometry=kept.simplify(_TOLERANCE * size_deg))


def _land(zones: pd.DataFrame, size_deg: float) -> gpd.GeoDataFrame:
    """Join the zones' polygons. If some zones have none, the land would have false gaps, so there is none."""
    shapes = zones["geometry"].to_numpy()
    has_people = zones["population"].to_numpy() != 0  # a gateway to the world outside has none, and no area
    is_area = shapely.get_dimensions(shapes) == 2
    pieces = []
    if is_area[has_people].all():
        joined = shapely.union_all(shapely.make_valid(shapes[is_area]))
        for piece in shapely.get_parts(joined):
            if isinstance(piece, shapely.Polygon):
                holes = [ring for ring in piece.interiors if _width(ring) > _SLIVER_WIDTH * size_deg]
                pieces.append(shapely.Polygon(piece.exterior, holes))
    return _largest(gpd.GeoDataFrame({"name": [""] * len(pieces)}, geometry=pieces, crs=WGS84), size_deg)


def _width(ring: shapely.LinearRing) -> float:
    return float(2 * shapely.Polygon(ring).area / ring.length)


def _named_places(zones: pd.DataFrame) -> gpd.GeoDataFrame:
    """Name each district, or else each place that names zones, as in "Millbank 2"."""
    zones = zones.dropna(subset=["lon", "lat"])
    names = _place_in(zones["district"]) if "district" in zones else None
    if names is None or names.isna().all():
        names = _place_in(zones["name"])
    return _one_point_per_name(zones.assign(name=names))


def _towns(facilities: pd.DataFrame, zones: pd.DataFrame) -> gpd.GeoDataFrame:
    """Name the facilities' towns. Each zone's people count for the town of the nearest facility."""
    named = facilities.assign(name=_place_in(facilities["town"]), population=0.0).dropna(subset=["name", "lon", "lat"])
    zones = zones.dropna(subset=["lon", "lat", "population"])
    if len(named):
        _, nearest = KDTree(cartesian_km(named["lon"], named["lat"])).query(cartesian_km(zones["lon"], zones["lat"]))
        named["population"] = np.bincount(nearest, weights=zones["population"], minlength=len(named))
    return _one_point_per_name(named)


def _one_point_per_name(points: pd.DataFrame) -> gpd.GeoDataFrame:
    """Put each name, in whatever case it is written, amid the points that bear it. The most populous come first."""
    places = []
    for _, members in points.groupby(points["name"].str.casefold()):
        name = members["name"].iloc[0]
        people = members["population"].fillna(0).to_numpy()
        lon_lat = members[["lon", "lat"]].to_numpy()
        centre = np.average(lon_lat, axis=0, weights=people + 1)
        # The centre itself may lie in the sea, or in another district.
        nearest = np.linalg.norm(lon_lat - centre, axis=1).argmin()
        places.append((name, people.sum(), shapely.Point(lon_lat[nearest])))
    table = gpd.GeoDataFrame(places, columns=["name", "people", "geometry"], crs=WGS84)
    return table.sort_values("people", ascending=False, kind="stable")[["name", "geometry"]]


def _place_in(labels: pd.Series) -> pd.Series:
    """Return the place that each label names, or NaN if it is only a code."""
    names = labels.fillna("").astype("str").str.replace(_TRAILING_NUMBER, "", regex=True).str.strip()
    is_code = names.str.fullmatch(_NO_PLACE) & names.map(str.isascii).astype(bool)
    return names.mask(is_code)
