"""The main job, as a function."""

import datetime as dt
import os
from importlib import import_module
from pathlib import Path

from ..transforms.store.folder import Published


def screen(
    study: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    direct: bool = False,
    force: bool = False,
    cluster: str | None = None,
) -> Published:
    """Screen a study and publish the results to `out`, by default `out/` beside the study file.

    `study` is a study file, or the folder that holds `hazscreen.toml`. The run is a Prefect flow: on
    the server that PREFECT_API_URL names, else on a private one. With `direct`, the same steps run
    without Prefect.

    If nothing has changed, the last run is returned. `force` publishes a new one all the same.
    `cluster` is "local", or the address of a Dask scheduler.

    Raises InputRefusedError if the study cannot be screened; earlier results then stay as they are.
    """
    path, folder = Path(study), None if out is None else Path(out).absolute()
    # With no study there is nothing for a server to record.
    if direct or not path.exists():
        from .orchestration.cluster import working
        from .run import run_steps

        with working(cluster) as workers:
            return run_steps(path, folder, workers, dt.date.today(), force=force)

    from .orchestration.prefect_server import prefect_server

    with prefect_server(meanwhile=_load_libraries):
        from .prefect_flow import screening_flow

        return screening_flow(str(path.absolute()), None if folder is None else str(folder), force, cluster)


def _load_libraries() -> None:
    """This takes about as long as a private server's start."""
    from ..expectations.suites import great_expectations

    import_module(".prefect_flow", __package__)
    great_expectations()
