"""The screening as a Prefect flow, with a task for each step."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from . import telemetry  # noqa: F401

# isort: split
from prefect import flow, task
from prefect.cache_policies import NO_CACHE

from ..transforms.publish.folder import Published
from .progress import announce
from .steps import run_steps


def _task_step(name: str, work: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
    # Prefect walks and hashes a task's arguments and result, so the frames go around it.
    done = []

    @task(
        name=name,
        task_run_name=name,
        description=work.__doc__,
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=0,
    )
    def step() -> None:
        done.append(work(*args, **kwargs))

    announce(name)
    step()
    return done.pop()


@flow(name="hazscreen", persist_result=False)
def screening_flow(study: str, out: str | None = None) -> Published:
    """Screen a study's establishments for chemical-accident risk."""
    return run_steps(Path(study), None if out is None else Path(out), _task_step)
