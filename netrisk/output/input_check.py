"""What `netrisk check` found, and the folder that holds it.

What draws is imported only when it is needed, since matplotlib would slow every check.
"""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from netrisk.output.findings import KeyFigure
from netrisk.output.folder import replacing
from netrisk.output.page import Page
from netrisk.output.writers import write_csv, write_json, write_layers


@dataclass(frozen=True, repr=False)
class Check:
    """A study's inputs as netrisk understood them."""

    summary: dict[str, Any]
    layers: dict[str, gpd.GeoDataFrame]
    misfits: pd.DataFrame | None = None  # of the modelled traffic, if any bridge has a count

    def __repr__(self) -> str:
        return f"<Check of {self.summary['name']!r}: {', '.join(self.layers)}>"

    def _repr_html_(self) -> str:
        from netrisk.output.report import notebook_html

        matches = {f"matches: {kind}": count for kind, count in self.summary.get("matches", {}).items()}
        counts = self.summary["counts"] | matches
        figures = [KeyFigure(label=name.capitalize(), value=f"{count:,}") for name, count in counts.items()]
        page = Page(kind="Check", title=self.summary["name"], findings=[], figures=figures, note="", sections=[])
        return notebook_html(page, self.summary, (f'layers["{name}"]' for name in self.layers))

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write the summary, the layers and the table of bridges, with any matches, and return that table's path."""
        table_name = "matches.csv" if "matches" in self.layers else "bridges.csv"
        with replacing(folder, "check") as fresh:
            write_json(self.summary, fresh / "summary.json")
            write_csv(self.layers["bridges"], fresh / table_name)
            write_layers(self.layers, fresh / "check.gpkg")
            if self.misfits is not None:
                from netrisk.output.traffic_chart import save_traffic_chart

                write_csv(self.misfits, fresh / "misfits.csv")
                save_traffic_chart(self.layers["bridges"], self.misfits["id"], fresh / "traffic.png")
        return Path(folder) / table_name
