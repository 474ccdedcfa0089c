"""A sheet of cells, whatever file it came from. A cell is None, text, a number, a boolean or a date."""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from ....engines.arrays import spread
from ...study import limits
from ...study.issues import Place
from ..cells import cells_of
from ..dates import EPOCH_1900

Form = Literal["text", "workbook", "xls", "typed"]
Merged = list[tuple[tuple[int, int], tuple[int, int]]]
"""The first and last corner of each merged range, as a row and a column numbered from 0."""
_CELLS_AT_ONCE = 500_000


@dataclass
class Sheet:
    place: Place
    cells: np.ndarray
    """Objects, shaped (rows, columns). Blank rows are left out, and so are a workbook's blank columns."""
    form: Form
    """An "xls" sheet is one whose number formats could not be read. A "typed" one has its header in row 0."""
    row_numbers: np.ndarray
    """As the user sees them, from 1."""
    column_numbers: np.ndarray
    merged: Merged = field(default_factory=list)
    delimiter: str = ""
    field_counts: np.ndarray | None = None
    marks: "Marks | None" = None
    epoch: dt.date = EPOCH_1900
    """The day from which it counts dates that are serial numbers."""


class Marks(NamedTuple):
    """What a workbook shows otherwise than its values say. Rows and columns are numbered from 1."""

    hidden_rows: list[int]
    struck_cells: list[tuple[int, int]]
    hidden_sheet: bool = False


Sheets = dict[str | None, Callable[[], Sheet]]
"""A file's sheets by name, each read when called."""


def from_frame(frame: pd.DataFrame, place: Place) -> Sheet:
    """A Parquet table or a layer's attributes."""
    cells = np.empty((len(frame) + 1, frame.shape[1]), dtype=object)
    cells[0] = frame.columns
    for position, (_, column) in enumerate(frame.items()):
        cells[1:, position] = cells_of(column)
    return Sheet(place, cells, "typed", np.arange(len(cells)), np.arange(cells.shape[1]) + 1)


def from_rows(rows: Iterable[Sequence[object]], form: Form, place: Place) -> Sheet:
    """Only the filled cells are kept while reading, so one stray cell far away costs nothing."""
    parts, cell_count, row_count = [], 0, 0
    for some in _some_at_a_time(rows):
        parts.append(part := _filled(*some, form))
        cell_count, row_count = cell_count + len(part.values), row_count + len(part.numbers)
        if cell_count > limits.LIMITS["cells"] or row_count > limits.LIMITS["rows"]:
            break
    used = np.unique(np.concatenate([np.flatnonzero(np.bincount(part.columns)) for part in parts]))
    # In delimited text a column's position is evidence, even where it is blank.
    used = np.arange(used.max(initial=-1) + 1) if form == "text" else used
    check_shape(row_count, len(used), place)
    cells, first = np.full((row_count, len(used)), None, dtype=object), 0
    for part in parts:
        cells[first + part.rows, np.searchsorted(used, part.columns)] = part.values
        first += len(part.numbers)
    numbers = np.concatenate([part.numbers for part in parts])
    fields = np.concatenate([part.fields for part in parts]) if form == "text" else None
    return Sheet(place, cells, form, numbers, used + 1, field_counts=fields)


class _Filled(NamedTuple):
    values: np.ndarray
    rows: np.ndarray
    columns: np.ndarray
    numbers: np.ndarray
    """With `fields`, for each row that holds something."""
    fields: np.ndarray


def _some_at_a_time(rows: Iterable[Sequence[object]]) -> Iterator[tuple[list[object], list[int], list[int]]]:
    """The cells of some rows in one list, with each row's number and length."""
    cells, numbers, lengths = [], [], []
    for number, row in enumerate(rows, start=1):
        if (row and row[0]) or row.count("") + row.count(None) < len(row):
            cells += row
            numbers.append(number)
            lengths.append(len(row))
            if len(cells) > _CELLS_AT_ONCE:
                yield cells, numbers, lengths
                cells, numbers, lengths = [], [], []
    yield cells, numbers, lengths


def _filled(cells: list[object], numbers: list[int], lengths: list[int], form: Form) -> _Filled:
    values, fields = np.fromiter(cells, object, len(cells)), np.array(lengths, dtype=np.intp)
    # Equal texts become one object. In a workbook 1 and TRUE are equal too, and must stay apart.
    codes, distinct = pd.factorize(values) if form == "text" else (slice(None), values)
    stripped = [cell.strip() or None if isinstance(cell, str) else cell for cell in distinct]
    filled = np.flatnonzero(np.array([cell is not None for cell in stripped], dtype=bool)[codes])
    columns, rows = (each[filled] for each in spread(np.zeros_like(fields), fields))
    holds = np.bincount(rows, minlength=len(fields)) > 0
    return _Filled(
        np.fromiter(stripped, object, len(stripped))[codes][filled],
        (np.cumsum(holds, dtype=np.int32) - 1)[rows],
        columns.astype(np.int32),
        np.array(numbers, dtype=np.intp)[holds],
        fields[holds],
    )


def check_shape(rows: int, columns: int, place: Place) -> None:
    limits.check("rows", rows, place)
    limits.check("columns", columns, place)
    limits.check("cells", rows * columns, place)
