"""Layers as GeoJSON, by RFC 7946."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from netrisk.geometry import WGS84
from netrisk.output.writers import write_layer
from netrisk.problems import Notes

# GDAL then winds the rings, cuts shapes at the antimeridian and names no CRS. By itself it would keep 7 decimals.
_RFC_7946 = {"RFC7946": "YES", "COORDINATE_PRECISION": 15}


def is_lon_lat(crs: CRS) -> bool:
    """Tell whether this is longitude and latitude on WGS 84, the only CRS of standard GeoJSON and of KML."""
    return crs.equals(WGS84, ignore_axis_order=True)


def write_geojson(layer: gpd.GeoDataFrame, path: Path, notes: Notes) -> None:
    """Write a layer. One in another CRS takes the form of 2008, which names its CRS."""
    layer = _without_infinities(layer, path.name, notes)
    if is_lon_lat(layer.crs):
        write_layer(layer, path, "GeoJSON", layer_options=_RFC_7946)
        return
    notes.warn(
        f"Standard GeoJSON (RFC 7946) is in longitude and latitude, so web maps may misplace these files in "
        f"{layer.crs.name}. Name no CRS, or use the format gpkg."
    )
    counter_clockwise = shapely.orient_polygons(layer.geometry.to_numpy())
    write_layer(layer.set_geometry(counter_clockwise, crs=layer.crs), path, "GeoJSON")


def _without_infinities(layer: gpd.GeoDataFrame, file_name: str, notes: Notes) -> gpd.GeoDataFrame:
    """Blank the numbers that JSON cannot hold, and say where."""
    layer = layer.copy()
    for column in layer.select_dtypes("float"):
        is_infinite = layer[column].isin([np.inf, -np.inf])
        if is_infinite.any():
            notes.count(layer["id"][is_infinite], "row", f"{column} is infinite, so it is null in {file_name}.")
            layer[column] = layer[column].mask(is_infinite)
    return layer
