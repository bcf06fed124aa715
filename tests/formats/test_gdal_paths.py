"""Paths that pyogrio would cut short at a "!" or a ";"."""

import geopandas as gpd
import pytest
import shapely

import netrisk
from netrisk.formats.headers import Schema
from netrisk.formats.read import read_table
from netrisk.problems import Notes
from netrisk.study.base import TableFile
from tests.folder_contents import contents


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".gdb", ".gml"])
@pytest.mark.parametrize("name", ["new!old", "new!/old", "old;new"])
def test_the_file_that_was_named_is_read_and_not_its_namesake(tmp_path, monkeypatch, name, suffix):
    monkeypatch.chdir(tmp_path)
    path = tmp_path / f"{name}{suffix}"
    path.parent.mkdir(exist_ok=True)
    for stem in ("old", "named"):
        layer = gpd.GeoDataFrame({"id": [stem]}, geometry=[shapely.Point(10, 50)], crs=4326)
        layer.to_file(f"{stem}{suffix}", driver="OpenFileGDB" if suffix == ".gdb" else None)
    for part in list(tmp_path.glob("named.*")):
        part.rename(path.with_suffix(part.suffix))
    assert read_table(TableFile(file=path), Schema("bridge", {"id": ""}), Notes()).ids("id").tolist() == ["named"]


def test_results_and_exports_land_in_the_folder_that_was_named(seven, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    results = netrisk.run(seven)
    for name in ("plain", "done!now"):
        results.write(tmp_path / name / "results")
        for kind in ("shp", "kml", "geojson"):
            netrisk.export(tmp_path / name / "results", kind, tmp_path / name / kind)
    assert contents(tmp_path / "done!now") == contents(tmp_path / "plain")
