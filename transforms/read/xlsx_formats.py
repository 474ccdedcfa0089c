"""The cells of an .xlsx file whose stored value is not what its author saw.

The fast reader gives 0.25 for a cell that shows 25%, 7 for one that shows 007, and a blank for
#DIV/0!. The slow one is used only for a workbook that holds such cells.
"""

import re
import warnings
import zipfile
from pathlib import Path

_TELLING_FORMAT = re.compile(rb'<(?:\w+:)?xf [^>]*numFmtId="(?:9|10)"|formatCode="(?:[^"]*%[^"]*|00+)"')


def as_displayed(path: Path, sheet: str) -> dict[tuple[int, int], str] | None:
    """The text of those cells, by row and column from 0; None if this is not an .xlsx file."""
    if not zipfile.is_zipfile(path):
        return None
    with zipfile.ZipFile(path) as archive:
        parts = archive.namelist()
        if "xl/workbook.xml" not in parts:
            return None
        formats = "xl/styles.xml" in parts and _TELLING_FORMAT.search(archive.read("xl/styles.xml"))
        sheets = (part for part in parts if part.startswith("xl/worksheets/") and part.endswith(".xml"))
        if not formats and not any(b' t="e"' in archive.read(part) for part in sheets):
            return {}

    import openpyxl

    shown = {}
    with path.open("rb") as file, warnings.catch_warnings():
        # It warns of parts that it would not write back.
        warnings.simplefilter("ignore")
        cells = openpyxl.load_workbook(file, read_only=True, data_only=True)[sheet]
        cells.reset_dimensions()
        for row in cells.iter_rows():
            for cell in row:
                if cell.value is not None and (
                    text := _shown(cell.value, cell.data_type, cell.number_format)
                ):
                    shown[cell.row - 1, cell.column - 1] = text
    return shown


def _shown(value: object, data_type: str, number_format: str | None) -> str | None:
    if data_type == "e":
        return str(value)
    if data_type != "n" or not isinstance(value, int | float):
        return None
    # A quoted or escaped % is only a label.
    codes = re.sub(r'"[^"]*"|\\.', "", number_format or "")
    if "%" in codes:
        return f"{value * 100:.12g}%"
    if re.fullmatch("00+", codes) and value == int(value):
        return f"{int(value):0{len(codes)}d}"
    return None
