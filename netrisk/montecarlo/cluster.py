"""Work on a Dask cluster. Nothing else imports Dask, and nothing needs a shared disk."""

import asyncio
import pickle
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from threadpoolctl import threadpool_limits

from netrisk.problems import InputError
from netrisk.version import VERSION

CONNECT_S = 15  # the longest wait for the scheduler
WORKERS_S = 600  # and for its first worker


@contextmanager
def connected(address: str | None) -> Iterator[Any]:
    """Yield a client of the scheduler at an address, or None if there is no address."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. In your copy of netrisk, run: pip install ".[cluster]".') from None
    try:
        client: Any = Client(address, timeout=CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f'--scheduler "{address}": no Dask scheduler answers there ({error}).') from None
    try:
        yield client
    finally:
        # Taking leave of a scheduler that is gone must not cost the results, or hide why the run ended.
        with suppress(Exception):
            client.close()


@contextmanager
def failure_explained(client: Any, *, advice: str) -> Iterator[None]:
    """Turn the loss of a scheduler or of its workers into a message. An error of the work itself passes through."""
    from distributed import KilledWorker

    try:
        yield
    except InputError:
        raise
    except (Exception, asyncio.CancelledError) as error:
        # A client that has lost its scheduler raises errors of many types, some of them a plain Exception.
        is_lost = client.status != "running"
        if not (is_lost or isinstance(error, KilledWorker | OSError | CancelledError | asyncio.CancelledError)):
            raise
        cause = "its scheduler was lost" if is_lost else type(error).__name__
        raise InputError(f"The cluster failed ({cause}). Mend it, and {advice}.") from None


def thread_count(client: Any) -> int:
    """Wait for a worker, check that all have this netrisk, and return how many tasks they run at once."""

    def version() -> str:
        from importlib import import_module, util

        return str(import_module("netrisk").__version__) if util.find_spec("netrisk") else "none"

    try:
        client.wait_for_workers(1, timeout=WORKERS_S)
    except TimeoutError:
        raise InputError(f"The cluster has had no worker for {WORKERS_S} seconds.") from None
    for worker, theirs in client.run(version, on_error="ignore").items():
        if theirs != VERSION:
            raise InputError(f"The worker {worker} has netrisk {theirs}, but this is {VERSION}. Install the same.")
    return max(int(sum(client.nthreads().values())), 1)


def share(client: Any, job: object) -> Any:
    """Send a job once. Each worker fetches it once, and the scheduler can make it again if they all die."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        return client.submit(_received, pickle.dumps(job, pickle.HIGHEST_PROTOCOL), pure=False)


def call(function: Callable[..., Any], *arguments: object) -> Any:
    """Run a function on a worker, with BLAS held to one thread."""
    # For good, since tasks in other threads would undo each other's limits.
    threadpool_limits(1)
    return function(*arguments)


def _received(sent: bytes) -> object:
    return pickle.loads(sent)
