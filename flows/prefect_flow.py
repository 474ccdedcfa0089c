"""The screening as a Prefect flow, with a task for each step and each block of sites."""

import datetime as dt
import gc
import time
from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.runtime import deployment

from ..transforms.store.folder import Published
from ..transforms.study.errors import ReportedError
from ..transforms.words.plain_text import harmless
from .orchestration.cluster import working
from .orchestration.prefect_reports import report_failure, report_run
from .orchestration.steps import RUNNER, using
from .reading import UNATTENDED_WAITS_S, WAITS_S
from .run import run_steps

_AS_IT_IS: dict[str, Any] = {"cache_policy": NO_CACHE, "persist_result": False, "retries": 0}
# Prefect walks and hashes a task's arguments and result, so those go around it.
_current: ContextVar[Callable[[], None]] = ContextVar("current")


def _do_current() -> None:
    _current.get()()


def _task_step(name: str, work: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
    done = []
    with using(_current, lambda: done.append(work(*args, **kwargs))):
        task(name=name, task_run_name=name, description=work.__doc__, **_AS_IT_IS)(_do_current)()
    return done.pop()


# The user's profile may set retries for every flow, and invalid input is not worth one.
@flow(name="hazscreen", persist_result=False, retries=0, log_prints=False)
def screening_flow(
    study: str, out: str | None = None, force: bool = False, cluster: str | None = None
) -> Published:
    """Screen a study's establishments for chemical-accident risk."""
    unattended = deployment.id is not None
    if unattended:
        # This process is the run's own. See the command's `main`.
        gc.set_threshold(200_000)
    folder, waits_s = None if out is None else Path(out), UNATTENDED_WAITS_S if unattended else WAITS_S

    def say(outcome: str) -> None:
        if unattended:
            print(f"{time.strftime('%Y-%m-%d %H:%M:%S')} {harmless(outcome)}", flush=True)

    try:
        with working(cluster) as workers, using(RUNNER, _task_step):
            published = run_steps(Path(study), folder, workers, dt.date.today(), force=force, waits_s=waits_s)
        say(report_run(published))
    except ReportedError as error:
        say(report_failure(study, error))
        raise
    return published
