"""The rows that a sheet hides, and the cells that it strikes through, in each format of workbook."""

import io
import re
import zipfile
from pathlib import Path
from xml.etree import ElementTree

from .sheets import Marks

_YES = ("1", "true")
_ROW = re.compile(rb"<(?:\w+:)?row\b([^>]*)>")
_HIDDEN = re.compile(rb"""\b(?:hidden=["'](?:1|true)|ht=["']0)["']""")
_CELL = re.compile(rb"<(?:\w+:)?c\b([^>]*?)(?:/>|>(.*?)</(?:\w+:)?c>)", re.DOTALL)
_STRIKE = re.compile(rb"""<(?:\w+:)?strike\b(?![^>]*val=["'](?:0|false))""")
# A row's record, with the flag that hides it.
_XLS_HIDDEN = re.compile(rb"\x08\x02\x10\x00.{12}[\x20-\x3f\x60-\x7f\xa0-\xbf\xe0-\xff]", re.DOTALL)


def _attribute(name: bytes, attributes: bytes) -> bytes:
    found = re.search(rb"(?:^|\s)" + name + rb"""=["']([^"']*)""", attributes)
    return found[1] if found else b""


def struck_styles(styles: bytes) -> set[bytes]:
    """The numbers of an .xlsx file's cell styles whose font is struck through."""
    if not _STRIKE.search(styles):
        return set()
    tree = ElementTree.fromstring(styles)
    fonts = [font.find("{*}strike") for font in tree.iterfind("{*}fonts/{*}font")]
    struck = {str(at) for at, mark in enumerate(fonts) if mark is not None and mark.get("val", "1") in _YES}
    formats = enumerate(tree.iterfind("{*}cellXfs/{*}xf"))
    return {str(at).encode() for at, style in formats if style.get("fontId") in struck}


def struck_texts(archive: zipfile.ZipFile) -> set[bytes]:
    """The numbers of its shared texts of which a part is."""
    name = "xl/sharedStrings.xml"
    texts = archive.read(name) if name in archive.namelist() else b""
    if b"strike" not in texts:
        return set()
    each = enumerate(re.split(rb"<(?:\w+:)?si\b", texts)[1:])
    return {str(at).encode() for at, text in each if _STRIKE.search(text)}


def xlsx_marks(xml: bytes, styles: set[bytes], texts: set[bytes]) -> Marks:
    hidden, struck, number = [], [], 0
    if b"hidden=" in xml or b'ht="0"' in xml:
        for attributes in _ROW.findall(xml):
            number = int(_attribute(b"r", attributes) or number + 1)
            hidden += [number] * bool(_HIDDEN.search(attributes))
    if styles or texts or b"strike" in xml:
        # Its import is slow, and most studies have no use for it.
        from openpyxl.utils.cell import coordinate_to_tuple

        for attributes, content in _CELL.findall(xml):
            shared = texts and b't="s"' in attributes and re.sub(rb"<[^>]*>|\s", b"", content) in texts
            marked = shared or _attribute(b"s", attributes) in styles or _STRIKE.search(content)
            if marked and content and (name := _attribute(b"r", attributes)):
                struck.append(coordinate_to_tuple(name.decode()))
    return Marks(hidden, struck)


def xls_marks(path: Path, name: str) -> Marks:
    import xlrd

    with xlrd.open_workbook(str(path), io.StringIO(), on_demand=True, formatting_info=True) as book:  # pyright: ignore
        fonts = {font.font_index for font in book.font_list if font.struck_out}
        if not fonts and not _XLS_HIDDEN.search(book.mem or b""):
            return Marks([], [])
        sheet = book.sheet_by_name(name)
        styles = {number for number, style in enumerate(book.xf_list) if style.font_index in fonts}
        cells = (
            (row, column) for row in range(sheet.nrows if styles else 0) for column in range(sheet.ncols)
        )
        struck = {cell for cell in cells if sheet.cell_xf_index(*cell) in styles}
        struck |= {
            cell for cell, runs in sheet.rich_text_runlist_map.items() if fonts & {font for _, font in runs}
        }
        hidden = [number + 1 for number, row in sheet.rowinfo_map.items() if row.hidden]
        return Marks(hidden, [(row + 1, column + 1) for row, column in sorted(struck)])
