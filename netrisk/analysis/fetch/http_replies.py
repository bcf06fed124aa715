"""Asking a server for one whole reply, with time-outs and retries."""

import json
import time
from http import HTTPStatus
from typing import Any, NamedTuple

import requests

from netrisk.problems import InputError
from netrisk.version import VERSION

# Our own limits.
SILENCE_S = 30.0
DEADLINE_S = 900.0  # for one reply, however steadily it comes
WAITS_S = (2.0, 8.0)  # before each further try
MAX_BYTES = 5 * 10**8
_LONGEST_ASKED_WAIT_S = 60
_CHUNK_BYTES = 2**10  # small, because the deadline is checked only between chunks

_MAY_PASS = (408, 429, 500, 502, 503, 504)
_NOT_THERE = (HTTPStatus.NO_CONTENT, HTTPStatus.NOT_FOUND, HTTPStatus.GONE)


class ServerUnavailableError(InputError):
    """Every try failed, in a way that may pass."""


class _PassingError(Exception):
    """One try failed, and the next may not."""

    def __init__(self, cause: str, asked_wait_s: float = 0) -> None:
        super().__init__(cause)
        self.asked_wait_s = asked_wait_s


class HttpReply(NamedTuple):
    """A reply's body, and whether the server marked its end. If not, a broken connection looks like the end."""

    body: bytes
    has_marked_end: bool


def get_reply(url: str, if_missing: str) -> HttpReply:
    """Download an address. `if_missing` is the advice for when the server has nothing there."""
    waits_s = list(WAITS_S)
    while True:
        try:
            return _try_once(url, if_missing)
        except _PassingError as error:
            if not waits_s:
                raise ServerUnavailableError(f"{url}: {error}, in {len(WAITS_S) + 1} tries.") from None
            time.sleep(max(waits_s.pop(0), min(error.asked_wait_s, _LONGEST_ASKED_WAIT_S)))


def get_json(url: str, if_missing: str) -> Any:
    """Download and parse JSON."""
    body = get_reply(url, if_missing).body
    try:
        return json.loads(body)
    except ValueError:
        raise InputError(f"{url}: the reply is not JSON, or is cut short.") from None


def _try_once(url: str, if_missing: str) -> HttpReply:
    try:
        with requests.get(url, headers={"User-Agent": f"netrisk/{VERSION}"}, timeout=SILENCE_S, stream=True) as reply:
            _require_success(url, reply, if_missing)
            body = _read_body(url, reply)
    except requests.exceptions.SSLError as error:
        raise InputError(f"{url}: no secure connection could be made ({error}).") from None
    except requests.Timeout:
        raise _PassingError(f"the server did not answer within {SILENCE_S:g} s") from None
    except (requests.ConnectionError, requests.exceptions.ChunkedEncodingError):
        raise _PassingError("the connection failed, stalled or broke off") from None
    except (requests.RequestException, ValueError) as error:
        raise InputError(f"{url}: could not be downloaded ({error}).") from None
    if not body.strip():
        raise _PassingError("the reply is empty")
    start = body[:1000].lower()
    if b"<html" in start or b"<!doctype html" in start:
        raise _PassingError("the server sent a web page in place of the data")
    is_chunked = "chunked" in reply.headers.get("Transfer-Encoding", "").lower()
    # The header Content-Length alone proves nothing: it may be no number, and older urllib3 does not enforce it.
    has_announced_length = reply.raw.length_remaining == 0
    return HttpReply(body=body, has_marked_end=is_chunked or has_announced_length)


def _require_success(url: str, reply: requests.Response, if_missing: str) -> None:
    status = reply.status_code
    if status in _MAY_PASS:
        asked_wait = reply.headers.get("Retry-After", "")
        raise _PassingError(
            f"the server answered with status {status}", int(asked_wait) if asked_wait.isdecimal() else 0
        )
    if status in _NOT_THERE:
        raise InputError(f"{url}: the server has nothing there (status {status}). {if_missing}")
    if status != HTTPStatus.OK:
        raise InputError(f"{url}: the server answered with status {status}.")


def _read_body(url: str, reply: requests.Response) -> bytes:
    deadline = time.monotonic() + DEADLINE_S
    body = bytearray()
    for chunk in reply.iter_content(_CHUNK_BYTES):
        body += chunk
        if len(body) > MAX_BYTES:
            raise InputError(f"{url}: the reply is over the limit of {MAX_BYTES / 1e6:g} MB.")
        if time.monotonic() > deadline:
            raise ServerUnavailableError(f"{url}: the reply took over {DEADLINE_S / 60:g} minutes.")
    return bytes(body)
