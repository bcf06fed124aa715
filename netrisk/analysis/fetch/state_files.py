"""The files that are published for each US state: FHWA's bridge inventory, and the Census's block groups."""

import re
from functools import partial
from pathlib import Path

from netrisk.analysis.fetch.download_folder import DownloadFolder, FetchedFiles, server_address
from netrisk.analysis.fetch.http_replies import get_reply
from netrisk.formats.read import read_table, table_from_sheet
from netrisk.problems import InputError, Notes
from netrisk.region.bridges.inventory_columns import BRIDGES
from netrisk.region.bridges.inventory_file import read_inventory_sheet
from netrisk.region.places import ZONES
from netrisk.study.base import TableFile

FHWA_SERVER = "https://www.fhwa.dot.gov"
CENSUS_SERVER = "https://www2.census.gov"

# Postal and FIPS codes (FIPS 5-2).
_STATES = """AL01 AK02 AZ04 AR05 CA06 CO08 CT09 DE10 DC11 FL12 GA13 HI15 ID16 IL17 IN18 IA19 KS20 KY21 LA22 ME23 MD24
MA25 MI26 MN27 MS28 MO29 MT30 NE31 NV32 NH33 NJ34 NM35 NY36 NC37 ND38 OH39 OK40 OR41 PA42 RI44 SC45 SD46 TN47 TX48 UT49
VT50 VA51 WA53 WV54 WI55 WY56 GU66 PR72 VI78"""
_FIPS = {codes[:2]: codes[2:] for codes in _STATES.split()}

_CENSUS_HEADER = "STATEFP,COUNTYFP,TRACTCE,BLKGRPCE,POPULATION,LATITUDE,LONGITUDE"
_BLOCK_GROUP = re.compile(r"(\d\d),(\d{3}),(\d{6}),(\d),(\d+),([+-]?\d+\.\d+),([+-]?\d+\.\d+)")


def fetch_nbi(state: str, year: int, folder: DownloadFolder, server: str | None = None) -> FetchedFiles:
    """Fetch a state's National Bridge Inventory of one year, as FHWA's delimited file."""
    state = _postal_code(state)
    url = f"{server_address(server or FHWA_SERVER)}/bridge/nbi/{year}/delimited/{state}{year % 100:02}.txt"
    download = partial(_get_rows, url, "Try another year.", folder.notes)
    file = folder.obtain(url, f"nbi_{state}_{year}.txt", download, partial(_verify_nbi, state=state))
    return folder.deliver(f"The National Bridge Inventory of {state}, {year}", {"bridges.file": file})


def fetch_zones(state: str, folder: DownloadFolder, server: str | None = None) -> FetchedFiles:
    """Fetch a state's block groups of the 2020 Census, each as a zone at its centre of population."""
    state = _postal_code(state)
    address = server_address(server or CENSUS_SERVER)
    url = f"{address}/geo/docs/reference/cenpop2020/blkgrp/CenPop2020_Mean_BG{_FIPS[state]}.txt"

    def download() -> bytes:
        return _zones_csv(url, _get_rows(url, "The Census may not publish it for this territory.", folder.notes), state)

    file = folder.obtain(url, f"zones_{state}_2020.csv", download, _verify_zones)
    folder.notes.warn("The Census counts residents and no jobs. Add a `jobs` column, if you have the figures.")
    return folder.deliver(f"The block groups of {state} in the 2020 Census", {"zones.file": file})


def _postal_code(state: str) -> str:
    code = state.strip().upper()
    if code not in _FIPS:
        raise InputError(f'Expected the two letters of a US state, such as PA, found "{state}".')
    return code


def _get_rows(url: str, if_missing: str, notes: Notes) -> bytes:
    """Download a text table. Unlike XML or JSON, it does not show by itself that it is whole."""
    reply = get_reply(url, if_missing)
    if not reply.has_marked_end:
        if not reply.body.endswith(b"\n"):
            raise InputError(f"{url}: the reply ends within a row, and was not kept.")
        # Two connections will hardly break after the same row.
        if get_reply(url, if_missing).body != reply.body:
            raise InputError(f"{url}: two replies differ, so one was cut short. Neither was kept: try again.")
        notes.warn(f"{url}: the server did not say how long the file is. Check that its last rows are there.")
    return reply.body


def _verify_nbi(path: Path, state: str) -> None:
    lines = path.read_bytes().rstrip(b"\r\n\x1a").splitlines()
    if len(lines) < 2 or lines[-1].count(b",") < lines[0].count(b","):
        raise InputError(f"{path.name}: it holds no bridge, or its last row is cut short.")
    source = TableFile(file=path)
    notes = Notes()
    table = table_from_sheet(read_inventory_sheet(source, notes), source, BRIDGES, notes)
    table.require("id")
    table.require("state")
    if not table.text("state").str.zfill(2).str.startswith(_FIPS[state]).any():
        raise InputError(f"{path.name}: it holds no bridge of {state}.")


def _zones_csv(url: str, body: bytes, state: str) -> bytes:
    """Put the Census's centres of population into the columns of zones. The id joins the four codes."""
    header, _, rows = body.decode("utf-8-sig", errors="replace").strip().partition("\n")
    if header.strip() != _CENSUS_HEADER or not rows:
        raise InputError(f"{url}: expected block groups under the header {_CENSUS_HEADER}. The reply was not kept.")
    lines = ["id,population,lon,lat"]
    for number, row in enumerate(rows.splitlines(), start=2):
        match = _BLOCK_GROUP.fullmatch(row.strip())
        if not match or match[1] != _FIPS[state]:
            raise InputError(
                f'{url}, row {number}: expected a block group of {state}, found "{row[:80]}". The reply was not kept.'
            )
        *codes, population, lat, lon = match.groups()
        lines.append(f"{''.join(codes)},{population},{float(lon)},{float(lat)}")
    return "".join(f"{line}\n" for line in lines).encode()


def _verify_zones(path: Path) -> None:
    table = read_table(TableFile(file=path), ZONES, Notes())
    table.require("population")
    table.unique(table.ids("id"))
