"""The layout of a results folder."""

import json
from dataclasses import dataclass
from pathlib import Path

FORMAT_VERSION = 1
DATABASE = "screening.duckdb"
MAP = "map.gpkg"
RUNS = "runs"
MANIFEST = "manifest.json"


class ResultsError(RuntimeError):
    """A results folder cannot be read or written. The message says what to do."""


@dataclass(frozen=True)
class Published:
    """A finished run, and where its files are."""

    run_id: str
    out: Path

    @property
    def database(self) -> Path:
        return self.out / DATABASE

    @property
    def map(self) -> Path:
        return self.out / MAP

    @property
    def run_folder(self) -> Path:
        return self.out / RUNS / self.run_id


def stored_runs(out: Path) -> list[Path]:
    """The finished runs, oldest first."""
    runs = sorted(manifest.parent for manifest in (out / RUNS).glob(f"*/{MANIFEST}"))
    for run in runs:
        try:
            stored = int(json.loads((run / MANIFEST).read_text(encoding="utf-8"))["format_version"])
        except (ValueError, KeyError, TypeError) as error:
            raise ResultsError(
                f"{run / MANIFEST} is damaged. Restore it, or move that run out of {out / RUNS}."
            ) from error
        if stored > FORMAT_VERSION:
            raise ResultsError(
                f"{run} has format {stored}, and this hazscreen reads up to {FORMAT_VERSION}. Upgrade it, or"
                " use another folder."
            )
    return runs
