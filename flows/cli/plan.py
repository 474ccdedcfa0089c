"""`plan`."""

import datetime as dt
from pathlib import Path
from typing import Annotated

import typer

from .flags import Out, fail, one

_YEARS = range(1950, 2101)


def plan(
    results: Out,
    start: Annotated[str, one("--from", "DATE", "The plan's first day, as 2027-01-01.")],
    months: Annotated[int, typer.Option(metavar="N", min=1, max=120, help="How long it runs.")] = 12,
    visits: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=0,
            max=10**8,
            help="The visits of the whole period. By default, all that are due.",
        ),
    ] = None,
    out: Annotated[Path | None, one("--out", "DIR", "Where the plan goes. By default, OUT.")] = None,
    sheets: Annotated[
        int, typer.Option(metavar="N", min=0, help="Write a sheet for the first N visits.")
    ] = 1000,
) -> None:
    """Lay out the inspections of a period within a budget, with a sheet for each visit."""
    try:
        day = dt.date.fromisoformat(start)
    except ValueError:
        fail(f"--from {start}: this is not a date. Write it as 2027-01-01.", 2)
    if day.year not in _YEARS:
        fail(f"--from {start}: the year must be from {_YEARS[0]} to {_YEARS[-1]}.", 2)
    if out and out.is_file():
        fail(f"--out {out}: this is a file. Give a folder.", 2)

    from ...transforms.decisions.plan.programme import make_plan
    from ...transforms.publish.plan.files import write_plan
    from ...transforms.store.folder import results_folder, run_folders
    from ...transforms.store.stored_run import StoredRun
    from ...transforms.study.language import speaking
    from .terminal.plan import print_plan

    folder = results_folder(results)
    run = StoredRun(run_folders(folder)[-1])
    with speaking(run.language):
        made = make_plan(run, day, months, visits)
        write_plan(out or folder, made, run, sheets)
        print_plan(made, run, out or folder)
