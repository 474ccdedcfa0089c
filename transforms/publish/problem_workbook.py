"""A study's problems as a workbook, to send back to whoever typed the files."""

import zipfile
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path

import pandas as pd
from xlsxwriter import Workbook

_TITLE = "hazscreen problems"
_WIDTHS = {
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
_CHARACTERS_IN_A_CELL = 32_767


def is_problem_workbook(file: Path) -> bool:
    try:
        with zipfile.ZipFile(file) as archive:
            return f">{_TITLE}<".encode() in archive.read("docProps/core.xml")
    except (OSError, KeyError, zipfile.BadZipFile):
        return False


def write_problems(file: Path, refusals: Sequence[str], issues: pd.DataFrame) -> None:
    """Refusals first, then in the order of the files' own rows."""
    stopping = pd.DataFrame({"severity": "refusal", "message": list(refusals)})
    table = pd.concat([stopping, issues.sort_values(["file", "sheet", "row"], kind="stable")]).reindex(
        columns=list(_WIDTHS)
    )
    rows = table.astype(object).to_numpy(na_value=None)
    content = BytesIO()
    with Workbook(content) as book:
        book.set_properties({"title": _TITLE})
        bold, wrapped = (
            book.add_format({"bold": True, "bottom": 1}),
            book.add_format({"text_wrap": True, "valign": "top"}),
        )
        for part, start in enumerate(range(0, len(rows) or 1, _ROWS_IN_A_SHEET)):
            sheet, chunk = (
                book.add_worksheet(f"problems {part + 1}" if part else "problems"),
                rows[start : start + _ROWS_IN_A_SHEET],
            )
            sheet.write_row(0, 0, list(_WIDTHS), bold)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, len(chunk), len(_WIDTHS) - 1)
            for column, width in enumerate(_WIDTHS.values()):
                sheet.set_column(column, column, width, wrapped)
                # Written as strings, users' text is never taken for a formula or a link.
                for row, cell in enumerate(chunk[:, column], start=1):
                    if isinstance(cell, str):
                        sheet.write_string(row, column, cell[:_CHARACTERS_IN_A_CELL])
                    elif cell is not None:
                        sheet.write_number(row, column, cell)
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_bytes(content.getvalue())
