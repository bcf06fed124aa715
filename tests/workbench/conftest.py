import threading
import time
from contextlib import ExitStack

import pytest
import requests

from netrisk.workbench.server import listening


class Client:
    """The requests that the page would send about study.toml."""

    def __init__(self, address, folder):
        self.address = address
        self.folder = folder
        self.session = requests.Session()
        self.session.trust_env = False  # or a proxy would be asked

    def send(self, method, path, **options):
        return self.session.request(method, self.address + path, timeout=300, **options)

    def get(self, path):
        return self._answer(self.send("GET", path))

    def post(self, path, **body):
        return self._answer(self.send("POST", path, json=body))

    def ask(self, question, **body):
        return self.post(f"studies/study.toml/{question}", **body)

    def refusal(self, question, **body):
        reply = self.send("POST", f"studies/study.toml/{question}", json=body)
        assert reply.status_code == 422
        return "\n".join(reply.json()["errors"])

    def edit(self, changes):
        return self.ask("edit", changes=[(key.split("."), value) for key, value in changes.items()])

    def wait_for_run(self, condition=lambda run: run["status"] != "running"):
        deadline = time.monotonic() + 600
        while not condition(run := self.get("runs")[0]):
            assert run["status"] == "running", run
            assert time.monotonic() < deadline
            time.sleep(0.05)
        return run

    @staticmethod
    def _answer(reply):
        assert reply.ok, reply.text
        return reply.json()


@pytest.fixture
def client_of():
    """Make a client of a workbench that runs already."""
    return Client


@pytest.fixture
def serve():
    """Open the workbench of a folder."""
    with ExitStack() as servers:

        def start(folder):
            server = servers.enter_context(listening(folder))
            threading.Thread(target=server.wsgi.serve_forever, args=(0.01,), daemon=True).start()
            servers.callback(server.wsgi.shutdown)
            return Client(server.address, folder)

        yield start


@pytest.fixture
def workbench(serve, seven):
    """The workbench of the seven-bridge study."""
    return serve(seven.parent)
