"""The commands that should answer at once, beside importing their one large library."""

import sys
from pathlib import Path

from timing import PROGRAM, command, report


def main(folder: Path) -> None:
    command(PROGRAM, "demo", "--direct", "--out", folder)
    first = "SELECT establishment_id FROM screening ORDER BY priority_rank LIMIT 1"
    site = command(PROGRAM, "sql", folder, first, "--format", "csv").said.split()[-1]
    duckdb = command(sys.executable, "-c", "import duckdb", tries=9).seconds
    for words in (["--help"], ["sql", folder, first], ["explain", folder, site]):
        seconds = command(PROGRAM, *words, tries=9).seconds
        detail = f"{seconds:.2f} s beside {duckdb:.2f} s"
        report(f"times as long as importing duckdb: {words[0]}", seconds / duckdb, detail, most=4)
