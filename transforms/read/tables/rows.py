"""Which rows under a header are records, and which are blanks, totals, notes or the header again."""

import re
from collections.abc import Container
from functools import partial

import numpy as np
import pandas as pd

from ....expectations.columns import NUMERIC, Table
from ....expectations.vocabularies import RATING
from ....expectations.words import fold, key
from ...study.issues import IssueLog
from ...study.language import marked, translated
from ..cells import each, text
from ..places import is_place
from .headers import Header, Matcher, find_header
from .sheets import Sheet
from .totals import is_total, summing_rows

_LAST_ROWS = 3
_A_TOTAL = marked("This row was taken for a total and not read.")
_A_HEADING = marked("This row was taken for a heading and not read.")
_SIGNED = re.compile(
    r"^(nguoi (lap|khao sat|duyet)|thu truong|giam doc|ky (ten|ghi)|(prepared|approved|checked)"
    r" by|signature)|. ngay .*thang .*nam"
)
_NOTE = re.compile(r"(notes?|sources?|units?|dvt|don vi tinh|remarks?|ghi chu|nguon|nguoi lap|luu y)\b")


class RowRules:
    """What one kind of table adds to the rules that all share. By default, nothing."""

    values: Container[str] = RATING.by_key
    """Words that are a record's, and no heading's."""
    beside_totals: Container[str] = ()
    """Columns of words that a total may fill too."""

    sheet_key = "sheet"
    """The study's key that names a sheet."""

    def header(self, sheet: Sheet, matcher: Matcher) -> Header | None:
        return find_header(sheet, matcher)

    def fill(
        self, body: np.ndarray, numbers: np.ndarray, sheet: Sheet, header: Header, log: IssueLog
    ) -> None:
        """Write what the records leave unsaid into their cells, before any is left out."""

    def totals(self, body: np.ndarray, header: Header, suspect: np.ndarray) -> list[int]:
        return []

    def check_wordy_start(self, sheet: Sheet, header: Header) -> None:
        """The first of several records has no key, and holds only words."""


def record_rows(sheet: Sheet, header: Header, table: Table, rules: RowRules, log: IssueLog) -> np.ndarray:
    """The positions in the sheet of the records. Any other row that holds something is logged."""
    body = sheet.cells[header.end :]
    filled = pd.notna(body)
    keep = filled.any(axis=1)
    key_position = key_of(header, table)
    last = np.arange(len(body)) >= len(body) - _LAST_ROWS
    if sheet.form == "typed":
        for row in summing_rows(body, header, table, key_position, np.flatnonzero(last & keep)):
            keep[row] = False
            _log_skipped(_A_TOTAL, header.end + row, sheet, log)
        return header.end + np.flatnonzero(keep)
    keys = body[:, key_position]
    title = list(sheet.cells[header.first : header.end, key_position])
    spaces_tell = key_position != header.positions.get("coordinates")
    odd_key = each(
        keys,
        lambda cell: (
            cell is None
            or cell in title
            or is_total(cell)
            or (spaces_tell and (" " in str(cell) or ":" in str(cell)))
        ),
    )
    header.remarks = [cell for cell in sheet.cells[: header.first].ravel() if isinstance(cell, str)]
    values = [
        position
        for name, position in header.positions.items()
        if table[name].kind not in ("id", "text") or name == "coordinates"
    ]
    words_alone = keep & _words_alone(body, filled, values, rules)
    suspect = odd_key.astype(bool) | words_alone | (np.arange(len(body)) == 0)
    own_totals = np.isin(np.arange(len(body)), rules.totals(body, header, suspect))
    own_totals[summing_rows(body, header, table, key_position, np.flatnonzero(keep & (suspect | last)))] = (
        True
    )
    signed = _signatures(body, words_alone)
    for row in np.flatnonzero(keep & (suspect | own_totals)):
        reason = (
            marked("This row was taken for a signature and not read.")
            if row >= signed
            else _of_the_form(body[row], sheet, header)
        )
        reason = reason or (
            _A_TOTAL if own_totals[row] else _remark(body[row], key_position, header, table, rules)
        )
        if reason := reason or (words_alone[row] and _heading(header.end + int(row), sheet, header)):
            keep[row] = False
            header.remarks.append(_log_skipped(reason, header.end + int(row), sheet, log))
    if len(body) > 1 and keep[0] and words_alone[0] and keys[0] is None:
        rules.check_wordy_start(sheet, header)
    return header.end + np.flatnonzero(keep)


def key_of(header: Header, table: Table) -> int:
    """The position of the column that names a row."""
    return next(header.positions[name] for name in table.names if name in header.positions)


def _log_skipped(reason: str, row: int, sheet: Sheet, log: IssueLog) -> str:
    shown = " | ".join(text(cell) or "" for cell in sheet.cells[row] if cell is not None)
    message = translated(reason)
    log.add(
        "info",
        marked("rows that are not records"),
        message,
        sheet.place,
        row=sheet.row_numbers[row],
        value=shown,
    )
    return shown


def _words_alone(body: np.ndarray, filled: np.ndarray, values: list[int], rules: RowRules) -> np.ndarray:
    """Rows with few cells, and with no number, date or rating where the table has those."""
    alone = filled.sum(axis=1) <= 3
    for position in values:
        alone[alone] = each(body[alone, position], partial(_is_wording, rules=rules)).astype(bool)
    return alone


def _is_wording(cell: object, rules: RowRules) -> bool:
    if cell is None or not isinstance(cell, str):
        return cell is None
    return bool(_SIGNED.search(fold(cell))) or (not re.search(r"\d", cell) and key(cell) not in rules.values)


def _signatures(body: np.ndarray, words_alone: np.ndarray) -> int:
    """Where the block of dates, titles and names under a form starts; past the end if it has none."""
    last_record = np.flatnonzero(~words_alone).max(initial=-1)
    rows = range(last_record + 1, len(body))
    return next(
        (
            row
            for row in rows
            if any(isinstance(cell, str) and _SIGNED.search(fold(cell)) for cell in body[row])
        ),
        len(body),
    )


def _heading(row: int, sheet: Sheet, header: Header) -> str | None:
    positions = np.flatnonzero(pd.notna(sheet.cells[row]))
    first, top = text(sheet.cells[row, positions[0]]) or "", sheet.row_numbers[row] - 1
    if len(positions) == 1:
        if re.match(r"[IVX]+[.)] +\w", first) or any(
            a == top == c and d > b + 1 for (a, b), (c, d) in sheet.merged
        ):
            return _A_HEADING
        if positions[0] not in header.positions.values() and first.isdecimal():
            return marked("This row was taken for an empty line of the form and not read.")
    if (
        positions[0] not in header.positions.values()
        and len(positions) == 2
        and re.fullmatch(r"[IVX]+\.?", first)
    ):
        return _A_HEADING
    return None


def _of_the_form(row: np.ndarray, sheet: Sheet, header: Header) -> str | None:
    if any(list(row) == list(titles) for titles in sheet.cells[header.first : header.end]):
        return marked("This row was taken for the header again and not read.")
    positions = np.flatnonzero(pd.notna(row))
    if not any(header.titles[position] for position in positions) and sheet.form != "text":
        return marked("This row was taken for a stray cell and not read.")
    counted = [(text(cell) or "").strip("()-") for cell in row[positions]]
    letters = sum(mark.isalpha() for mark in counted)
    if len(counted) >= 4 and counted == [
        *"ABCDEFGH"[:letters],
        *map(str, range(1, len(counted) - letters + 1)),
    ]:
        return marked("This row was taken for the columns' numbers and not read.")
    return None


def _remark(row: np.ndarray, key_position: int, header: Header, table: Table, rules: RowRules) -> str | None:
    positions = np.flatnonzero(pd.notna(row))
    if not isinstance(first := row[positions[0]], str):
        return None
    # A firm can be called Total, so a total has no ID, place, name or rating of its own.
    facts = [
        position
        for name, position in header.positions.items()
        if name not in rules.beside_totals
        and (table[name].kind not in NUMERIC or table[name].kind == "coordinate")
    ]
    if is_total(first) and all(row[position] is None for position in facts if position != positions[0]):
        return _A_TOTAL
    declared = positions[0] in header.positions.values() and positions[0] not in (0, key_position)
    declared |= positions[0] == header.positions.get("coordinates") and is_place(first, titled=True)
    # Where the key is itself a sentence, as a HAZOP deviation is, length tells nothing.
    long = len(first.split()) >= 4 and (positions[0] != key_position or table.columns[0].kind != "text")
    is_prose = first[0] in "*#(" or _NOTE.match(fold(first)) or long
    if len(positions) == 1 and is_prose and not declared:
        return marked("This row was taken for a note and not read.")
    return None


def unmerge(sheet: Sheet, header: Header, table: Table) -> None:
    """Repeat a merged cell down its rows, and a rating across, but no amount, which would count twice."""
    amounts = {header.positions.get(column.name) for column in table if column.adds_up}
    amounts |= {group.positions["quantity"] for group in header.groups}
    rows, columns = pd.Index(sheet.row_numbers - 1), pd.Index(sheet.column_numbers - 1)
    for (top, left), (bottom, right) in sheet.merged:
        if top not in rows or left not in columns:
            continue
        row, column = rows.get_loc(top), columns.get_loc(left)
        if row >= header.end and column not in amounts:
            end = np.searchsorted(sheet.row_numbers, bottom + 1, side="right")
            across = key(text(sheet.cells[row, column]) or "") in RATING.by_key
            stop = np.searchsorted(sheet.column_numbers, right + 1, side="right") if across else column + 1
            sheet.cells[row:end, column:stop] = sheet.cells[row, column]


def overfull(sheet: Sheet, header: Header, rows: np.ndarray) -> np.ndarray:
    """Rows of delimited text with a field too many, whose later values stand in the wrong columns."""
    if sheet.field_counts is None:
        return np.zeros(len(rows), dtype=bool)
    width, counts = sheet.field_counts[header.first : header.end].max(), sheet.field_counts[rows]
    # Some programs end every row with a delimiter.
    usual = max(width, np.median(counts)) if len(rows) else width
    return (counts > usual) | pd.notna(sheet.cells[rows, width:]).any(axis=1)
