"""Who may use the workbench, and which files it touches."""

import socket
from urllib.parse import urlsplit

import pytest

from netrisk.workbench import server
from tests.folder_contents import contents


def test_it_listens_on_loopback_with_a_token_of_its_own(tmp_path):
    with server.listening(tmp_path) as first, server.listening(tmp_path) as second:
        assert first.wsgi.socket.getsockname()[0] == "127.0.0.1"
        tokens = [urlsplit(each.address).path.strip("/") for each in (first, second)]
    assert tokens[0] != tokens[1]
    assert len(tokens[0]) >= 32


def test_a_port_that_is_taken_is_explained(tmp_path, command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        ended = command("serve", tmp_path, "--port", port, "--no-browser")
    assert ended.status == 2
    assert f"Port {port} cannot be used" in ended.err


@pytest.mark.parametrize("stranger", ["no token", "wrong token", "host", "origin", "null origin", "other port"])
def test_a_stranger_gets_nothing_at_any_address(workbench, stranger):
    parts = urlsplit(workbench.address)
    root = f"http://{parts.netloc}/"
    start = {"no token": root, "wrong token": f"{workbench.address[:-2]}é/"}.get(stranger, workbench.address)
    headers = {
        "host": {"Host": f"bridges.example:{parts.port}"},
        "origin": {"Origin": "http://bridges.example"},
        "null origin": {"Origin": "null"},
        "other port": {"Origin": f"http://127.0.0.1:{parts.port + 1}"},
    }.get(stranger)
    before = contents(workbench.folder)
    edit = {"changes": [[["name"], "taken over"]]}
    for method, path in [
        ("GET", ""),
        ("GET", "static/main.js"),
        ("GET", "folder"),
        ("GET", "studies/study.toml"),
        ("POST", "studies/study.toml/edit"),
        ("PUT", "files/new.csv"),
        ("OPTIONS", "folder"),
        ("GET", "no/such/address"),
    ]:
        reply = workbench.session.request(method, start + path, headers=headers, json=edit, timeout=60)
        assert reply.status_code == 403
        assert parts.path.strip("/") not in reply.text
    assert contents(workbench.folder) == before


def test_its_own_page_is_answered_and_may_load_nothing_from_elsewhere(workbench):
    reply = workbench.send("GET", "", headers={"Origin": f"http://{urlsplit(workbench.address).netloc}"})
    assert reply.status_code == 200
    assert "default-src 'none'" in reply.headers["Content-Security-Policy"]


@pytest.mark.parametrize(
    "name", ["..%2Fout.csv", "a%2F..%2F..%2Fout.csv", "..%5Cout.csv", "C:out.csv", ".hidden", "link/out.csv", "a%00b"]
)
def test_an_upload_stays_in_the_folder(workbench, tmp_path, name):
    (workbench.folder / "link").symlink_to(tmp_path)
    before = sorted(tmp_path.iterdir()), sorted(workbench.folder.iterdir())
    assert workbench.send("PUT", f"files/{name}", data=b"id\n").status_code == 422
    assert (sorted(tmp_path.iterdir()), sorted(workbench.folder.iterdir())) == before


def test_a_name_that_is_too_long_is_refused(workbench):
    assert "too long" in workbench.send("GET", f"studies/{'é' * 190}.toml").text


def test_an_upload_replaces_nothing(workbench):
    before = contents(workbench.folder)
    assert "left as it is" in workbench.send("PUT", "files/bridges.csv", data=b"id\n").text
    assert contents(workbench.folder) == before


@pytest.mark.parametrize("states_its_length", [True, False])
def test_an_upload_over_the_limit_is_refused_whole(serve, tmp_path, monkeypatch, states_its_length):
    monkeypatch.setattr(server, "MAX_UPLOAD_BYTES", 100)
    workbench = serve(tmp_path)
    assert workbench.send("PUT", "files/fits.csv", data=b"x" * 100).ok
    reply = workbench.send("PUT", "files/large.csv", data=b"x" * 101 if states_its_length else iter([b"x" * 60] * 2))
    assert reply.status_code == 413
    assert "2 GB" in reply.text
    assert [path.name for path in tmp_path.iterdir()] == ["fits.csv"]


def test_an_upload_that_breaks_off_leaves_nothing(serve, tmp_path):
    parts = urlsplit(serve(tmp_path).address)
    with socket.create_connection((parts.hostname, parts.port)) as connection:
        head = f"PUT {parts.path}files/cut.csv HTTP/1.1\r\nHost: {parts.netloc}\r\nContent-Length: 99\r\n\r\n"
        connection.sendall(f"{head}id\n1\n".encode())
        connection.shutdown(socket.SHUT_WR)
        assert b" 400 " in connection.recv(100)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("key", ["bridges.file", "roads.nodes.file", "earthquake.vs30.file", "roads.cache"])
@pytest.mark.parametrize("way", ["../private.csv", "absolute", "link.csv"])
def test_a_study_cannot_name_a_file_elsewhere(workbench, tmp_path, key, way):
    private = tmp_path / "private.csv"
    private.write_text("secret\n1\n")
    (workbench.folder / "link.csv").symlink_to(private)
    name = str(private) if way == "absolute" else way
    assert f'"{key}": {private}: it lies outside' in workbench.refusal("edit", changes=[(key.split("."), name)])
    assert "link.csv" not in workbench.get("folder")["files"]


def test_a_study_that_was_written_so_is_neither_read_nor_run(workbench, seven, tmp_path, edit):
    (tmp_path / "private.csv").write_text("secret\n1\n")
    edit(seven, '"bridges.csv"', '"../private.csv"')
    assert "it lies outside" in workbench.get("studies/study.toml")["mistakes"][0]
    assert "it lies outside" in workbench.refusal("check")
    assert "it lies outside" in workbench.refusal("runs", command="run")
    assert workbench.edit({"bridges.file": "bridges.csv"})["mistakes"] == []


def test_a_raster_cannot_lead_elsewhere(workbench, tmp_path):
    (tmp_path / "private.tif").write_bytes(b"II*\0")
    source = '<SimpleSource><SourceFilename relativeToVRT="1">../private.tif</SourceFilename></SimpleSource>'
    (workbench.folder / "map.tif").write_text(f"<VRTDataset><VRTRasterBand>{source}</VRTRasterBand></VRTDataset>")
    assert "private.tif: it lies outside" in workbench.refusal("edit", changes=[(["earthquake", "vs30"], "map.tif")])


@pytest.mark.parametrize("path", ["studies/..%2Fother.toml", "static/..%2Froutes.py", "runs/1/..%2F..%2Fstudy.toml"])
def test_no_address_climbs_out_of_its_folder(workbench, path):
    (workbench.folder.parent / "other.toml").write_text("")
    (workbench.folder / "runs/1").mkdir(parents=True)
    (workbench.folder / "runs/1/run.json").write_text('{"command": "run", "study": "study.toml", "started": ""}')
    assert workbench.send("GET", path).status_code in (404, 422)


@pytest.mark.parametrize("body", [b"", b"[]", b'{"changes": [[[], 1]]}', b'{"changes": 1}', b"\xff"])
def test_a_malformed_request_is_refused(workbench, body):
    assert workbench.send("POST", "studies/study.toml/edit", data=body).status_code == 400
