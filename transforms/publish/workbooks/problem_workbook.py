"""A study's problems as a workbook, to send back to whoever typed the files."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from ...study.language import marked, tr, translated
from .sheets import Field, add_sheet, has_property, workbook

_TITLE = "hazscreen problems"
WIDTHS = {
    "severity": 10,
    "file": 22,
    "sheet": 14,
    "row": 8,
    "column": 20,
    "value": 24,
    "establishment_id": 18,
    "message": 100,
}
_ROWS_IN_A_SHEET = 1_000_000


def is_problem_workbook(file: Path) -> bool:
    return has_property(file, _TITLE)


def write_problems(file: Path, refusals: Sequence[str], issues: pd.DataFrame) -> None:
    """Refusals first, then in the order of the files' own rows."""
    stopping = pd.DataFrame({"severity": marked("refusal"), "message": list(refusals)})
    table = pd.concat([stopping, issues.sort_values(["file", "sheet", "row"], kind="stable")]).reindex(
        columns=list(WIDTHS)
    )
    table["severity"] = table["severity"].map({each: translated(each) for each in table["severity"].unique()})
    fields = [Field(translated(name, "problems"), width, wrapped=True) for name, width in WIDTHS.items()]
    with workbook(file, title=_TITLE) as book:
        for part, start in enumerate(range(0, len(table) or 1, _ROWS_IN_A_SHEET)):
            rows = table.iloc[start : start + _ROWS_IN_A_SHEET]
            add_sheet(book, tr("problems") + f" {part + 1}" * bool(part), fields, rows)
