"""The workbench's web server, which only this computer can reach."""

import logging
import secrets
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from flask import Flask
from werkzeug.serving import BaseWSGIServer, make_server

from netrisk.problems import InputError
from netrisk.workbench.guard import guard
from netrisk.workbench.routes import WORKBENCH, Workbench, routes
from netrisk.workbench.study_folder import MAX_UPLOAD_BYTES, StudyFolder

LOOPBACK = "127.0.0.1"


@dataclass(frozen=True)
class WorkbenchServer:
    """A server that listens already, and answers from `wsgi.serve_forever()` on. The `address` holds the token."""

    wsgi: BaseWSGIServer
    address: str


@contextmanager
def listening(folder: Path, port: int = 0) -> Iterator[WorkbenchServer]:
    """Open the workbench of a folder on a port, or with 0 on any free one. At the end, its runs are stopped."""
    logging.getLogger("werkzeug").setLevel(logging.ERROR)  # or it would print every request, and so the token
    with _bound_socket(port) as listener:
        port = listener.getsockname()[1]
        host = f"{LOOPBACK}:{port}"
        token = secrets.token_urlsafe(24)
        workbench = Workbench(StudyFolder.opened(folder))
        app = Flask(__name__, static_folder=None)
        app.config.update({WORKBENCH: workbench, "MAX_CONTENT_LENGTH": MAX_UPLOAD_BYTES})
        app.register_blueprint(routes, url_prefix=f"/{token}")
        guard(app, host, token)
        wsgi = make_server(LOOPBACK, port, app, threaded=True, fd=listener.fileno())
        try:
            yield WorkbenchServer(wsgi=wsgi, address=f"http://{host}/{token}/")
        finally:
            workbench.runs.stop_all()
            wsgi.server_close()


def _bound_socket(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(f"Port {port} cannot be used ({error.strerror}). Choose another, or leave it out.") from None
