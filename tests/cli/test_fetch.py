"""`netrisk fetch`, against a stand-in on loopback."""

import io
import json
import zipfile
from pathlib import Path

import pytest

import netrisk
from netrisk.analysis.fetch import event_grids, http_replies
from netrisk.formats.peaks import read_peaks
from netrisk.formats.shakemap import read_shakemap
from netrisk.problems import Notes
from netrisk.region.bridges.inventory import read_bridges
from netrisk.region.places import read_zones
from netrisk.study.base import TableFile
from netrisk.study.region import Bridges
from tests.stand_in import Reply, standing_in

SAMPLES = Path(__file__).parents[1] / "formats/samples"
NBI = (SAMPLES / "nbi.txt").read_bytes()
GRID = (SAMPLES / "grid.xml").read_bytes()
CENSUS = (
    b"\xef\xbb\xbfSTATEFP,COUNTYFP,TRACTCE,BLKGRPCE,POPULATION,LATITUDE,LONGITUDE\r\n"
    b"01,001,020100,1,575,+54.706000,+020.500000\r\n01,001,020100,2,1200,+54.707000,+020.520000\r\n"
)
NBI_PATH = "/bridge/nbi/2025/delimited/CA25.txt"
ZONES_PATH = "/geo/docs/reference/cenpop2020/blkgrp/CenPop2020_Mean_BG01.txt"
EVENT_PATH = "/fdsnws/event/1/query?format=geojson&eventid=nc1"
PEAKS_PATH = "/ogcapi/v0/collections/peaks/items?monitoring_location_id=USGS-01570500&parameter_code=00060&limit=50000"
COMMANDS = {
    NBI_PATH: ("nbi", "ca"),
    ZONES_PATH: ("zones", "AL"),
    EVENT_PATH: ("shakemap", "nc1"),
    PEAKS_PATH: ("peaks", "01570500"),
}


@pytest.fixture
def server(monkeypatch):
    with standing_in(monkeypatch) as stand_in:
        yield stand_in


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def fetch(command, server, out):
    return lambda *words: command("fetch", *words, "--server", server.url, "--out", out)


def kept(out):
    return [path for path in out.rglob("*") if path.is_file()]


def as_json(value):
    return Reply(json.dumps(value).encode())


def listing(*shakemaps):
    products = [
        {
            "preferredWeight": weight,
            "updateTime": time,
            "contents": {f"download/{url.split('/')[-1]}": {"url": url} for url in urls},
        }
        for weight, time, *urls in shakemaps
    ]
    return as_json({"properties": {"title": "M 6.9", "products": {"shakemap": products}}})


def peaks(years, **more):
    shared = {"monitoring_location_id": "USGS-01570500", "parameter_code": "00060", "unit_of_measure": "ft^3/s"}
    rows = [
        {**shared, "water_year": year, "value": str(year), "qualifier": ["HISTORIC", "EVENT"] if year < 1900 else None}
        for year in years
    ]
    return as_json({"features": [{"properties": row} for row in rows], **more})


def test_an_inventory_is_retried_cached_and_refreshed(fetch, server, out):
    server.replies[NBI_PATH] = [Reply(status=503), Reply(NBI[:300], missing_bytes=103), Reply(NBI)]
    assert fetch("nbi", "ca").status == 0
    assert list(read_bridges(Bridges(file=out / "nbi_CA_2025.txt"), Notes())["id"]) == ["X1", "X2"]
    assert ("From the cache" in fetch("nbi", "CA").out, len(server.asked)) == (True, 3)
    assert (fetch("nbi", "CA", "--refresh").status, len(server.asked)) == (0, 4)


@pytest.mark.parametrize("year", [2010, 2025])
def test_real_inventories_pass(fetch, server, shared, year):
    body = (shared / f"data/nbi/nbi_{year}.txt").read_bytes()
    server.replies[f"/bridge/nbi/{year}/delimited/AL{year % 100}.txt"] = [Reply(body)]
    ended = fetch("nbi", "AL", "--year", year)
    assert (ended.status, ended.err) == (0, "")


def test_a_users_file_stays_and_a_damaged_cache_is_mended(fetch, server, out):
    server.replies[NBI_PATH] = [Reply(NBI)]
    fetch("nbi", "CA")
    for file in kept(out):
        file.write_text("mine")
    ended = fetch("nbi", "CA")
    assert (ended.status, "it exists" in ended.err, len(server.asked)) == (2, True, 2)
    assert (out / "nbi_CA_2025.txt").read_text() == "mine"


@pytest.mark.parametrize("path", COMMANDS)
@pytest.mark.parametrize(
    "reply",
    [
        Reply(b"<!DOCTYPE html><html>Down for maintenance</html>"),
        Reply(b"<h1>Error</h1>\n<p>Sorry</p>\n"),
        Reply(b'{"error": {"code": 400}}'),
        Reply(b"[]"),
        Reply(b"\xff\x00\x01"),
        Reply(),
        Reply(status=404),
        Reply(status=500),
    ],
)
def test_an_error_is_never_kept(fetch, server, out, path, reply):
    server.replies[path] = [reply]
    ended = fetch(*COMMANDS[path])
    assert (ended.status, path in ended.err, kept(out)) == (2, True, [])


@pytest.mark.parametrize(
    ("path", "reply"),
    [
        (NBI_PATH, Reply(NBI, missing_bytes=50)),
        (NBI_PATH, Reply(NBI, status=206)),
        (NBI_PATH, Reply(NBI[:-20])),
        (NBI_PATH, Reply(NBI.replace(b"\n06,", b"\n42,"))),
        (ZONES_PATH, Reply(CENSUS[:-6], missing_bytes=None)),
        (ZONES_PATH, Reply(CENSUS[:-20])),
        (PEAKS_PATH, peaks(range(2000, 2012), numberMatched=40)),
        (PEAKS_PATH, peaks(range(2000, 2012), links=[{"rel": "next", "href": "/gone"}])),
        (PEAKS_PATH, peaks([])),
        (EVENT_PATH, listing()),
    ],
)
def test_a_partial_or_wrong_reply_is_never_kept(fetch, server, out, path, reply):
    server.replies[path] = [reply]
    assert (fetch(*COMMANDS[path]).status, kept(out)) == (2, [])


@pytest.mark.parametrize("headers", [{}, {"Content-Length": "unknown"}])
def test_a_table_of_no_stated_length_is_kept_only_if_it_comes_twice(fetch, server, out, headers):
    first_row = CENSUS[: CENSUS.rindex(b"01,001")]
    server.replies[ZONES_PATH] = [Reply(body, missing_bytes=None, headers=headers) for body in (first_row, CENSUS)]
    assert (fetch("zones", "AL").status, kept(out)) == (2, [])
    ended = fetch("zones", "AL")
    assert (ended.status, "did not say how long" in ended.err) == (0, True)
    assert "010010201002" in (out / "zones_AL_2020.csv").read_text()


@pytest.mark.parametrize(("limit", "cause"), [("DEADLINE_S", "took over"), ("MAX_BYTES", "over the limit")])
def test_a_reply_beyond_a_limit_is_never_kept(fetch, server, out, monkeypatch, limit, cause):
    monkeypatch.setattr(http_replies, limit, -1)
    server.replies[NBI_PATH] = [Reply(NBI)]
    ended = fetch("nbi", "CA")
    assert (ended.status, cause in ended.err, kept(out)) == (2, True, [])


def test_a_silent_server_times_out(fetch, server, monkeypatch):
    monkeypatch.setattr(http_replies, "SILENCE_S", 0.05)
    server.replies[NBI_PATH] = [Reply(stalls=True)]
    assert "did not answer within 0.05 s, in 3 tries" in fetch("nbi", "CA").err


@pytest.mark.parametrize("words", [("nbi", "Narnia"), ("peaks", "1570500"), ("shakemap", "../up")])
def test_a_bad_name_asks_nothing(fetch, server, words):
    assert (fetch(*words).status, server.asked) == (2, [])


def test_block_groups_are_zones(fetch, server, out, seven, roads_of):
    server.replies[ZONES_PATH] = [Reply(CENSUS)]
    assert fetch("zones", "AL").status == 0
    roads, _ = roads_of(**netrisk.load_study(seven).roads.model_dump(exclude_unset=True))
    zones = read_zones(TableFile(file=out / "zones_AL_2020.csv"), roads, Notes(), centroids=False, groups={})
    assert zones.set_index("id")["population"].to_dict() == {"010010201001": 575, "010010201002": 1200}


def test_peaks_keep_their_pages_units_and_qualifiers(fetch, server, out):
    server.replies[PEAKS_PATH] = [peaks(range(2006, 2012), links=[{"rel": "next", "href": f"{server.url}/2"}])]
    server.replies["/2"] = [peaks([1889, *range(2000, 2006)])]
    assert fetch("peaks", "USGS-01570500").status == 0
    peaks_m3s = read_peaks(TableFile(file=out / "peaks_01570500.csv"), Notes())
    assert peaks_m3s == pytest.approx([cfs * 0.3048**3 for cfs in range(2000, 2012)])


def test_the_preferred_shakemap_comes_from_the_mirror_with_its_uncertainty(fetch, server, out, monkeypatch):
    origin = f"{server.url}/origin"
    monkeypatch.setattr(event_grids, "COMCAT_SERVER", origin)
    zipped = io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as archive:
        archive.writestr("uncertainty.xml", GRID.replace(b'"PSA', b'"STDPSA'))
    best = (9, 2, f"{origin}/b/grid.xml", f"{origin}/b/uncertainty.xml.zip")
    server.replies = {
        EVENT_PATH.replace("/event/", "/scenario/"): [
            listing((9, 1, f"{origin}/a/grid.xml"), best, (1, 3, f"{origin}/c/grid.xml"))
        ],
        "/b/grid.xml": [Reply(GRID)],
        "/b/uncertainty.xml.zip": [Reply(zipped.getvalue())],
    }
    assert fetch("shakemap", "nc1", "--scenario").status == 0
    assert (out / "nc1_grid.xml").read_bytes() == GRID
    assert "STDPSA10" in read_shakemap(out / "nc1_uncertainty.xml.zip", Notes()).fields


def test_a_shakemap_is_whole_serves_offline_and_its_revision_is_noticed(fetch, server, out):
    server.replies[EVENT_PATH] = [listing((1, 1, f"{server.url}/a/grid.xml"))]
    server.replies["/a/grid.xml"] = [Reply(GRID[:-40]), Reply(GRID)]
    assert (fetch("shakemap", "nc1").status, list(out.rglob("*.xml"))) == (2, [])
    assert "no uncertainty.xml" in fetch("shakemap", "nc1").err
    server.replies[EVENT_PATH] = [Reply(status=503)]
    offline = fetch("shakemap", "nc1")
    assert (offline.status, "may have been revised" in offline.err) == (0, True)
    server.replies[EVENT_PATH] = [listing((1, 2, f"{server.url}/b/grid.xml"))]
    server.replies["/b/grid.xml"] = [Reply(GRID.replace(b"80 40", b"90 45"))]
    assert "differs from the download" in fetch("shakemap", "nc1").err
    assert (out / "nc1_grid.xml").read_bytes() == GRID


def test_with_a_damaged_cache_a_failing_server_is_named(fetch, server, out):
    server.replies[EVENT_PATH] = [listing((1, 1, f"{server.url}/a/grid.xml")), Reply(status=503)]
    server.replies["/a/grid.xml"] = [Reply(GRID)]
    fetch("shakemap", "nc1")
    (cached,) = out.rglob("*.json")
    cached.write_text("{")
    ended = fetch("shakemap", "nc1")
    assert (ended.status, "status 503" in ended.err) == (2, True)
