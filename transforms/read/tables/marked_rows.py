"""Rows that a workbook hides or strikes through, and submissions that a form's reviewer turned down."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ....expectations.columns import Table
from ....expectations.words import key
from ...study.issues import IssueLog
from ...study.language import marked, tr, translated
from ...study.study_file import FileSource
from ..cells import each, text
from .headers import Header
from .rows import key_of
from .sheets import Sheet

_TURNED_DOWN = ("notapproved", "validationstatusnotapproved", "rejected")


class _Mark(NamedTuple):
    setting: str
    left_out: str
    """With `read`, the message for either fate."""
    read: str


_HIDDEN_ROW = _Mark(
    "hidden_rows",
    marked("This row is hidden, by hand or by a filter, and was left out."),
    marked("This row is hidden, by hand or by a filter, and was read."),
)
_STRUCK_ROW = _Mark(
    "struck_rows",
    marked("This row is struck through, and was left out."),
    marked("This row is struck through, and was read."),
)
_STRUCK_CELL = _Mark(
    "struck_rows",
    marked("This cell is struck through, wholly or in part, and was left out."),
    marked("This cell is struck through, wholly or in part, and was read."),
)


def skipped_rows(
    body: np.ndarray,
    numbers: np.ndarray,
    sheet: Sheet,
    header: Header,
    table: Table,
    source: FileSource,
    log: IssueLog,
) -> np.ndarray:
    """Which records the study leaves out for their marks. It may also have a struck cell blanked."""
    skipped, key_position = np.zeros(len(body), dtype=bool), key_of(header, table)
    if not sheet.marks:
        return skipped
    if sheet.marks.hidden_sheet:
        message = tr("This sheet is hidden, and was read. Check that it is the current one.")
        log.add("warning", marked("hidden or struck through"), message, sheet.place)
    used = np.array(sorted(header.used if table.columns[0].kind == "id" else range(body.shape[1])))
    struck = np.zeros((len(body), len(used)), dtype=bool)
    if sheet.marks.struck_cells:
        rows, columns = np.array(sheet.marks.struck_cells).T
        rows, columns = (
            pd.Index(numbers).get_indexer(rows),
            pd.Index(sheet.column_numbers[used]).get_indexer(columns),
        )
        struck[rows[(rows >= 0) & (columns >= 0)], columns[(rows >= 0) & (columns >= 0)]] = True
        struck &= pd.notna(body[:, used])
    others = used != key_position
    count, filled = struck[:, others].sum(axis=1), pd.notna(body[:, used[others]]).sum(axis=1)
    # Where a row holds several chemicals, one may be struck and the rest stand.
    whole = struck[:, ~others].any(axis=1) | ((count > 0) & (count * (1 if header.groups else 2) >= filled))

    def warned(mark: _Mark, rows: np.ndarray, positions: np.ndarray | None = None) -> bool:
        choice, at = getattr(source, mark.setting), key_position if positions is None else positions
        advice = tr(
            'Set {setting} = "skip" under [{table}] to leave such ones out, or "read" to keep them.',
            setting=mark.setting,
            table=table.name,
        )
        message = translated(mark.left_out) if choice else f"{translated(mark.read)} {advice}"
        if len(rows) and choice != "read":
            log.add(
                "info" if choice else "warning",
                marked("hidden or struck through"),
                message,
                sheet.place,
                row=numbers[rows],
                column=None if positions is None else np.array(header.titles)[positions],
                value=each(body[rows, at], text),
                establishment_id=ids_of(body[rows], header),
            )
        return choice == "skip"

    for mark, has_it in ((_HIDDEN_ROW, np.isin(numbers, sheet.marks.hidden_rows)), (_STRUCK_ROW, whole)):
        skipped |= has_it & warned(mark, np.flatnonzero(has_it))
    rows, columns = np.nonzero(struck & ~(whole | skipped)[:, None])
    if warned(_STRUCK_CELL, rows, used[columns]):
        body[rows, used[columns]] = None
    return skipped


def ids_of(body: np.ndarray, header: Header) -> np.ndarray | None:
    position = header.positions.get("establishment_id")
    return None if position is None else each(body[:, position], text)


def warn_of_turned_down(
    body: np.ndarray, numbers: np.ndarray, sheet: Sheet, header: Header, log: IssueLog
) -> None:
    if header.form and (position := header.form.review) is not None:
        rows = each(body[:, position], lambda cell: key(str(cell)) in _TURNED_DOWN).astype(bool)
        if rows.any():
            message = tr(
                "A reviewer turned this submission down, and it was read. To leave such ones out, set where"
                " = \"[{column}] IS NOT '{cell}'\".",
                column=header.titles[position],
                cell=body[rows, position][0],
            )
            ids = ids_of(body[rows], header)
            log.add(
                "warning",
                marked("submissions turned down"),
                message,
                sheet.place,
                row=numbers[rows],
                establishment_id=ids,
            )
