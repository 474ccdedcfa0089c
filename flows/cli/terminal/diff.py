"""`hazscreen diff`: which two runs are meant, and what the terminal says."""

from pathlib import Path

import duckdb
import pyarrow.compute as pc

from ....transforms.history.changes import changes_between
from ....transforms.history.overview import overview
from ....transforms.history.study_inputs import of_study
from ....transforms.store.folder import run_folders
from ....transforms.store.sql import OFFLINE
from ....transforms.store.stored_run import StoredRun
from ....transforms.study.errors import QueryError
from ....transforms.study.issues import listing
from ....transforms.words.wording import in_words
from .changes import print_overview
from .layout import paragraph, print_rows

_MOST_SHOWN = 20


def print_diff(out: Path, named: list[str], form: str, site: str | None) -> None:
    before, after = _pair(run_folders(out), named)
    changes = changes_between(before, after)
    if site is not None:
        if not any(
            site in run.table("screening", ["establishment_id"])[0].to_pylist()
            for run in (before, after)
            if run
        ):
            raise QueryError(f'Neither run has an establishment "{site}". Give its establishment_id.')
        changes = changes.filter(pc.field("establishment_id") == site)
    with duckdb.connect(config=OFFLINE) as connection:
        connection.register("changes", changes)
        if form != "table":
            print_rows(connection.execute("FROM changes"), form)
        elif before is None:
            print(f"There is only one run, {after.run_id}, so there is nothing to compare yet.")
        else:
            print(f"From run {before.run_id} to {after.run_id}\n")
            if differences := dict.fromkeys(in_words(each.detail) for each in of_study(before, after)):
                print(paragraph(f"For the whole study: {'; '.join(differences)}.", "  "))
            print_overview(shown := overview(connection, _MOST_SHOWN, whole=site is not None))
            if len(shown.shown) < len(changes):
                print(
                    f"\nThat is {len(shown.shown):,} of {len(changes):,} changes. --format csv gives them"
                    " all."
                )


def _pair(folders: list[Path], named: list[str]) -> tuple[StoredRun | None, StoredRun]:
    def meant(name: str) -> Path:
        """The last of those that start so."""
        start = name.replace("-", "").replace(":", "")
        if found := [folder for folder in folders if start and folder.name.startswith(start)]:
            return found[-1]
        raise QueryError(
            f'There is no run "{name}". The latest are {listing(run.name for run in folders[::-1])}.'
        )

    if len(named) > 2:
        raise QueryError("Name at most two runs.")
    chosen = [*map(meant, named), folders[-1]][:2] if named else folders[-2:]
    if len(chosen) > 1 and chosen[0] == chosen[1]:
        raise QueryError(
            f"That compares the run {chosen[0].name} with itself. Name an earlier one:"
            f" {listing(run.name for run in folders[::-1] if run != chosen[0]) or 'there is none yet'}."
        )
    return StoredRun(chosen[0]) if len(chosen) > 1 else None, StoredRun(chosen[-1])
