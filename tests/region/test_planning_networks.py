"""Networks as planning models write them."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from netrisk import InputError, load_study
from netrisk.analysis.assign import assign
from netrisk.problems import Notes
from netrisk.region.assemble import load_region
from netrisk.region.roads.reader import read_roads
from netrisk.study.region import Roads

NODES = "node_id,x_coord,y_coord\n1,10,50\n2,10.01,50\n3,10.02,50\n"  # 717 m apart
TNTP_HEAD = "<NUMBER OF ZONES> 2.0\n<FIRST THRU NODE> 1\n"


@pytest.fixture
def links_of(tmp_path, roads_of):
    def read(text, **options):
        (tmp_path / "link.csv").write_text(text)
        (tmp_path / "node.csv").write_text(NODES)
        return roads_of(tmp_path / "link.csv", nodes=tmp_path / "node.csv", **options)

    return read


@pytest.mark.parametrize(
    ("length_km", "speed", "road_class", "minutes", "warning"),
    [
        (0, 99999, "", 0, ""),
        (0, 0, "", 0, ""),
        (0, 500, "", 0, ""),
        (0.75, 9999, "centroid connector", 0, "takes no time"),
        (0.75, -1, "centroid connector", 1.5, "1 connector at 30"),
        (0.75, 999, "local", 1.5, "1 residential at 30"),
        (0.75, "Infinity", "", 1.125, "placeholder"),
    ],
)
def test_placeholder_speeds(links_of, length_km, speed, road_class, minutes, warning):
    text = f"from,to,length_km,speed_kmh,class\n1,2,0.75,45,\n2,3,{length_km},{speed},{road_class}\n"
    roads, warnings = links_of(text)
    assert list(roads.links["time_min"]) == pytest.approx([1, minutes])
    assert warning in warnings if warning else warnings == ""


def test_a_mistyped_speed_is_still_refused(links_of):
    with pytest.raises(InputError, match='row 3, "speed_kmh"'):
        links_of("from,to,speed_kmh\n1,2,50\n2,3,500\n")


def test_an_id_that_two_directions_share_names_both(links_of):
    roads, warnings = links_of("id,from,to,time_min\n7,1,2,1\n7,2,1,2\n8,2,3,1\n8,1,3,1\n")
    assert list(roads.links["id"]) == ["7", "7#2", "8", "8#2"]
    assert "1 id (7): in link.csv, the two directions" in warnings
    assert "1 id (8): in link.csv, several roads" in warnings
    assert list(roads.find_links(pd.Series(["7"]))[0]) == [0, 1]
    for links in ([0], [1], [0, 1]):
        names = pd.Series(roads.name_links(np.array(links)).split(";"))
        assert set(np.concatenate(roads.find_links(names))) == set(links)


@pytest.mark.parametrize("column", ["note", "oneway", "directed"])
def test_all_roads_two_way(links_of, column):
    text = f"from,to,time_min,{column}\n1,2,1,1\n2,1,2,1\n2,3,3,1\n"
    links = links_of(text, two_way=True)[0].links
    assert links[["tail", "head", "time_min"]].to_numpy().tolist() == [[0, 1, 1], [1, 0, 2], [1, 2, 3], [2, 1, 3]]


@pytest.mark.parametrize(
    ("length_unit", "length", "speed_unit", "speed", "units"),
    [
        ("meter", 1800, "kph", 36, None),
        ("Metres", 1800, "meters per second", 10, "metric"),
        ("km", 1.8, "km/hr", 36, None),
        ("foot", 1800 / 0.3048, "mph", 36 / 1.609344, None),
        ("mile", 1.8 / 1.609344, "miles per hour", 36 / 1.609344, "us"),
    ],
)
def test_the_units_of_gmns_on_a_winding_road(tmp_path, links_of, length_unit, length, speed_unit, speed, units):
    (tmp_path / "config.csv").write_text(f"long_length,speed,crs\n{length_unit},{speed_unit},4326\n")
    roads = links_of(f"link_id,from_node_id,to_node_id,length,free_speed\n1,1,2,{length},{speed}\n", units=units)[0]
    assert list(roads.links.loc[0, ["length_km", "time_min"]]) == pytest.approx([1.8, 3])


@pytest.mark.parametrize(
    ("capacity", "lanes", "minutes", "warning"),
    [
        ("capacity (per lane)", "lanes", 1.15, "multiplied"),
        ("Capacity (veh/h/lane)", "No. of lanes", 1.15, "multiplied"),
        ("total capacity", "lanes", 13.15, ""),
        ("capacity", "lanes", 13.15, "whole links"),
        ("capacity (per lane)", "type", 13.15, "no column is headed lanes"),
    ],
)
def test_tntp_capacities_per_lane(tmp_path, roads_of, capacity, lanes, minutes, warning):
    """BPR: 1 + 0.15 (2700 / 2700)^4, or with one lane's 900, 1 + 0.15 * 3^4."""
    heading = f"~\ttail\thead\t{capacity}\tkm\tminutes\tb\tpower\tfree speed\tspeed at capacity\t{lanes}"
    network = tmp_path / "a_net.tntp"
    network.write_text(f"{TNTP_HEAD}<ORIGINAL HEADER>{heading}\n1 2 900 1 1 0.15 4 60 40 3 ;\n")
    (tmp_path / "trips.tntp").write_text("Origin 1\n2 : 2700;\n")
    notes = Notes()
    assert assign(network, tmp_path / "trips.tntp", 1e-6, notes)[0]["time"][0] == pytest.approx(minutes)
    assert warning in notes.warnings[0] if warning else notes.warnings == []
    assert roads_of(network)[0].links["capacity"][0] == (2700 if minutes == 1.15 else 900)


@pytest.mark.parametrize(
    ("nodes", "used"),
    [("1 2.4 0.6\n2 2.56 0.72", False), ("1 20 40\n2 30 40", False), ("1 -96.77 43.61\n2 -96.71 43.6", True)],
)
def test_tntp_positions_on_a_plane_are_not_degrees(tmp_path, roads_of, nodes, used):
    (tmp_path / "a_net.tntp").write_text(f"{TNTP_HEAD}1 2 1500 320 10 0.15 4 0 0 1 ;\n")
    (tmp_path / "a_node.tntp").write_text(nodes)
    roads, warnings = roads_of(tmp_path / "a_net.tntp")
    assert roads.nodes["lon"].notna().all() == used
    assert "roads.crs" in warnings
    assert roads_of(tmp_path / "a_net.tntp", crs=4326)[0].nodes["lon"].notna().all()


def test_roads_that_are_refused_bring_no_error_about_positions(tmp_path):
    (tmp_path / "a_net.tntp").write_text("<NUMBER OF ZONES> three\n1 2 1500 320 10 0.15 4 0 0 1 ;\n")
    (tmp_path / "bridges.csv").write_text("id,links\nb1,1-2\n")
    (tmp_path / "study.toml").write_text('bridges.file = "bridges.csv"\nroads.file = "a_net.tntp"')
    with pytest.raises(InputError) as error:
        load_region(load_study(tmp_path / "study.toml"), Notes())
    assert str(error.value) == 'a_net.tntp, <NUMBER OF ZONES>: expected a whole number, found "three".'


@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized/laundered")
@pytest.mark.parametrize("name", ["project_database.sqlite", "", "a.gpkg", "a.shp", "a.csv"])
def test_an_aequilibrae_project(tmp_path, roads_of, name):
    points = shapely.points([10, 10.01, 10.02, 10.03], 50)
    columns = "link_id a_node b_node direction modes link_type speed_ab speed_ba capacity_ab capacity_ba"
    rows = [
        (1, 1, 2, 0, "ct", "centroid_connector", 60, 30, 900, 800),
        (2, 2, 3, 1, "c", "primary", 60, 0, 700, 0),
        (3, 3, 4, -1, "tc", "primary", 0, 20, 0, 600),
        (4, 2, 4, 0, "wb", "primary", 5, 5, 0, 0),
    ]
    table = pd.DataFrame(rows, columns=columns.split()).assign(distance=1000, travel_time_ab=np.nan)
    lines = [shapely.LineString(points[[a - 1, b - 1]]) for _, a, b, *_ in rows]
    links = gpd.GeoDataFrame(table, geometry=lines, crs=4326)
    nodes = gpd.GeoDataFrame({"node_id": [1, 2, 3, 4], "is_centroid": [1, 0, 0, 0]}, geometry=points, crs=4326)
    path = tmp_path / (name or "project_database.sqlite")
    has_nodes = path.suffix in (".sqlite", ".gpkg")
    if has_nodes:
        options = {"driver": "SQLite", "SPATIALITE": "YES"} if path.suffix == ".sqlite" else {}
        links.to_file(path, layer="links", **options)
        nodes.to_file(path, layer="nodes", **options)
    else:
        links.to_csv(path) if path.suffix == ".csv" else links.to_file(path)

    roads, warnings = roads_of(tmp_path / name)
    ids = roads.nodes["id"].astype(int).to_numpy()
    found = zip(
        ids[roads.links["tail"]],
        ids[roads.links["head"]],
        roads.links["time_min"],
        roads.links["capacity"],
        strict=True,
    )
    assert list(found) == [(1, 2, 1, 900), (2, 1, 2, 800), (2, 3, 1, 700), (4, 3, 3, 600)]
    assert "read in km/h" in warnings
    assert list(roads.nodes.query("no_through")["zone"]) == (["1"] if has_nodes else [])


def test_tags_do_not_displace_the_shapes_of_gmns_links(tmp_path):
    (tmp_path / "node.csv").write_text("node_id,x_coord,y_coord\n1,10.5,50.5\n2,10.52,50.5\n")
    (tmp_path / "link.csv").write_text(
        "link_id,from_node_id,to_node_id,time_min,geometry,other_tags\n"
        '7,1,2,3,"LINESTRING (10.5 50.5, 10.51 50.51, 10.52 50.5)","""name""=>""High Street"""\n'
    )
    links = read_roads(Roads(file=tmp_path / "link.csv"), Notes()).links
    assert list(links["name"]) == ["High Street"]
    assert len(links["geometry"][0].coords) == 3
