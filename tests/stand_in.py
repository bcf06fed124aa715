"""A server on loopback that stands in for an agency's."""

import threading
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from netrisk.analysis.fetch import http_replies


@dataclass
class Reply:
    body: bytes = b""
    status: int = 200
    missing_bytes: int | None = 0  # None sends no length
    stalls: bool = False
    headers: dict = field(default_factory=dict)


@dataclass
class StandIn:
    url: str = ""
    replies: dict = field(default_factory=dict)  # by path; the last of each list repeats
    asked: list = field(default_factory=list)


@contextmanager
def standing_in(monkeypatch):
    stand_in = StandIn()
    ended = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            stand_in.asked.append(self.path)
            queue = stand_in.replies.get(self.path, [Reply(status=404)])
            reply = queue.pop(0) if len(queue) > 1 else queue[0]
            if reply.stalls:
                ended.wait()
                return
            self.send_response(reply.status)
            if reply.missing_bytes is not None:
                self.send_header("Content-Length", str(len(reply.body) + reply.missing_bytes))
            for name, value in reply.headers.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(reply.body)

        def log_message(self, *_):
            pass

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(http_replies, "WAITS_S", (0, 0))
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as http:
        stand_in.url = f"http://127.0.0.1:{http.server_port}"
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        yield stand_in
        ended.set()
        http.shutdown()
