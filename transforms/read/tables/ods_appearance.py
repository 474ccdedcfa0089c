"""The appearance of an .ods sheet, from one pass over its XML."""

import datetime as dt
import re
import zipfile
from itertools import product
from pathlib import Path
from xml.etree import ElementTree

from .appearance import Appearance, NumberFormat, number_format

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


def ods_appearance(path: Path, sheet: str, height: int, width: int) -> Appearance:
    """A mark may be repeated to the sheet's end, so those beyond the `height` and `width` are dropped."""
    appearance, rows_before, inside = Appearance(), 0, False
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
                    repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
                    rows = range(rows_before + 1, min(rows_before + repeats, height) + 1)
                    rows_before += repeats
                    _note_cells(element, rows, width, appearance)
                    if element.get(f"{_TABLE}visibility") in ("collapse", "filter"):
                        appearance.hidden_rows.extend(rows)
                    if struck:
                        appearance.struck_cells.extend(
                            product(rows, _struck_in(element, struck, of_columns, width))
                        )
                element.clear()
            elif element.tag == f"{_STYLE}style":
                _note_struck(element, struck)
            elif element.tag == f"{_TABLE}null-date" and (day := element.get(f"{_TABLE}date-value")):
                appearance.epoch = dt.datetime.fromisoformat(day).date()
            elif inside and element.tag == f"{_TABLE}table-column":
                of_columns += [element.get(f"{_TABLE}default-cell-style-name")] * min(
                    _repeats(element), width
                )
    return appearance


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


def _note_cells(row: ElementTree.Element, rows: range, width: int, appearance: Appearance) -> None:
    """One element stands for all the `rows` that repeat it."""
    top, left = rows.start - 1, 0
    for cell in row:
        down = int(cell.get(f"{_TABLE}number-rows-spanned", 1))
        across = int(cell.get(f"{_TABLE}number-columns-spanned", 1))
        if down * across > 1:
            appearance.merged.append(((top, left), (top + down - 1, left + across - 1)))
        if shown := _shown(cell):
            for number, column in product(rows, range(left + 1, min(left + _repeats(cell), width) + 1)):
                appearance.cells[number][column] = shown
        left += _repeats(cell)


def _shown(cell: ElementTree.Element) -> NumberFormat | str | None:
    """Beside its value, a cell holds the text that it shows."""
    kind = cell.get(f"{_CALC}value-type") or cell.get(f"{_OFFICE}value-type")
    if kind == "percentage":
        return NumberFormat(percentage=True)
    if kind not in ("error", "float"):
        return None
    text = "".join(piece for line in cell.iterfind(f"{_TEXT}p") for piece in line.itertext())
    if kind == "error":
        return text if text.startswith("#") else "#VALUE!"
    if re.fullmatch(r"0\d+", text):
        return NumberFormat(digits=len(text))
    labelled = re.fullmatch(r"[-\d.,\s]+([^-\d.,\s].*)", text)
    return number_format(f'0"{labelled[1]}"') if labelled else None
