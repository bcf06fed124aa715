import json
import shutil
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing

import geopandas as gpd
import numpy as np
import pytest
import shapely

from netrisk.formats.headers import Schema
from netrisk.formats.positions import POSITION, read_positions
from netrisk.formats.read import read_table
from netrisk.problems import InputError, Notes
from netrisk.study.base import TableFile

PLACES = Schema(noun="place", plain={"id": "code", "name": "", "spans": "", **POSITION})
POINTS = [(-122.4, 37.7), (-122.3, 37.8)]
LAYER = gpd.GeoDataFrame({"code": ["007", "8"], "spans": np.int32([3, 4])}, geometry=shapely.points(POINTS), crs=4326)
DRIVERS = {
    "a.gdb": "OpenFileGDB",
    "a.gml": "GML",
    "a.kml": "KML",
    "a.db": "SQLite",
    "a.tab": "MapInfo File",
    "a.mif": "MapInfo File",
    "a.fgb": "FlatGeobuf",
    "a.shp": "ESRI Shapefile",
    "a.geojsonl": "GeoJSONSeq",
}
# It prints its port, and then the first line of each request. GDAL holds the interpreter, so a thread would not do.
SERVER = """
import socket
server = socket.create_server(("127.0.0.1", 0))
print(server.getsockname()[1], flush=True)
while True:
    with server.accept()[0] as client:
        print(client.recv(4096).splitlines()[:1], flush=True)
        client.sendall(b"HTTP/1.0 404 Not Found\\r\\n\\r\\n")
"""


def read(path, **options):
    notes = Notes()
    table = read_table(TableFile(file=path, **options), PLACES, notes)
    assert all(file.is_file() for file in notes.files)
    return table, "\n".join(notes.warnings)


def assert_is_the_layer(table):
    ids = table.ids("id").to_numpy()
    order = np.argsort(ids)
    assert list(ids[order]) == ["007", "8"]
    assert list(table.numbers("spans")[order]) == [3, 4]
    assert np.column_stack(read_positions(table))[order] == pytest.approx(np.array(POINTS), abs=1e-5)


def written(path, text):
    path.write_text(text)
    return path


def kml(body):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>all</name>{body}</Document></kml>'


def pin(name, inside="", shape="<Point><coordinates>-122.4, 37.7,0</coordinates></Point>"):
    return f"<Placemark><name>{name}</name>{inside}{shape}</Placemark>"


def collection(**members):
    return LAYER.to_geo_dict(drop_id=True) | members


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize("name", DRIVERS)
def test_every_format_gives_the_same_table(tmp_path, name, zipped):
    path = tmp_path / "in" / name
    path.parent.mkdir()
    LAYER.to_file(path, driver=DRIVERS[name])
    before = sorted(path.parent.rglob("*"))
    table, warnings = read(shutil.make_archive(tmp_path / "a", "zip", path.parent) if zipped else path)
    assert_is_the_layer(table)
    assert not warnings
    assert sorted(path.parent.rglob("*")) == before


def test_a_geodatabase_zipped_without_its_folder_and_with_two_layers(tmp_path):
    LAYER[["geometry"]].assign(other="x").to_file(tmp_path / "a.gdb", layer="trees", driver="OpenFileGDB")
    LAYER.to_crs(32610).to_file(tmp_path / "a.gdb", layer="bridges", driver="OpenFileGDB")
    table, warnings = read(shutil.make_archive(tmp_path / "b", "zip", tmp_path / "a.gdb"))
    assert_is_the_layer(table)
    assert 'the layer "bridges" was read' in warnings


@pytest.mark.parametrize("as_hex", [False, True])
def test_postgis_geometry_brings_its_crs(tmp_path, as_hex):
    shapes = shapely.set_srid(np.asarray(LAYER.to_crs(32610).geometry), 32610)
    text = shapely.to_wkb(shapes, hex=True, include_srid=True) if as_hex else [f"SRID=32610;{s}" for s in shapes]
    LAYER.drop(columns="geometry").assign(geom=text).to_csv(tmp_path / "a.csv", index=False)
    assert_is_the_layer(read(tmp_path / "a.csv")[0])


def test_text_with_tabs_may_end_as_mapinfo_does(tmp_path):
    assert len(read(written(tmp_path / "a.tab", "id\tspans\n1\t2\n"))[0]) == 1


def test_attributes_in_a_description_within_a_kmz(tmp_path):
    rows = "<tr><td>code</td><td>A&amp;B</td></tr>\n<tr bgcolor='#D4E4F3'>\n<td>spans</td>\n<td>3</td>\n</tr>"
    description = f"<description><![CDATA[<table><tr><td>Oak</td></tr><tr><td><table>{rows}</table>]]></description>"
    with zipfile.ZipFile(tmp_path / "a.kmz", "w") as archive:
        archive.writestr("doc.kml", kml("<NetworkLink><Link><href>layers/a.kml</href></Link></NetworkLink>"))
        archive.writestr("layers/a.kml", kml(pin("Oak", description)))
    table, warnings = read(tmp_path / "a.kmz")
    assert [table.text(name).item() for name in ("id", "name", "spans")] == ["A&B", "Oak", "3"]
    assert not warnings


def test_folders_of_kml(tmp_path):
    folders = "".join(f"<Folder><name>{name}</name>{pin(name)}</Folder>" for name in ("north", "south"))
    table, warnings = read(written(tmp_path / "a.kml", kml(folders)))
    assert len(table) == 2
    assert "2 folders (north, south)" in warnings
    assert list(read(tmp_path / "a.kml", layer="south")[0].text("name")) == ["south"]
    road = pin("road", shape="<LineString><coordinates>1,2 3,4</coordinates></LineString>")
    with pytest.raises(InputError, match="Choose: layer"):
        read(written(tmp_path / "a.kml", kml(f"{folders}<Folder>{road}</Folder>")))


@pytest.mark.parametrize("kind", ["FEATURE", "Featrue", None])
def test_no_feature_vanishes(tmp_path, kind):
    document = collection()
    document["features"][0]["type"] = kind
    document["features"].append(None)
    table, warnings = read(written(tmp_path / "a.geojson", json.dumps(document)))
    assert_is_the_layer(table)
    assert "1 feature (number 3): left out" in warnings


def test_a_page_of_esri_json(tmp_path):
    features = [
        {"attributes": {"code": row.code, "spans": row.spans}, "geometry": {"x": row.geometry.x, "y": row.geometry.y}}
        for row in LAYER.itertuples()
    ]
    fields = [{"name": "code", "type": "esriFieldTypeString"}, {"name": "spans", "type": "esriFieldTypeInteger"}]
    reply = {"geometryType": "esriGeometryPoint", "fields": fields, "features": features, "exceededTransferLimit": True}
    table, warnings = read(written(tmp_path / "a.json", json.dumps(reply)))
    assert_is_the_layer(table)
    assert "one page of a longer reply" in warnings


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.mdb", "x", "personal geodatabase.*GeoPackage"),
        ("a.shx", "x", 'Name "a.shp"'),
        ("a.gdb", "x", "a folder of .gdbtable files"),
        ("a.gpkg", "{}", "not really a GeoPackage"),
        ("a.gml", "<html></html>", "web page"),
        ("a.json", '{"a": 1}', "not GeoJSON"),
        ("a.geojson", json.dumps(collection())[:-60], "not valid JSON"),
        ("a.kml", kml(pin("Oak", shape="<Point><coordinates>-122,4,37,7</coordinates></Point>")), '"Oak": its coord'),
        ("a.csv", "id,wkt\n1,SRID=4326;POINT (1 2)\n2,SRID=4269;POINT (1 2)", "several CRSs"),
    ],
)
def test_a_refusal_names_its_cause(tmp_path, name, text, cause):
    with pytest.raises(InputError, match=cause):
        read_positions(read(written(tmp_path / name, text))[0])


@pytest.fixture
def url():
    """The address of a server of our own, which must get no request."""
    with subprocess.Popen([sys.executable, "-c", SERVER], stdout=subprocess.PIPE, text=True) as server:
        yield f"http://127.0.0.1:{int(server.stdout.readline())}"
        server.terminate()
        assert server.stdout.read() == ""


def test_links_of_kml_and_geojson_are_named_and_not_followed(tmp_path, url):
    written(tmp_path / "other.kml", kml(pin("other")))
    links = "".join(f"<NetworkLink><Link><href>{to}</href></Link></NetworkLink>" for to in (url, "other.kml"))
    table, warnings = read(written(tmp_path / "a.kml", kml(links + pin("own"))))
    assert list(table.text("name")) == ["own"]
    assert "2 links" in warnings
    with pytest.raises(InputError, match="does not follow"):
        read(written(tmp_path / "a.kml", kml(links)))
    document = collection(crs={"type": "link", "properties": {"href": url}})
    table, warnings = read(written(tmp_path / "a.geojson", json.dumps(document)))
    assert_is_the_layer(table)
    assert "not followed" in warnings


def test_links_of_gml_are_not_followed(tmp_path, url, edit):
    path = tmp_path / "a.gml"
    LAYER.to_file(path, driver="GML")
    edit(path, " a.xsd", f" {url}/wfs?SERVICE=WFS&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=ogr:a")
    edit(
        path, "<ogr:spans>3", f'<ogr:more xmlns:xlink="http://www.w3.org/1999/xlink" xlink:href="{url}#b"/><ogr:spans>3'
    )
    edit(tmp_path / "a.xsd", "<xs:import ", f'<xs:include schemaLocation="{url}/b.xsd"/><xs:import ')
    assert_is_the_layer(read(path)[0])


@pytest.mark.parametrize("name", ["a.vrt", "a.gml", "a.gpx", "a.shp", "a.sqlite", "a.json", "a.dbf", "a.mif", "a.zip"])
def test_a_virtual_dataset_is_refused_under_any_name(tmp_path, url, name):
    source = f"<SrcDataSource>{url}/a.geojson</SrcDataSource><!-- opengis.net/gml <gpx -->"
    text = f'<OGRVRTDataSource><OGRVRTLayer name="a">{source}</OGRVRTLayer></OGRVRTDataSource>'
    path = written(tmp_path / name, text)
    if name == "a.zip":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("a.gpkg", text)
    with pytest.raises(InputError, match=r"XML or a web page|point"):
        read(path)


def test_tables_that_are_linked_to_other_files_are_refused(tmp_path):
    LAYER.to_file(tmp_path / "other.shp")
    LAYER.to_file(tmp_path / "a.sqlite", driver="SQLite")
    definition = f"CREATE VIRTUAL TABLE b USING VirtualShape('{tmp_path / 'other'}', UTF8, 4326)"
    with closing(sqlite3.connect(tmp_path / "a.sqlite")) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'b', 'b', 0, ?)", [definition])
    written(tmp_path / "view.tab", '!table\n!version 100\nOpen Table "other" Hide\n')
    for name in ("a.sqlite", "view.tab"):
        with pytest.raises(InputError, match="points to other files"):
            read(tmp_path / name)


@pytest.mark.parametrize(("name", "spans"), [("a.gpkg", [True, True]), ("a.parquet", [True, None])])
def test_true_is_no_number_in_a_layer(tmp_path, name, spans):
    layer = LAYER.assign(spans=spans)
    (layer.to_file if name == "a.gpkg" else layer.to_parquet)(tmp_path / name)
    table = read_table(TableFile(file=tmp_path / name), PLACES, Notes())
    table.numbers("spans")
    with pytest.raises(InputError, match='"spans": expected a number, found "True"'):
        table.finish()
