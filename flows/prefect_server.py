"""The Prefect server that a run reports to: the user's, or else a private one on loopback.

Prefect's own ephemeral server can time out, drops task records and prints errors at exit. This one
is a real server with its own home, so the user's Prefect profile is neither read by it nor changed.
"""

import os
import secrets
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

import httpx
from filelock import FileLock
from platformdirs import user_cache_path

from .progress import announce
from .telemetry import SILENCE

_START_S = 180
_RECORD_S = 15
_INSTEAD = "Or run with --direct, which needs no server."


class ServerError(RuntimeError):
    """No Prefect server could be used. The message says what to do."""


@contextmanager
def prefect_server() -> Iterator[None]:
    from prefect.context import FlowRunContext
    from prefect.settings import get_current_settings

    url = get_current_settings().api.url
    if FlowRunContext.get():
        yield
    elif url:
        _check_reachable(url)
        try:
            yield
        finally:
            _send_what_is_queued()
    else:
        announce("start Prefect")
        with _private_server():
            yield


def _check_reachable(url: str) -> None:
    from prefect.client.orchestration import get_client

    with suppress(Exception), get_client(sync_client=True) as client:
        if client.api_healthcheck() is None:
            return
    address = httpx.URL(url).copy_with(userinfo=b"")
    raise ServerError(
        f"Your Prefect server at {address} does not answer. Start it, or unset PREFECT_API_URL. {_INSTEAD}"
    )


def _send_what_is_queued() -> None:
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all(timeout=_RECORD_S)
    EventsWorker.drain_all(timeout=_RECORD_S)


def _home(stack: ExitStack) -> Path:
    """One for each version of Prefect, since an older one cannot open a newer one's database."""
    base = Path(os.environ.get("HAZSCREEN_HOME") or user_cache_path("hazscreen", appauthor=False))
    home = base.absolute() / f"prefect-{version('prefect')}"
    with suppress(OSError):
        home.mkdir(parents=True, exist_ok=True, mode=0o700)
        if os.access(home, os.W_OK):
            return home
    return Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))


@contextmanager
def _private_server() -> Iterator[None]:
    from prefect.settings import temporary_settings

    for name in ("NO_PROXY", "no_proxy"):
        listed = os.environ.get(name) or os.environ.get(name.swapcase()) or ""
        if "127.0.0.1" not in listed and listed != "*":
            os.environ[name] = f"{listed},127.0.0.1".lstrip(",")
    # Other users of this machine can reach loopback too.
    password = secrets.token_hex(16)
    with ExitStack() as stack:
        home = _home(stack)
        # Two first runs at once would collide in the database's migration.
        with FileLock(home / "start.lock"):
            api = _start(home, password, stack)
        updates = {"api.url": str(api.base_url), "api.auth_string": f"hazscreen:{password}", "api.key": None}
        with temporary_settings(updates):  # pyright: ignore[reportArgumentType]
            started = time.time()
            try:
                yield
            finally:
                _send_what_is_queued()
                _await_records(api, started)


def _start(home: Path, password: str, stack: ExitStack) -> httpx.Client:
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")
    } | SILENCE
    environment |= {
        "PREFECT_HOME": str(home),
        "PREFECT_SERVER_API_AUTH_STRING": f"hazscreen:{password}",
        "PREFECT_SERVER_UI_ENABLED": "false",
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
        "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "1",
    }
    errors = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    command = [sys.executable, "-P", str(Path(__file__).with_name("server_process.py"))]
    # In a process group of its own, Ctrl-C does not reach it before the run has reported that it stopped.
    process = subprocess.Popen(
        command,
        cwd=home,
        env=environment,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=errors,
        start_new_session=True,
    )
    stack.callback(_stop, process)
    assert process.stdout
    port = process.stdout.readline().decode().strip() or "0"
    api = httpx.Client(base_url=f"http://127.0.0.1:{port}/api", auth=("hazscreen", password), trust_env=False)
    stack.callback(api.close)
    # These imports take about as long as the server's start.
    import_module(".prefect_flow", __package__)
    deadline = time.monotonic() + _START_S
    while process.poll() is None and time.monotonic() < deadline:
        with suppress(httpx.TransportError):
            if api.get("health").is_success:
                return api
        time.sleep(0.1)
    errors.seek(0)
    cause = (errors.read().decode(errors="replace").strip().splitlines() or ["no answer"])[-1]
    raise ServerError(
        f"The private Prefect server did not start ({cause}). Delete {home} and try again. {_INSTEAD}"
    )


def _await_records(api: httpx.Client, since: float) -> None:
    """The server records tasks after it hears of them; it is stopped only once it has caught up."""
    deadline, before = time.monotonic() + _RECORD_S, None
    after = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(since))
    with suppress(httpx.HTTPError):
        while time.monotonic() < deadline:
            found = api.post(
                "task_runs/filter", json={"task_runs": {"expected_start_time": {"after_": after}}}
            ).raise_for_status()
            states = sorted((run["id"], run["state_type"]) for run in found.json())
            if states == before:
                return
            before = states
            time.sleep(0.3)


def _stop(process: subprocess.Popen[bytes]) -> None:
    try:
        process.communicate(timeout=_RECORD_S)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
