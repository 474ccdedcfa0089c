"""The .xlsx sheets that the quick reader would get wrong, read with the slow one.

The quick reader gives 0.25 for a cell that shows 25%, 7 for one that shows 007 or 7 t, and a blank
for #DIV/0! or for a formula that was never calculated. It also fills the whole rectangle around a
sheet's cells, so a stray one in the far corner would exhaust the memory.
"""

import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from ....expectations.vocabularies import UNIT
from ....expectations.words import key
from ...study.issues import Place, refusal
from ...study.language import tr
from ..units import units_in
from .sheets import Marks
from .workbook_marks import struck_styles, struck_texts, xlsx_marks

UNCALCULATED = "#FORMULA WITH NO SAVED VALUE"

_TELLING_FORMAT = re.compile(
    rb'<(?:\w+:)?xf [^>]*numFmtId="(?:9|10)"|formatCode="(?:[^"]*(?:%|&quot;)[^"]*|00+)"'
)
_CELL = rb'<(?:\w+:)?c [^>]*?r="([A-Z]+\d+)"([^>]*)>\s*'
_FORMULA = re.compile(_CELL + rb"<(?:\w+:)?f\b[^>]*?(?:/>|>[^<]*</(?:\w+:)?f>)\s*(?:<(?:\w+:)?v>([^<]*))?")
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_SPARSE_FROM_CELLS = 1_000_000

Merged = list[tuple[tuple[int, int], tuple[int, int]]]


@dataclass
class Xlsx:
    path: Path
    parts: dict[str, str]
    """Each sheet's file in the archive."""
    telling_formats: bool
    never_calculated: bool
    """Programs that write formulas store 0 for each, and ask for them to be calculated on opening."""
    struck_styles: set[bytes]
    struck_texts: set[bytes]

    def xml_of(self, sheet: str) -> bytes:
        with zipfile.ZipFile(self.path) as archive:
            return archive.read(self.parts[sheet])

    def marks(self, xml: bytes) -> Marks:
        return xlsx_marks(xml, self.struck_styles, self.struck_texts)

    def read_carefully(self, sheet: str, xml: bytes) -> tuple[Iterator[list[object]], Merged] | None:
        """The rows as their author saw them, and the merged ranges; None if the quick reader will do."""
        from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

        formulas = _FORMULA.findall(xml) if re.search(rb"[<:]f[ >]", xml) else []
        uncalculated = {
            coordinate_to_tuple(cell.decode())
            for cell, attributes, value in formulas
            if (not value and b't="str"' not in attributes) or (value == b"0" and self.never_calculated)
        }
        if not (self.telling_formats or uncalculated or b' t="e"' in xml or _is_sparse(xml)):
            return None
        corners: Any = (range_boundaries(found.decode()) for found in _MERGED.findall(xml))
        merged = [((top - 1, left - 1), (bottom - 1, right - 1)) for left, top, right, bottom in corners]
        return self._rows(sheet, uncalculated), merged

    def _rows(self, sheet: str, uncalculated: set[tuple[int, int]]) -> Iterator[list[object]]:
        from openpyxl import load_workbook

        with self.path.open("rb") as file, warnings.catch_warnings():
            # It warns of parts that it would not write back.
            warnings.simplefilter("ignore")
            cells: Any = load_workbook(file, read_only=True, data_only=True)[sheet]
            cells.reset_dimensions()
            for number, row in enumerate(cells.iter_rows(), start=1):
                yield [
                    UNCALCULATED if (number, column) in uncalculated else _shown(cell)
                    for column, cell in enumerate(row, start=1)
                ]


def open_xlsx(path: Path, members: list[str], place: Place) -> Xlsx | None:
    """None for a workbook of another format."""
    if "xl/workbook.bin" in members:
        raise refusal(place, tr("this is a binary workbook (.xlsb), which is not read. Save it as .xlsx."))
    if "xl/workbook.xml" not in members:
        return None
    with zipfile.ZipFile(path) as archive:
        workbook = archive.read("xl/workbook.xml")
        styles = archive.read("xl/styles.xml") if "xl/styles.xml" in members else b""
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        struck = struck_styles(styles), struck_texts(archive)
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    parts = {}
    for sheet in ElementTree.fromstring(workbook).findall(".//{*}sheet"):
        target = next(
            (targets[value] for name, value in sheet.items() if name.endswith("}id") and value in targets), ""
        )
        parts[sheet.get("name", "")] = target[1:] if target.startswith("/") else f"xl/{target}"
    return Xlsx(path, parts, bool(_TELLING_FORMAT.search(styles)), b'fullCalcOnLoad="1"' in workbook, *struck)


def _is_sparse(xml: bytes) -> bool:
    from openpyxl.utils.cell import column_index_from_string

    last_row = max(map(int, re.findall(rb'row [^>]*?\br="(\d+)"', xml)), default=0)
    wide = set(re.findall(rb' r="([A-Z]{2,3})\d', xml))
    width = max((column_index_from_string(letters.decode()) for letters in wide), default=26)
    return last_row * width > max(_SPARSE_FROM_CELLS, 30 * xml.count(b"c>"))


def _shown(cell: Any) -> object:
    value = cell.value
    if cell.data_type != "n" or value is None:
        return value
    # A quoted or escaped % is only a label.
    codes = re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")
    if "%" in codes:
        return f"{value * 100:.12g}%"
    if labels := [
        label.strip()
        for label in re.findall(r'"([^"]*)"', cell.number_format or "")
        if key(label) in UNIT.by_key
        or any(named.kind not in ("money", "angle") for named in units_in(f"({label})"))
    ]:
        # Four decimals cannot be taken for thousands.
        return f"{np.format_float_positional(float(value), min_digits=4)} {labels[0]}"
    if re.fullmatch("00+", codes) and value == int(value):
        return f"{int(value):0{len(codes)}d}"
    return value
