"""A sheet of cells, whatever file it came from. A cell is None, text, a number, a boolean or a date."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from ..issues import Place
from . import limits

Form = Literal["text", "workbook", "xls", "typed"]


@dataclass
class Sheet:
    place: Place
    cells: np.ndarray
    """Objects, shaped (rows, columns). Blank rows are left out, and so are a workbook's blank columns."""
    form: Form
    """An "xls" file hides its number formats from us. A "typed" table has its header in row 0."""
    row_numbers: np.ndarray
    """As the user sees them, from 1."""
    column_numbers: np.ndarray
    merged: list[tuple[tuple[int, int], tuple[int, int]]] = field(default_factory=list)
    """The corners of each merged range, numbered from 0."""
    delimiter: str = ""
    field_counts: np.ndarray | None = None


Sheets = dict[str | None, Callable[[], Sheet]]
"""A file's sheets by name, each read when called."""


def from_frame(frame: pd.DataFrame, place: Place) -> Sheet:
    """A Parquet table or a layer's attributes."""
    body = frame.astype(object).where(frame.notna(), None).to_numpy(dtype=object, copy=True)
    for position, dtype in enumerate(frame.dtypes):
        if pd.api.types.is_object_dtype(dtype) or pd.api.types.is_string_dtype(dtype):
            body[:, position] = [_plain(cell) for cell in body[:, position]]
    cells = np.vstack([np.array(frame.columns, dtype=object), body])
    return Sheet(place, cells, "typed", np.arange(len(cells)), np.arange(cells.shape[1]) + 1)


def _plain(cell: object) -> object:
    if isinstance(cell, str):
        return cell.strip() or None
    return str(cell) if pd.api.types.is_list_like(cell) else cell


def from_rows(rows: Iterable[Sequence[object]], form: Form, place: Place) -> Sheet:
    """Only the filled cells are kept while reading, so one stray cell far away costs nothing."""
    values: list[object] = []
    columns: list[int] = []
    numbers, filled, fields = [], [], []
    for number, row in enumerate(rows, start=1):
        if row.count("") + row.count(None) == len(row):
            continue
        before = len(values)
        for column, cell in enumerate(row):
            if isinstance(cell, str):
                cell = cell.strip() or None
            if cell is not None:
                values.append(cell)
                columns.append(column)
        if len(values) > before:
            numbers.append(number)
            filled.append(len(values) - before)
            fields.append(len(row))
            if len(values) > limits.LIMITS["cells"] or len(numbers) > limits.LIMITS["rows"]:
                break
    # In delimited text a column's position is evidence, even where it is blank.
    used = np.arange(max(columns, default=-1) + 1) if form == "text" else np.unique(columns)
    check_shape(len(numbers), len(used), place)
    cells = np.full((len(numbers), len(used)), None, dtype=object)
    cells[
        np.repeat(np.arange(len(numbers)), np.array(filled, dtype=np.intp)), np.searchsorted(used, columns)
    ] = values
    return Sheet(
        place,
        cells,
        form,
        np.array(numbers, dtype=np.intp),
        used + 1,
        field_counts=np.array(fields) if form == "text" else None,
    )


def check_shape(rows: int, columns: int, place: Place) -> None:
    limits.check("rows", rows, place)
    limits.check("columns", columns, place)
    limits.check("cells", rows * columns, place)
