"""`hazscreen schedule`: a deployment for each study, served until the process is told to stop."""

import asyncio
import datetime as dt
import re
import signal
import socket
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.server.schemas.schedules import CronSchedule
from prefect.settings import get_current_settings
from prefect.types.entrypoint import EntrypointType
from tzlocal import get_localzone_name

from ..transforms.store.digests import digest
from ..transforms.study.errors import ServerError
from ..transforms.study.issues import InputRefusedError, did_you_mean
from ..transforms.study.study_file import Study, load_study
from ..transforms.words.plain_text import harmless
from .orchestration.prefect_server import named_server, prefect_server

_USUAL_PORTS = range(4200, 4300)


def serve_studies(
    paths: list[Path],
    cron: str,
    timezone: str | None,
    out: Path | None,
    port: int | None,
    cluster: str | None,
    tell: Callable[[list[str]], object],
) -> None:
    """`tell` is given what is served and where, in lines, once it is."""
    zone = _time_zone(timezone)
    first = _first_time(cron, zone)
    studies = _with_folders(paths, out)
    own_server = not named_server()
    if port and not own_server:
        raise InputRefusedError(
            "--port is for a server of its own, but PREFECT_API_URL names one. Leave it out."
        )
    with prefect_server(_free_port(port) if own_server else None) as password_file:
        from .prefect_flow import screening_flow

        # Runs take turns, so that the machine needs memory for one.
        runner = Runner("hazscreen", limit=1, pause_on_shutdown=True)
        lines = [f'Screening at "{cron}" in {zone}; next at {first:%Y-%m-%d %H:%M}.']
        for folder, study in studies.items():
            deployment: Any = screening_flow.to_deployment(
                _name(study),
                schedule=Cron(cron, timezone=zone),
                parameters={"study": str(study.file), "out": str(folder), "cluster": cluster},
                entrypoint_type=EntrypointType.MODULE_PATH,
            )
            runner.add_deployment(deployment)
            lines.append(f"  {deployment.name}: {study.file} to {folder}")
        lines.append(f"Prefect UI: {get_current_settings().ui_url}")
        lines += [f"  Sign in as hazscreen:PASSWORD, with the one in {password_file}"] * bool(password_file)
        tell(lines)
        _serve(runner)


def _serve(runner: Runner) -> None:
    """On SIGTERM or Ctrl-C, the runner cancels a run in progress and pauses the deployments."""
    signal.signal(signal.SIGINT, runner.handle_sigterm)
    try:
        asyncio.run(runner.start())
    except Exception as error:
        if not runner.stopping:
            raise ServerError(f"The Prefect server stopped answering ({error}). Start this again.") from error


def _name(study: Study) -> str:
    """Two studies of one name must not replace each other on a server."""
    return f"{re.sub(r'[/%&<>]', '-', harmless(study.title))} {digest(str(study.file))[:6]}"


def _with_folders(paths: list[Path], out: Path | None) -> dict[Path, Study]:
    if out and len(paths) > 1:
        raise InputRefusedError("--out is for one study. With several, each publishes to out/ beside it.")
    studies: dict[Path, Study] = {}
    for study in map(load_study, paths):
        folder = out.resolve() if out else study.file.parent / "out"
        if studies.setdefault(folder, study).file != study.file:
            raise InputRefusedError(
                f"{studies[folder].file.name} and {study.file.name} would both publish to {folder}. Give"
                " each a"
                " folder of its own."
            )
    return studies


def _time_zone(given: str | None) -> str:
    if given is None:
        with suppress(LookupError, ValueError):
            given = get_localzone_name()
    zone, known = given or "UTC", available_timezones()
    if zone not in known:
        advice = did_you_mean(zone, known) or " Give one such as Asia/Ho_Chi_Minh or UTC."
        raise InputRefusedError(f'--timezone: "{zone}" is not a time zone.{advice}')
    return zone


def _first_time(cron: str, zone: str) -> dt.datetime:
    with suppress(ValueError, IndexError):
        return asyncio.run(CronSchedule(cron=cron, timezone=zone).get_dates(n=1))[0].astimezone(
            ZoneInfo(zone)
        )
    raise InputRefusedError(
        f'--cron "{cron}" gives no time. Write minute, hour, day, month and weekday in quotes, as "0 2 *'
        ' * *".'
    )


def _free_port(given: int | None) -> int:
    for port in [given] if given else _USUAL_PORTS:
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port
    raise ServerError(
        f"Port {given or _USUAL_PORTS[0]} cannot be used. Choose another with --port; or if your Prefect"
        " server"
        " is there, set PREFECT_API_URL."
    )
