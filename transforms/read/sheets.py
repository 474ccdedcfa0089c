"""Any table file as sheets of cells. A cell is None, text, a number, a boolean or a date."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import python_calamine as calamine

from ..issues import IssueLog, Place, refusal
from .text_files import decode, split_fields
from .xlsx_formats import as_displayed

WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
TEXT_FILES = (".csv", ".tsv", ".txt", "")
_ZIP, _OLE, _PARQUET = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"


@dataclass
class Sheet:
    place: Place
    cells: np.ndarray
    """Objects, shaped (rows, columns)."""
    form: Literal["text", "xlsx", "workbook", "typed"]
    """A "workbook" hides its number formats from us. A "typed" table has its header in row 0."""
    first_row: int = 1
    merged: list[tuple[tuple[int, int], tuple[int, int]]] = field(default_factory=list)
    delimiter: str = ""
    field_counts: np.ndarray | None = None


def from_frame(frame: pd.DataFrame, place: Place) -> Sheet:
    """A Parquet table or a layer's attributes, whose rows are numbered from 1."""
    body = frame.astype(object).where(frame.notna(), None).to_numpy(dtype=object, copy=True)
    for position, dtype in enumerate(frame.dtypes):
        if pd.api.types.is_object_dtype(dtype) or pd.api.types.is_string_dtype(dtype):
            body[:, position] = [None if cell is None else _plain(cell) for cell in body[:, position]]
    return Sheet(place, np.vstack([np.array(frame.columns, dtype=object), body]), "typed", first_row=0)


def _plain(cell: object) -> object:
    if isinstance(cell, str):
        return cell.strip() or None
    return str(cell) if pd.api.types.is_list_like(cell) else cell


def _grid(rows: list[list]) -> np.ndarray:
    cells = np.full((len(rows), max(map(len, rows), default=0)), None, dtype=object)
    for position, row in enumerate(rows):
        cells[position, : len(row)] = [
            (cell.strip() or None) if isinstance(cell, str) else cell for cell in row
        ]
    return cells


def open_sheets(
    path: Path, written: str, encoding: str | None, log: IssueLog
) -> dict[str | None, Callable[[], Sheet]]:
    """A file's sheets by name, each read when called. The content decides the format, not the ending."""
    place = Place(written)
    try:
        with path.open("rb") as file:
            start = file.read(4)
    except OSError as error:
        raise refusal(
            place, f"it cannot be opened: {error.strerror}. Check the path and its permissions."
        ) from error
    if not start:
        raise refusal(place, "the file is empty. Save it again with its header and rows.")
    if start == _PARQUET:
        return {None: lambda: _parquet(path, place)}
    if start in (_ZIP, _OLE):
        return dict(_workbook(path, written))
    return {None: lambda: _text(path, place, encoding, log)}


def _parquet(path: Path, place: Place) -> Sheet:
    try:
        # A stored index is a column like another, and integers beside nulls stay whole.
        frame = pq.read_table(path).to_pandas(ignore_metadata=True, integer_object_nulls=True)
    except (pa.ArrowException, OSError) as error:
        raise refusal(place, f"this Parquet file is damaged ({error}). Export it again.") from error
    return from_frame(frame, place)


def _text(path: Path, place: Place, encoding: str | None, log: IssueLog) -> Sheet:
    rows, delimiter = split_fields(decode(path.read_bytes(), encoding, place, log), place)
    return Sheet(
        place, _grid(rows), "text", delimiter=delimiter, field_counts=np.array([len(row) for row in rows])
    )


def _workbook(path: Path, written: str) -> Iterator[tuple[str | None, Callable[[], Sheet]]]:
    damaged = (
        "this is not a workbook that can be read ({}). Open it in a spreadsheet program and save it as .xlsx."
    )
    try:
        with path.open("rb") as file:
            book = calamine.CalamineWorkbook.from_filelike(file)
    except calamine.PasswordError as error:
        raise refusal(Place(written), "the workbook has a password. Save a copy without one.") from error
    except calamine.CalamineError as error:
        raise refusal(Place(written), damaged.format(error)) from error

    def read(name: str) -> Sheet:
        place = Place(written, name)
        try:
            sheet = book.get_sheet_by_name(name)
            cells = _grid(sheet.to_python(skip_empty_area=False))
        except calamine.CalamineError as error:
            raise refusal(place, damaged.format(error)) from error
        displayed = as_displayed(path, name)
        for (row, column), text in (displayed or {}).items():
            if row < cells.shape[0] and column < cells.shape[1]:
                cells[row, column] = text
        return Sheet(
            place, cells, "workbook" if displayed is None else "xlsx", merged=sheet.merged_cell_ranges or []
        )

    for entry in book.sheets_metadata:
        if entry.typ == calamine.SheetTypeEnum.WorkSheet:
            yield entry.name, lambda name=entry.name: read(name)
