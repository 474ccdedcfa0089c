"""A small study, and the commands that should answer at once, beside importing their libraries."""

import sys
from pathlib import Path

from timing import PROGRAM, SHARED, command, report

_LIBRARIES = (
    "duckdb, geopandas, great_expectations, jinja2, numba, pandas, pyarrow.dataset, pyarrow.parquet,"
    " pydantic, pyogrio, scipy.ndimage, scipy.spatial, typer, xlsxwriter"
)


def main(folder: Path) -> None:
    command(PROGRAM, "demo", "--direct", "--out", folder)
    name, study = (
        ("Harris County", SHARED / "houston") if SHARED.is_dir() else ("the example", folder / "study")
    )
    imports = command(sys.executable, "-c", f"import {_LIBRARIES}", tries=3).seconds
    run = command(PROGRAM, "run", study, "--out", folder, "--direct", "--force", tries=3).seconds
    detail = f"{run:.1f} s beside {imports:.1f} s"
    report(f"times as long as importing its libraries: {name}, with --direct", run / imports, detail, most=2)

    first = "SELECT establishment_id FROM screening ORDER BY priority_rank LIMIT 1"
    site = command(PROGRAM, "sql", folder, first, "--format", "csv").said.split()[-1]
    duckdb = command(sys.executable, "-c", "import duckdb", tries=9).seconds
    for words in (["--help"], ["sql", folder, first], ["explain", folder, site]):
        seconds = command(PROGRAM, *words, tries=9).seconds
        detail = f"{seconds:.2f} s beside {duckdb:.2f} s"
        report(f"times as long as importing duckdb: {words[0]}", seconds / duckdb, detail, most=4)
