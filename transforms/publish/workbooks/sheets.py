"""Workbooks of plain tables, with a frozen header and filters. Users' text stays text."""

import datetime as dt
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from xlsxwriter import Workbook

from ...study.language import date_pattern, translated
from ...words.colours import CLASSES
from ...words.wording import label

DATE = "yyyy-mm-dd"
_CHARACTERS_IN_A_CELL = 32_767
_LINE_POINTS, _MOST_LINES = 15, 12


class Field(NamedTuple):
    header: str
    width: float
    number_format: str = "General"
    wrapped: bool = False
    fills: Mapping[str, tuple[str, str]] = {}
    """For some values, the colours of the cell and of its text."""

    @property
    def translated(self) -> "Field":
        """For one whose header is `marked`, and whose fills are by coded value."""
        fills = {label(value): fill for value, fill in self.fills.items()}
        shown = date_pattern() if self.number_format == DATE else self.number_format
        return self._replace(header=translated(self.header), number_format=shown, fills=fills)


def of_class(header: str, column: str, width: float) -> Field:
    return Field(
        header, width, fills={name: (look.colour, look.ink) for name, look in CLASSES[column].items()}
    )


@contextmanager
def workbook(file: Path, **properties: object) -> Iterator[Workbook]:
    content = BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        book.set_properties(properties)
        yield book
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_bytes(content.getvalue())


def has_property(file: Path, value: str) -> bool:
    try:
        with zipfile.ZipFile(file) as archive:
            return f">{value}<".encode() in archive.read("docProps/core.xml")
    except (OSError, KeyError, zipfile.BadZipFile):
        return False


def add_sheet(
    book: Workbook, name: str, fields: Sequence[Field], table: pd.DataFrame, frozen: int = 0
) -> Any:
    """`table` has a column for each field. The first `frozen` columns stay in view."""
    sheet, top = book.add_worksheet(name), {"valign": "top"}
    heading = book.add_format(
        top | {"align": "center", "bold": True, "text_wrap": True, "bottom": 1, "bg_color": "#e8ecf1"}
    )
    for column, field in enumerate(fields):
        sheet.write_string(0, column, field.header[:_CHARACTERS_IN_A_CELL], heading)
    sheet.freeze_panes(1, frozen)
    sheet.autofilter(0, 0, len(table), len(fields) - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
    lines = [2] + [1] * len(table)
    for column, (field, (_, values)) in enumerate(zip(fields, table.items(), strict=True)):
        plain = top | {"num_format": field.number_format, "text_wrap": field.wrapped}
        plain |= {"align": "left", "indent": 1} if values.dtype == "str" else {}
        sheet.set_column(column, column, field.width, own := book.add_format(plain))
        filled = {
            value: book.add_format(plain | {"bg_color": fill, "font_color": ink})
            for value, (fill, ink) in field.fills.items()
        }
        for row, cell in enumerate(values.astype(object).where(values.notna(), None).tolist(), start=1):
            if isinstance(cell, str):
                # Written as a string, it is never taken for a formula or a link.
                sheet.write_string(row, column, cell[:_CHARACTERS_IN_A_CELL], filled.get(cell))
                if field.wrapped:
                    lines[row] = max(lines[row], _lines(cell, field.width))
            elif isinstance(cell, dt.date):
                sheet.write_datetime(row, column, cell, own)
            elif cell is not None:
                sheet.write_number(row, column, cell)
    # Not every program fits a row to its wrapped text.
    for row, count in enumerate(lines):
        if count > 1:
            sheet.set_row(row, _LINE_POINTS * min(count, _MOST_LINES))
    return sheet


def _lines(text: str, width: float) -> int:
    return sum(1 + int(len(line) // (width - 1)) for line in text.split("\n"))
