"""The appearance of an .xls sheet."""

import io
from pathlib import Path
from typing import Any

import xlrd

from ..dates import EPOCH_1900, EPOCH_1904
from .appearance import Appearance, number_format


def xls_appearance(path: Path, name: str) -> Appearance:
    options: dict[str, Any] = {"logfile": io.StringIO(), "on_demand": True, "ragged_rows": True}
    with xlrd.open_workbook(str(path), formatting_info=True, **options) as book:
        return _appearance(book, book.sheet_by_name(name))


def _appearance(book: Any, sheet: Any) -> Appearance:
    appearance = Appearance(epoch=EPOCH_1904 if book.datemode else EPOCH_1900)
    appearance.hidden_rows = [row + 1 for row, shape in sheet.rowinfo_map.items() if shape.hidden]
    formats = [number_format(book.format_map[style.format_key].format_str or "") for style in book.xf_list]
    struck_fonts = {font.font_index for font in book.font_list if font.struck_out}
    for row, cells in enumerate(sheet.get_rows()):
        for column, cell in enumerate(cells):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                appearance.cells[row + 1][column + 1] = xlrd.error_text_from_code[cell.value]
            elif cell.ctype == xlrd.XL_CELL_NUMBER and (shown := formats[cell.xf_index]):
                appearance.cells[row + 1][column + 1] = shown
            if struck_fonts:
                of_parts = (font for _, font in sheet.rich_text_runlist_map.get((row, column), ()))
                if struck_fonts & {book.xf_list[cell.xf_index].font_index, *of_parts}:
                    appearance.struck_cells.append((row + 1, column + 1))
    return appearance
