"""Which rows under a header are records, and which are blanks, totals, notes or the header again."""

import re

import numpy as np
import pandas as pd

from ...expectations.columns import NUMERIC, Table
from ...expectations.words import fold
from ..issues import IssueLog
from .cells import each, text
from .headers import Header
from .sheets import Sheet

_TOTAL = re.compile(r"(grand |sub ?)?totals?|sum|tong( cong| so)?|cong")
_SUBTOTAL = re.compile(r".* (sub ?)?total|(total|tong|cong) .*")
_NOTE = re.compile(r"(notes?|sources?|remarks?|ghi chu|nguon|nguoi lap|luu y)\b")


def record_rows(sheet: Sheet, header: Header, table: Table, log: IssueLog) -> np.ndarray:
    """The positions in the sheet of the records. Any other row that holds something is logged."""
    body = sheet.cells[header.end :]
    filled = pd.notna(body)
    keep = filled.any(axis=1)
    if sheet.form == "typed":
        return header.end + np.flatnonzero(keep)
    key_position = next(header.positions[name] for name in table.names if name in header.positions)
    keys = body[:, key_position]
    title = sheet.cells[header.first : header.end, key_position]
    odd_key = each(
        keys,
        lambda cell: cell is None or cell in title or _is_total(cell) or " " in str(cell) or ":" in str(cell),
    )
    suspect = odd_key.astype(bool) | (filled.sum(axis=1) == 1) | (np.arange(len(body)) == 0)
    if "chemical" in header.positions:
        suspect |= each(body[:, header.positions["chemical"]], _is_total).astype(bool)
    for row in np.flatnonzero(keep & suspect):
        if kind := _kind_of(body[row], key_position, sheet, header, table):
            keep[row] = False
            shown = " | ".join(text(cell) or "" for cell in body[row][filled[row]])
            number = sheet.row_numbers[header.end + row]
            log.add(
                "info",
                "rows that are not records",
                f"This row was taken for {kind} and not read.",
                sheet.place,
                row=number,
                value=shown,
            )
    return header.end + np.flatnonzero(keep)


def _is_total(cell: object) -> bool:
    return isinstance(cell, str) and len(cell) < 20 and bool(_TOTAL.fullmatch(fold(cell)))


def _is_subtotal(row: np.ndarray, header: Header) -> bool:
    """An inventory's sum for one site: "007 Total" with no substance, or "Total" in place of one."""
    substance = [row[header.positions[name]] for name in ("chemical", "cas") if name in header.positions]
    labels = [cell for cell in substance if cell is not None]
    if labels:
        return all(map(_is_total, labels))
    return any(isinstance(cell, str) and _SUBTOTAL.fullmatch(fold(cell)) for cell in row)


def _kind_of(row: np.ndarray, key_position: int, sheet: Sheet, header: Header, table: Table) -> str | None:
    if any(list(row) == list(titles) for titles in sheet.cells[header.first : header.end]):
        return "the header again"
    positions = np.flatnonzero(pd.notna(row))
    first = row[positions[0]]
    if not any(header.titles[position] for position in positions) and sheet.form != "text":
        return "a stray cell"
    counted = [(text(cell) or "").strip("()-") for cell in row[positions]]
    if len(counted) >= 3 and counted == [str(number + 1) for number in range(len(counted))]:
        return "the columns' numbers"
    if "quantity" in header.positions and _is_subtotal(row, header):
        return "a total"
    if not isinstance(first, str):
        return None
    # A firm can be called Total, so a total has no ID, place, chemical or rating of its own.
    facts = [
        position
        for name, position in header.positions.items()
        if name != "unit" and (table[name].kind not in NUMERIC or table[name].kind == "coordinate")
    ]
    if _is_total(first) and all(row[position] is None for position in facts if position != positions[0]):
        return "a total"
    declared = positions[0] in header.positions.values() and positions[0] not in (0, key_position)
    is_prose = first[0] in "*#(" or _NOTE.match(fold(first)) or len(first.split()) >= 4
    if len(positions) == 1 and is_prose and not declared:
        return "a note"
    return None


def unmerge(sheet: Sheet, header: Header) -> None:
    """Repeat a merged cell down its rows, unless it is an amount, which would then count twice."""
    amounts = {
        header.positions.get(name) for name in ("quantity", "amount", "released_kg", "frequency_per_year")
    }
    rows, columns = pd.Index(sheet.row_numbers - 1), pd.Index(sheet.column_numbers - 1)
    for (top, left), (bottom, _) in sheet.merged:
        if top not in rows or left not in columns:
            continue
        row, column = rows.get_loc(top), columns.get_loc(left)
        if row >= header.end and column not in amounts:
            end = np.searchsorted(sheet.row_numbers, bottom + 1, side="right")
            sheet.cells[row:end, column] = sheet.cells[row, column]


def overfull(sheet: Sheet, header: Header, rows: np.ndarray) -> np.ndarray:
    """Rows of delimited text with a field too many, whose later values stand in the wrong columns."""
    if sheet.field_counts is None:
        return np.zeros(len(rows), dtype=bool)
    width, counts = sheet.field_counts[header.first : header.end].max(), sheet.field_counts[rows]
    # Some programs end every row with a delimiter.
    usual = max(width, np.median(counts)) if len(rows) else width
    return (counts > usual) | pd.notna(sheet.cells[rows, width:]).any(axis=1)
