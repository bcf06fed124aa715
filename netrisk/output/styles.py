"""How each layer is coloured, and the QGIS styles that a GeoPackage carries."""

from dataclasses import dataclass
from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from netrisk.arrays import Ints
from netrisk.output.background import LAND_COLOUR, WATER_COLOUR
from netrisk.output.charts import ACCENT
from netrisk.output.data_dictionary import describe_field, listed_description
from netrisk.output.findings import count, two_decimals
from netrisk.output.hazard_intensities import IntensityColumn, intensity_columns, main_intensity, with_unit
from netrisk.output.result_set import ResultSet

# From light to dark, so that the order holds for colour-blind readers and in grey.
CLASS_COLOURS = ("#fcecae", "#fe9f6d", "#de4968", "#8c2981", "#2c115f")
# The class edges are choices of looks. Those by quantile crowd at the top, to set the few worst bridges apart.
SHARE_EDGES = (0, 0.05, 0.2, 0.5, 0.8, 1)
LOAD_EDGES = (0, 0.6, 0.8, 1.0, 1.2)  # of volume over capacity
EDGE_QUANTILES = [0.5, 0.75, 0.9, 0.97]
# A layer is coloured by the first of these that it has.
_MAIN_FIELDS = (
    "p_closed",
    "annual_loss",
    "benefit_cost_ratio",
    "total_scour_m",
    "p_isolated",
    "delay_hours_total",
    "route_p_open",
    "volume_capacity",
    "flow_change",
)
_BACKGROUND_COLOURS = {"land": LAND_COLOUR, "water": WATER_COLOUR, "waterways": WATER_COLOUR}
# QGIS finds no style without an update time. It is fixed, so that the same results give the same bytes.
_UPDATE_TIME = pd.Timestamp("2000-01-01", tz="UTC")


@dataclass(frozen=True)
class Theme:
    """A field, and the classes in which it is drawn. Each label is of the class between two edges."""

    field: str
    title: str
    edges: list[float]
    labels: list[str]

    @property
    def colours(self) -> list[str]:
        """One for each class, evenly spaced from the lightest to the darkest."""
        darkest = len(CLASS_COLOURS) - 1
        steps = max(len(self.labels) - 1, 1)
        return [CLASS_COLOURS[round(k * darkest / steps)] for k in range(len(self.labels))]

    def classify(self, layer: pd.DataFrame) -> Ints:
        """Return each row's class, from 0."""
        return np.asarray(np.searchsorted(self.edges[1:-1], layer[self.field]))


def main_theme(layer: pd.DataFrame, intensities: list[IntensityColumn]) -> Theme | None:
    """Colour a layer by its main result, or else by its main intensity. Return None if it has neither."""
    filled_fields = layer.dropna(axis=1, how="all").columns
    for field in _MAIN_FIELDS:
        if field in filled_fields:
            meaning, unit = describe_field(field)
            return _theme(layer, field, meaning, unit)
    present = [column for column in intensities if column.name in filled_fields]
    return intensity_theme(layer, main_intensity(present)) if present else None


def intensity_theme(layer: pd.DataFrame, column: IntensityColumn) -> Theme:
    """Colour a layer by the intensity of a hazard."""
    meaning = describe_field(column.name).meaning if listed_description(column.name) else column.title
    return _theme(layer, column.name, meaning, column.unit)


def _theme(layer: pd.DataFrame, field: str, meaning: str, unit: str) -> Theme:
    if unit == "share":
        labels = [f"{low:.0%} to {high:.0%}" for low, high in pairwise(SHARE_EDGES)]
        return Theme(field=field, title=meaning, edges=list(SHARE_EDGES), labels=labels)
    if field == "volume_capacity":
        edges = [*LOAD_EDGES, max(float(layer[field].max()), 2.0)]
        labels = [f"{low:g} to {high:.2g}" for low, high in pairwise(edges)]
        return Theme(field=field, title=meaning, edges=edges, labels=labels)
    edges = _quantile_edges(layer[field].dropna())
    write = two_decimals if unit == "g" else count
    labels = [f"{write(low)} to {write(high)}" for low, high in pairwise(edges)]
    title = meaning if unit in ("money", "ratio") else with_unit(meaning, unit)
    return Theme(field=field, title=title, edges=edges, labels=labels)


def _quantile_edges(values: pd.Series) -> list[float]:
    """Divide values into classes at quantiles of the positive ones, rounded to two significant digits."""
    lowest = float(min(values.min(), 0))
    highest = float(values.max())
    quantiles = values[values > 0].quantile(EDGE_QUANTILES).dropna()
    rounded = {float(f"{quantile:.2g}") for quantile in quantiles}
    inner_edges = sorted(edge for edge in rounded if edge < highest)
    return [lowest, *inner_edges, highest]


def style_table(results: ResultSet) -> pd.DataFrame | None:
    """Return the table in which QGIS looks for each layer's default style, or None if there are no layers."""
    templates = Environment(loader=PackageLoader("netrisk.output"), autoescape=True, undefined=StrictUndefined)
    template = templates.get_template("style.qml")
    intensities = intensity_columns(results)
    rows = []
    for name, layer in results.layers.items():
        style = template.render(
            symbol=_qgis_symbol(layer),
            theme=main_theme(layer, intensities),
            aliases={field: _alias(field) for field in layer.columns.drop("geometry")},
            timed="begins" in layer,
            plain_colour=_BACKGROUND_COLOURS.get(name, ACCENT),
            is_background=name in _BACKGROUND_COLOURS,
        )
        row = {
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": name,
            "f_geometry_column": "geom",
            "styleName": name,
            "styleQML": style,
            "styleSLD": "",
            "useAsDefault": True,
            "description": "",
            "owner": "",
            "ui": "",
            "update_time": _UPDATE_TIME,
        }
        rows.append(row)
    return pd.DataFrame(rows) if rows else None


def _qgis_symbol(layer: gpd.GeoDataFrame) -> str:
    """Return the kind of symbol that suits a layer's first shape."""
    shape_types = layer.geom_type.dropna()
    if shape_types.empty or "Point" in shape_types.iloc[0]:
        return "marker"
    return "line" if "Line" in shape_types.iloc[0] else "fill"


def _alias(field: str) -> str:
    """Return what QGIS shows in place of a field's name."""
    meaning, unit = describe_field(field)
    return f"{meaning}, {unit}" if unit else meaning
