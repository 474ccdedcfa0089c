"""The Prefect server that a run reports to: one that the user names, or else a private one on loopback.

Prefect's own ephemeral server can time out, drops task records and prints errors at exit. This one
is a real server with its own home, so the user's Prefect profile is neither read by it nor changed.
"""

import os
import secrets
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib.metadata import version
from pathlib import Path

import httpx
from filelock import FileLock

from ...transforms.study.errors import ServerError
from . import NO_TELEMETRY
from .home import home, kept_secret
from .steps import announce

_START_S = 180
_RECORD_S = 15
_INSTEAD = "Or run with --direct, which needs no server."


@contextmanager
def prefect_server(
    ui_port: int | None = None, meanwhile: Callable[[], object] = tuple
) -> Iterator[Path | None]:
    """With a `ui_port`, a private server has its UI and keeps its records. Yields its password's file.

    `meanwhile` is called while it starts.
    """
    from prefect.context import FlowRunContext
    from prefect.settings import temporary_settings

    if callers_flow := FlowRunContext.get():
        _say_where(callers_flow.client.api_url)
        yield None
    elif url := named_server():
        with temporary_settings({"api.url": url}):  # pyright: ignore[reportArgumentType]
            _check_reachable(url)
            _say_where(url)
            try:
                yield None
            finally:
                send_what_is_queued()
    else:
        announce("start Prefect")
        with _private_server(ui_port, meanwhile) as password_file:
            yield password_file


def named_server() -> str | None:
    """Only the environment counts. A profile, or a folder's prefect.toml, is easily forgotten."""
    return os.environ.get("PREFECT_API_URL") or None


def _without_password(url: str | httpx.URL) -> httpx.URL:
    return httpx.URL(url).copy_with(userinfo=b"")


def _say_where(url: str | httpx.URL) -> None:
    address = _without_password(url)
    print(
        f"Reporting to the Prefect server at {address}, with the first sites' names and stocks.", flush=True
    )


def _check_reachable(url: str) -> None:
    from prefect.client.orchestration import get_client

    with suppress(Exception), get_client(sync_client=True) as client:
        if client.api_healthcheck() is None:
            return
    raise ServerError(
        f"Your Prefect server at {_without_password(url)} does not answer. Start it, or unset"
        f" PREFECT_API_URL. {_INSTEAD}"
    )


def send_what_is_queued() -> None:
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all(timeout=_RECORD_S)
    EventsWorker.drain_all(timeout=_RECORD_S)


def _folder(stack: ExitStack, *, lasting: bool) -> Path:
    """A passing one is for each version of Prefect, since an older one cannot open a newer one's database."""
    folder = home(lasting=lasting) / ("schedule" if lasting else f"prefect-{version('prefect')}")
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        if os.access(folder, os.W_OK):
            return folder
    return Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))


@contextmanager
def _private_server(ui_port: int | None, meanwhile: Callable[[], object]) -> Iterator[Path | None]:
    from prefect.settings import temporary_settings

    for name in ("NO_PROXY", "no_proxy"):
        listed = os.environ.get(name) or os.environ.get(name.swapcase()) or ""
        if "127.0.0.1" not in listed and listed != "*":
            os.environ[name] = f"{listed},127.0.0.1".lstrip(",")
    with ExitStack() as stack:
        folder = _folder(stack, lasting=ui_port is not None)
        # Other users of this machine can reach loopback too.
        password_file = None if ui_port is None else folder / "password.txt"
        password = kept_secret(password_file) if password_file else secrets.token_hex(16)
        # Two first runs at once would collide in the database's migration.
        with FileLock(folder / "start.lock"):
            api = _start(folder, password, stack, ui_port, meanwhile)
        updates = {
            "api.url": str(api.base_url),
            "api.auth_string": f"hazscreen:{password}",
            "api.key": None,
            # Prefect stores a failed run's error, whatever the flow says.
            "results.local_storage_path": folder / "storage",
            "ui_url": str(api.base_url.copy_with(path="/")).rstrip("/"),
        }
        with temporary_settings(updates):  # pyright: ignore[reportArgumentType]
            started = time.time()
            try:
                yield password_file
            finally:
                send_what_is_queued()
                _await_records(api, started)


def _start(
    folder: Path, password: str, stack: ExitStack, ui_port: int | None, meanwhile: Callable[[], object]
) -> httpx.Client:
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")
    } | NO_TELEMETRY
    environment |= {
        "PREFECT_HOME": str(folder),
        # The server starts in that folder, whose path may hold what an address cannot.
        "PREFECT_SERVER_DATABASE_CONNECTION_URL": "sqlite+aiosqlite:///prefect.db",
        "PREFECT_SERVER_API_AUTH_STRING": f"hazscreen:{password}",
        "PREFECT_SERVER_UI_ENABLED": str(ui_port is not None),
        "PREFECT_SERVER_UI_API_URL": "/api",
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(folder / "ui"),
        "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
        # Automations send their alerts through blocks.
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": str(ui_port is not None),
        "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "1",
    }
    errors = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    command = [sys.executable, "-P", str(Path(__file__).with_name("server_process.py")), str(ui_port or 0)]
    # In a process group of its own, Ctrl-C does not reach it before the run has reported that it stopped.
    process = subprocess.Popen(
        command,
        cwd=folder,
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
    meanwhile()
    deadline = time.monotonic() + _START_S
    while process.poll() is None and time.monotonic() < deadline:
        with suppress(httpx.TransportError):
            if api.get("health").is_success:
                return api
        time.sleep(0.1)
    errors.seek(0)
    cause = (errors.read().decode(errors="replace").strip().splitlines() or ["no answer"])[-1]
    raise ServerError(
        f"The private Prefect server did not start ({cause}). Delete {folder} and try again. {_INSTEAD}"
    )


def _await_records(api: httpx.Client, since: float) -> None:
    """The server records tasks after it hears of them; it is stopped only once it has caught up."""
    deadline, before = time.monotonic() + _RECORD_S, None
    after = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(since))
    # An answer holds 200 at most, and a large study has more.
    latest = {"task_runs": {"expected_start_time": {"after_": after}}, "sort": "EXPECTED_START_TIME_DESC"}
    with suppress(httpx.HTTPError):
        while time.monotonic() < deadline:
            found = api.post("task_runs/filter", json=latest).raise_for_status()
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
