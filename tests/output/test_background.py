"""What a map draws beneath the results, where it opens, and how it writes names."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import netrisk
from netrisk.formats.osm_background import read_background
from netrisk.output.background import _land, _named_places, _towns
from netrisk.output.damage_view import damage_points
from netrisk.output.ordinary_case import ordinary_case
from netrisk.output.result_set import ResultSet

pytestmark = pytest.mark.xdist_group("output")


@pytest.mark.parametrize(
    "name",
    [
        "I-880 NB over 5th Ave & BART",
        "US 101 SB over McBryde Blvd",
        "PA 283 EB over UP RR",
        "W380-N101 Connector over St Mary's Rd",
        "Avenue of the Flags over O'Neill Creek",
        "Ponte São João",
    ],
)
def test_capitals_become_ordinary_case(name):
    assert ordinary_case(name.upper().replace(" OVER ", " over ")) == name


def test_mixed_case_is_kept():
    assert ordinary_case("the OLD bridge") == "the OLD bridge"


def extract(tmp_path, points, tags):
    """An extract with one way, whose roads cover the unit square."""
    nodes = "".join(f'<node id="{k}" lon="{x}" lat="{y}"/>' for k, (x, y) in enumerate(points, 1))
    refs = "".join(f'<nd ref="{points.index(point) + 1}"/>' for point in points)
    (tmp_path / "a.osm").write_text(f'<osm version="0.6">{nodes}<way id="1">{refs}{tags}</way></osm>')
    return read_background(tmp_path / "a.osm", np.array([0, 0, 1, 1.0]))


def test_the_sea_is_on_the_right_of_a_whole_coast(tmp_path):
    coast = '<tag k="natural" v="coastline"/>'
    northward = [(0.25, -1), (0.25, 0.4), (0.25, 0.6), (0.25, 2)]
    assert list(extract(tmp_path, northward, coast)["water"].total_bounds) == [0.25, 0, 1, 1]
    assert list(extract(tmp_path, northward[::-1], coast)["water"].total_bounds) == [0, 0, 0.25, 1]
    broken = extract(tmp_path, northward[:3], coast)
    assert (len(broken["water"]), len(broken["waterways"])) == (0, 1)


def test_only_a_closed_shore_is_a_lake(tmp_path):
    lake = '<tag k="natural" v="water"/>'
    ring = [(0.1, 0.1), (0.5, 0.1), (0.5, 0.5), (0.1, 0.1)]
    assert extract(tmp_path, ring, lake)["water"].geometry.iloc[0].area == pytest.approx(0.08)
    assert extract(tmp_path, ring[:3], lake)["water"].empty


def test_land_needs_every_inhabited_zone():
    shapes = [shapely.box(0, 0, 1, 1), shapely.box(1, 0, 2, 1), None]
    zones = pd.DataFrame({"geometry": shapes, "population": [5, 5, 0]})
    assert [piece.area for piece in _land(zones, 2).geometry] == [2]
    assert _land(zones.assign(population=5), 2).empty


def test_codes_name_no_place():
    names = ["Millbank 1", "Millbank 2", "Highford", "TAZ 12", "Census Tract 4001.02", "17", "", "東京"]
    zones = pd.DataFrame({"name": names, "district": "3", "lon": 0.0, "lat": 0.0, "population": range(10, 2, -1)})
    assert list(_named_places(zones)["name"]) == ["Millbank", "Highford", "東京"]
    assert list(_named_places(zones.assign(district="North"))["name"]) == ["North"]


def test_towns_are_ordered_by_the_people_nearest_to_their_facilities():
    facilities = pd.DataFrame({"town": ["AVON", "Avon", "Avon", "Brent", "", "12"], "lon": range(6), "lat": 0.0})
    zones = pd.DataFrame({"lon": [0.0, 2.0, 5.0], "lat": 0.0, "population": [10, 10, 30]})
    towns = _towns(facilities, zones)
    assert list(zip(towns["name"], towns.geometry.x, strict=True)) == [("Brent", 3), ("AVON", 1)]
    assert _towns(facilities.assign(town=""), zones).empty


def test_facilities_name_the_places_only_if_the_zones_do_not(valley, saved, tmp_path):
    assert "town" not in saved[0].facilities
    pd.read_csv(valley / "hospitals.csv").assign(CITY="ALDERTON").to_csv(tmp_path / "hospitals.csv", index=False)
    gpd.read_file(valley / "zones.gpkg").drop(columns=["name", "district"], errors="ignore").to_file(
        tmp_path / "zones.gpkg"
    )
    changes = {"run.samples": 2, "network.traffic": "free_flow", "facilities.file": str(tmp_path / "hospitals.csv")}
    named = netrisk.run(netrisk.load_study(valley / "earthquake.toml", changes))
    assert set(named.place_names["drawn_from"]) == {"zones"}
    changes["zones.file"] = str(tmp_path / "zones.gpkg")
    unnamed = netrisk.run(netrisk.load_study(valley / "earthquake.toml", changes))
    assert list(unnamed.place_names["name"]) == ["ALDERTON"]
    report = unnamed.write(tmp_path / "out").read_text("utf-8")
    assert '["Alderton",[' in report
    assert '"isOsm":false' in report


@pytest.mark.parametrize(("closed", "held"), [([3, 4], [3, 4]), ([], []), ([0, 9], [])])
def test_the_view_holds_the_damage_only_if_that_is_local(closed, held):
    points = shapely.points(np.arange(10), 0)
    bridges = gpd.GeoDataFrame({"p_closed": np.isin(np.arange(10), closed) * 1.0}, geometry=points)
    assert [point.x for point in damage_points(ResultSet({}, {"bridges": bridges}))] == held


def test_the_demo_keeps_its_land_and_towns(saved):
    assert saved[0].place_names["name"][0] == "Alder City"
    assert saved[0].land.union_all().area == pytest.approx(saved[0].zones.union_all().area, rel=1e-3)
