"""What the analyses return, and the folders that hold it."""

import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyarrow as pa
from matplotlib.axes import Axes

from netrisk.formats.library_files import read_json
from netrisk.output import notebook_plots
from netrisk.output.background import BACKGROUND_LAYERS
from netrisk.output.data_dictionary import field_table
from netrisk.output.folder import changed_files, replacing
from netrisk.output.fonts import missing_letters_reported
from netrisk.output.rasters import Raster, map_path, write_maps
from netrisk.output.report import notebook_html, page_of, report_html
from netrisk.output.result_set import ResultSet
from netrisk.output.styles import style_table
from netrisk.output.writers import write_csv, write_json, write_layers
from netrisk.problems import InputError, Notes, some
from netrisk.study.load import refuse_newer
from netrisk.version import RESULTS_FORMAT

# Too long, or of no use without their lines, so not also written as CSV.
_NO_CSV = ("samples", "roads", "link_status", "link_traffic", "facilities", *BACKGROUND_LAYERS)
# What every summary holds, with the type of each.
_KEYS_OF_EVERY_SUMMARY = {
    "format": int,
    "analysis": str,
    "name": str,
    "version": str,
    "study": dict,
    "inputs": dict,
    "warnings": list,
    "assumptions": list,
    "tables": list,
    "maps": list,
}
_RESTORE_ADVICE = "Restore them, or run the analysis again into another folder."


@dataclass(frozen=True, repr=False)
class Results(ResultSet):
    """What an analysis found. In a notebook it shows its headline figures and its warnings.

    Attributes
    ----------
    summary : dict
        What summary.json holds: the `metrics`, the `warnings`, the `assumptions` and the `study`. If its `alarms` are
        not empty, the figures cannot be believed.
    tables : dict of DataFrames
        Each is also an attribute, as in `results.bridges`. Those with positions are GeoDataFrames.
    maps : dict
        Rasters by name, each with its `values`.

    Examples
    --------
    >>> results = netrisk.run("earthquake.toml")
    >>> mean_loss = results.summary["metrics"]["total_loss"]["mean"]
    """

    def _repr_html_(self) -> str:
        return notebook_html(page_of(self), self.summary, self.tables)

    def plot_map(self, layer: str = "bridges") -> Axes:
        """Map the main result of a layer, such as each bridge's chance of closing.

        Parameters
        ----------
        layer : str
            One of bridges, roads, zones and scour.

        Returns
        -------
        matplotlib Axes
            In the region's UTM zone, in metres, on a new figure of pyplot's.

        Examples
        --------
        >>> netrisk.run("earthquake.toml").plot_map().figure.savefig("map.png")
        """
        return notebook_plots.plot_map(self, layer)

    def plot_recovery(self, metric: str = "performance", *, ax: Axes | None = None, label: str | None = None) -> Axes:
        """Plot a metric's mean, and the band of nine samples in ten, against the days since the event.

        Parameters
        ----------
        metric : str
            A column of the table `curve`, such as performance, bridges_closed or people_without_access.
        ax : matplotlib Axes, optional
            To draw on, beside another run. By default, those of a new figure of pyplot's.
        label : str, optional
            The line's name, by default the study's. A comparison has a line for each alternative.

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> axes = netrisk.run("earthquake.toml").plot_recovery("bridges_closed")
        """
        return notebook_plots.plot_recovery(self, metric, ax, label)

    def write(self, folder: str | os.PathLike[str], *, warn: Callable[[str], object] = warnings.warn) -> Path:
        """Write the tables, the GeoPackage, the maps and the report.

        Parameters
        ----------
        folder : str or Path
            A new folder, or one with earlier results of the same analysis, which are replaced.
        warn : function, optional
            Is told if the charts have letters that no installed font can draw. By default, that is a Python warning.

        Returns
        -------
        Path
            That of the report.

        Examples
        --------
        >>> report = netrisk.run("earthquake.toml").write("my-results")
        """
        with missing_letters_reported(warn), replacing(folder, self.summary["analysis"]) as fresh:
            contents = {"tables": list(self.tables), "maps": list(self.maps)}
            write_json(self.summary | contents, fresh / "summary.json")
            if "calibration_file" in self.summary:
                write_json(self.summary["calibration_file"], fresh / "calibration.json")
            (fresh / "tables").mkdir()
            for name, table in self.tables.items():
                table.to_parquet(_parquet_path(fresh, name), index=False)
                if name not in _NO_CSV:
                    write_csv(table, fresh / f"{name}.csv")
            write_csv(field_table(self.tables), fresh / "fields.csv")
            write_layers({**self.layers, "layer_styles": style_table(self)}, fresh / "results.gpkg")
            write_maps(self.maps, fresh)
            (fresh / "report.html").write_bytes(report_html(self).encode())
        return Path(folder) / "report.html"


def load_results(folder: str | os.PathLike[str]) -> Results:
    """Reopen the results that an analysis wrote, with this release or an earlier one.

    Parameters
    ----------
    folder : str or Path
        The folder that has report.html and summary.json.

    Returns
    -------
    Results
        With the same summary, tables and maps as the analysis returned.

    Examples
    --------
    >>> report = netrisk.run("earthquake.toml").write("my-results")
    >>> bridges = netrisk.load_results("my-results").bridges
    """
    folder = Path(folder)
    if not (folder / "summary.json").is_file():
        raise InputError(f"{folder}: it holds no results. Name the folder that has report.html and summary.json.")
    summary: Any = read_json(folder / "summary.json", Notes())
    refuse_newer(summary, RESULTS_FORMAT, "summary.json")
    _require_whole_summary(folder, summary)

    table_names = summary.pop("tables")
    map_names = summary.pop("maps")
    # A name with a folder in it could lead out of the results.
    if any(Path(str(name)).name != name for name in [*table_names, *map_names]):
        raise InputError('summary.json, "tables" and "maps": expected lists of plain names.')
    maps = {name: _read_map(map_path(folder, name)) for name in map_names}
    tables = {name: _read_table(_parquet_path(folder, name)) for name in table_names}
    return Results(summary=summary, tables=tables, maps=maps)


def _require_whole_summary(folder: Path, summary: Any) -> None:
    if not isinstance(summary, dict) or not {"analysis", "study"} & set(summary):
        raise InputError(f"{folder}: its summary.json is not that of an analysis by netrisk.")
    if summary.get("analysis") == "check":
        raise InputError(f"{folder}: it holds a check of the inputs, and no results. Name the folder of a run.")
    for key, kind in _KEYS_OF_EVERY_SUMMARY.items():
        if not isinstance(summary.get(key), kind):
            fault = f'has a damaged "{key}"' if key in summary else f'lacks "{key}"'
            raise InputError(f"{folder}: its files have been changed, and summary.json {fault}. {_RESTORE_ADVICE}")


@contextmanager
def reopened(folder: Path, notes: Notes) -> Iterator[Results]:
    """Yield saved results to draw or export. Files that were changed get a warning, or the blame for a failure."""
    results = load_results(folder)
    table_files = [_parquet_path(Path(), name).as_posix() for name in results.tables]
    map_files = [map_path(Path(), name).as_posix() for name in results.maps]
    changed = changed_files(folder, ["summary.json", *table_files, *map_files])
    try:
        yield results
    except InputError:
        raise
    except Exception:
        # Any key, column or value may be gone or of another type, so the error may be of any type too.
        if not changed:
            raise
        cause = f"its files have been changed ({some(changed)}), and no longer hold all that is needed"
        raise InputError(f"{folder}: {cause}. {_RESTORE_ADVICE}") from None
    notes.count(changed, "file", f"in {folder}, but not as netrisk wrote it, so the figures may not be the run's.")


def _parquet_path(folder: Path, table_name: str) -> Path:
    if table_name == "samples":
        return folder / "samples.parquet"
    return folder / "tables" / f"{table_name}.parquet"


def _read_map(path: Path) -> Raster:
    try:
        return Raster.read(path)
    except AttributeError:  # it has no CRS
        raise InputError(f"{path}: it is not the map that netrisk wrote.") from None


def _read_table(path: Path) -> pd.DataFrame:
    try:
        table = pd.read_parquet(path.absolute())  # or a leading ~ would be taken for a home folder
        return gpd.read_parquet(path.absolute()) if "geometry" in table else table
    except (OSError, ValueError, pa.ArrowException) as error:
        raise InputError(f"{path}: cannot be read ({error}).") from None
