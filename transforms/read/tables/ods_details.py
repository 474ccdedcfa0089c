"""What the quick reader leaves out of an .ods sheet: merged ranges, percentages, errors and marks."""

import zipfile
from itertools import product
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from .sheets import Marks
from .xlsx_details import Merged

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


class OdsDetails(NamedTuple):
    merged: Merged
    shown: list[tuple[slice, slice, str]]
    """Rows and columns, and the text that their author saw there."""
    marks: Marks


def ods_details(path: Path, sheet: str, height: int, width: int) -> OdsDetails:
    """A mark may be repeated to the sheet's end, so those beyond the `height` and `width` are dropped."""
    details, row, inside = OdsDetails([], [], Marks([], [])), 0, False
    struck: set[str | None] = set()
    of_columns: list[str | None] = []
    with zipfile.ZipFile(path) as archive, archive.open("content.xml") as content:
        if "styles.xml" in archive.namelist():
            for style in ElementTree.fromstring(archive.read("styles.xml")).iter(f"{_STYLE}style"):
                _note_struck(style, struck)
        for event, element in ElementTree.iterparse(content, ("start", "end")):
            if event == "start":
                if element.tag == f"{_TABLE}table":
                    inside = element.get(f"{_TABLE}name") == sheet
            elif element.tag == f"{_TABLE}table-row":
                if inside:
                    first, row = row, _read_row(element, row, details)
                    rows = range(first + 1, min(row, height) + 1)
                    if element.get(f"{_TABLE}visibility") in ("collapse", "filter"):
                        details.marks.hidden_rows.extend(rows)
                    if struck:
                        details.marks.struck_cells.extend(
                            product(rows, _struck_in(element, struck, of_columns, width))
                        )
                element.clear()
            elif element.tag == f"{_STYLE}style":
                _note_struck(element, struck)
            elif inside and element.tag == f"{_TABLE}table-column":
                of_columns += [element.get(f"{_TABLE}default-cell-style-name")] * min(
                    _repeats(element), width
                )
    return details


def _repeats(element: ElementTree.Element) -> int:
    return int(element.get(f"{_TABLE}number-columns-repeated", 1))


def _note_struck(style: ElementTree.Element, struck: set[str | None]) -> None:
    text = style.find(f"{_STYLE}text-properties")
    line = None if text is None else text.get(f"{_STYLE}text-line-through-style")
    if line not in (None, "none") or (line is None and style.get(f"{_STYLE}parent-style-name") in struck):
        struck.add(style.get(f"{_STYLE}name", ""))


def _struck_in(
    row: ElementTree.Element, struck: set[str | None], of_columns: list[str | None], width: int
) -> list[int]:
    found, column = [], 0
    for cell in row:
        own = cell.get(f"{_TABLE}style-name") or row.get(f"{_TABLE}default-cell-style-name")
        spans = {span.get(f"{_TEXT}style-name") for span in cell.iter(f"{_TEXT}span")}
        for at in range(column, min(column + _repeats(cell), width)):
            found += [at + 1] * bool(struck & {own or next(iter(of_columns[at : at + 1]), None), *spans})
        column += _repeats(cell)
    return found


def _read_row(element: ElementTree.Element, row: int, details: OdsDetails) -> int:
    rows, column = slice(row, row + int(element.get(f"{_TABLE}number-rows-repeated", 1))), 0
    for cell in element:
        height, width, repeats = (
            int(cell.get(f"{_TABLE}number-{name}", 1))
            for name in ("rows-spanned", "columns-spanned", "columns-repeated")
        )
        if height * width > 1:
            details.merged.append(((row, column), (row + height - 1, column + width - 1)))
        if cell.get(f"{_CALC}value-type") == "error":
            text = "".join(cell.itertext())
            details.shown.append(
                (rows, slice(column, column + repeats), text if text.startswith("#") else "#VALUE!")
            )
        elif cell.get(f"{_OFFICE}value-type") == "percentage":
            details.shown.append(
                (
                    rows,
                    slice(column, column + repeats),
                    f"{float(cell.get(f'{_OFFICE}value', 'nan')) * 100:.12g}%",
                )
            )
        column += repeats
    return rows.stop
