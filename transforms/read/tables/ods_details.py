"""What the quick reader leaves out of an .ods sheet: merged ranges, percentages and error cells."""

import zipfile
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from .xlsx_details import Merged

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


class OdsDetails(NamedTuple):
    merged: Merged
    shown: list[tuple[slice, slice, str]]
    """Rows and columns, and the text that their author saw there."""


def ods_details(path: Path, sheet: str) -> OdsDetails:
    details, row, inside = OdsDetails([], []), 0, False
    with zipfile.ZipFile(path) as archive, archive.open("content.xml") as content:
        for event, element in ElementTree.iterparse(content, ("start", "end")):
            if event == "start" and element.tag == f"{_TABLE}table":
                inside = element.get(f"{_TABLE}name") == sheet
            elif event == "end" and element.tag == f"{_TABLE}table-row":
                if inside:
                    row = _read_row(element, row, details)
                element.clear()
    return details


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
