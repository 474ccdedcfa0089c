"""The appearance of an .xlsx sheet, from one pass over its XML.

openpyxl could give most of it, but takes three times as long as all of our reading of a sheet.
"""

import io
import zipfile
from functools import cache
from typing import NamedTuple
from xml.etree import ElementTree
from xml.parsers import expat

from ..dates import EPOCH_1900, EPOCH_1904
from .appearance import UNCALCULATED, Appearance, NumberFormat, number_format

_YES = ("1", "true")
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
"""The others that need no definition leave a number's meaning as it is."""
_DIGITS = "0123456789"
_SPARSE_FROM_CELLS = 1_000_000
_SIGNS = (b"hidden", b'ht="0"', b"ht='0'", b't="e"', b"t='e'", b"<f", b":f", b"strike")
"""XML with none of these has no hidden row, error, formula or struck text."""


class XlsxStyles:
    """What the sheets of a workbook share. Styles and shared texts go by their number, as the XML has it."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        workbook = _parsed(archive, "xl/workbook.xml")
        links = {
            link.get("Id"): link.get("Target", "") for link in _parsed(archive, "xl/_rels/workbook.xml.rels")
        }
        self.parts: dict[str, str] = {}
        """Each sheet's file in the archive."""
        for sheet in workbook.iterfind("{*}sheets/{*}sheet"):
            target = next((links.get(link, "") for name, link in sheet.items() if name.endswith("}id")), "")
            self.parts[sheet.get("name", "")] = target[1:] if target.startswith("/") else f"xl/{target}"
        self.epoch = EPOCH_1904 if any(each.get("date1904") in _YES for each in workbook) else EPOCH_1900
        self.never_calculated = any(each.get("fullCalcOnLoad") in _YES for each in workbook)
        """Programs that write formulas store 0 for each, and ask for them to be calculated on opening."""

        styles = _parsed(archive, "xl/styles.xml")
        own_formats = styles.iterfind("{*}numFmts/{*}numFmt")
        codes = _BUILT_IN_FORMATS | {
            each.get("numFmtId", ""): each.get("formatCode", "") for each in own_formats
        }
        fonts = enumerate(styles.iterfind("{*}fonts/{*}font"))
        struck_fonts = {str(number) for number, font in fonts if _is_struck(font)}
        self.formats: dict[str, NumberFormat] = {}
        self.struck_styles: set[str] = set()
        for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
            if shown := number_format(codes.get(style.get("numFmtId", ""), "")):
                self.formats[str(number)] = shown
            if style.get("fontId") in struck_fonts:
                self.struck_styles.add(str(number))

        texts = _part(archive, "xl/sharedStrings.xml")
        # They may be many, and are seldom struck through.
        parsed = ElementTree.fromstring(texts) if b"strike" in texts else ()
        self.struck_texts = {str(number) for number, text in enumerate(parsed) if _is_struck(text)}


def _part(archive: zipfile.ZipFile, name: str) -> bytes:
    return archive.read(name) if name in archive.namelist() else b"<absent/>"


def _parsed(archive: zipfile.ZipFile, name: str) -> ElementTree.Element:
    return ElementTree.fromstring(_part(archive, name))


def _is_struck(font_or_text: ElementTree.Element) -> bool:
    return any(mark.get("val", "1") in _YES for mark in font_or_text.iterfind(".//{*}strike"))


def xlsx_appearance(archive: zipfile.ZipFile, styles: XlsxStyles, name: str) -> tuple[Appearance, bool]:
    """And whether the sheet is sparse: a stray cell lies far from the others.

    A plain sheet's merged ranges are left to calamine.
    """
    xml = archive.read(styles.parts[name])
    if _is_plain(xml, styles):
        return Appearance(epoch=styles.epoch), False
    scan = _Scan(styles)
    scan.parser.Parse(xml, True)
    scan.judge_cell()
    return scan.appearance, scan.last_row * scan.last_column > max(_SPARSE_FROM_CELLS, 30 * scan.filled)


def _is_plain(xml: bytes, styles: XlsxStyles) -> bool:
    """Most large sheets are exports that show just what they store. The pass would double their time."""
    if styles.formats or styles.struck_styles or styles.struck_texts or any(sign in xml for sign in _SIGNS):
        return False
    elements = (element for _, element in ElementTree.iterparse(io.BytesIO(xml), ["start"]))
    # Where a sheet states its extent, it does so before its cells.
    extents = (each.get("ref", "") for each in elements if each.tag.endswith(("dimension", "sheetData")))
    last_cell = next(extents, "").rpartition(":")[2]
    if not last_cell.isalnum() or last_cell.isalpha():
        return False
    row, column = _corner(last_cell)
    # A filled cell takes some 30 bytes, so a sheet with fewer bytes than cells may be sparse.
    return (row + 1) * (column + 1) <= len(xml)


class _Watched(NamedTuple):
    """A cell that cannot be judged without its stored text."""

    row: int
    column: int
    kind: str | None
    is_formula: bool
    pieces: list[str]


class _Scan:
    """Is told of each element as it starts. Building a tree of them would take three times as long."""

    def __init__(self, styles: XlsxStyles) -> None:
        self.styles, self.appearance = styles, Appearance(epoch=styles.epoch)
        self.row = self.column = self.last_row = self.last_column = self.filled = 0
        self.cell: dict[str, str] = {}
        self.watched: _Watched | None = None
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start_sheet

    def _start_sheet(self, tag: str, _: dict[str, str]) -> None:
        prefix = tag.removesuffix("worksheet")
        cell_tag, value_tags = f"{prefix}c", (f"{prefix}v", f"{prefix}is")
        others = {
            f"{prefix}row": self._start_row,
            f"{prefix}f": self._start_formula,
            f"{prefix}strike": self._start_strike,
            f"{prefix}mergeCell": self._start_merge,
        }
        styles = self.styles
        telling_styles = {*styles.formats, *styles.struck_styles}
        telling_kinds = {"e", "s"} if styles.struck_texts else {"e"}

        # This runs twice for each cell, so a plain cell causes no further call.
        def start(tag: str, attributes: dict[str, str]) -> None:
            if tag == cell_tag:
                if self.watched:
                    self.judge_cell()
                self.cell = attributes
                self.column = (
                    _column(attributes["r"].rstrip(_DIGITS)) if "r" in attributes else self.column + 1
                )
            elif tag in value_tags:
                self.filled += 1
                self.last_row = self.row
                if self.column > self.last_column:
                    self.last_column = self.column
                if self.cell.get("s", "0") in telling_styles:
                    self._note_style()
                if self.watched or self.cell.get("t") in telling_kinds:
                    self._watch_text()
            elif tag in others:
                others[tag](attributes)

        self.parser.StartElementHandler = start

    def _start_row(self, attributes: dict[str, str]) -> None:
        self.row, self.column = int(attributes.get("r", self.row + 1)), 0
        if attributes.get("hidden") in _YES or attributes.get("ht") == "0":
            self.appearance.hidden_rows.append(self.row)

    def _start_formula(self, _: dict[str, str]) -> None:
        self.watched = _Watched(self.row, self.column, self.cell.get("t"), True, [])

    def _note_style(self) -> None:
        style = self.cell.get("s", "0")
        if style in self.styles.formats:
            self.appearance.cells[self.row][self.column] = self.styles.formats[style]
        if style in self.styles.struck_styles:
            self.appearance.struck_cells.append((self.row, self.column))

    def _watch_text(self) -> None:
        self.watched = self.watched or _Watched(self.row, self.column, self.cell.get("t"), False, [])
        self.parser.CharacterDataHandler = self.watched.pieces.append

    def _start_strike(self, attributes: dict[str, str]) -> None:
        if attributes.get("val", "1") in _YES:
            self.appearance.struck_cells.append((self.row, self.column))

    def _start_merge(self, attributes: dict[str, str]) -> None:
        corners = attributes["ref"].split(":")
        self.appearance.merged.append((_corner(corners[0]), _corner(corners[-1])))

    def judge_cell(self) -> None:
        """The watched one, if any, once all its text has come."""
        if not (cell := self.watched):
            return
        self.watched = self.parser.CharacterDataHandler = None
        stored = "".join(cell.pieces).strip()
        # A formula whose value is empty text has the kind "str".
        unsaved = self.styles.never_calculated and stored == "0" if stored else cell.kind != "str"
        if cell.is_formula and unsaved:
            self.appearance.cells[cell.row][cell.column] = UNCALCULATED
        elif cell.kind == "e":
            self.appearance.cells[cell.row][cell.column] = stored
        elif cell.kind == "s" and stored in self.styles.struck_texts:
            self.appearance.struck_cells.append((cell.row, cell.column))


@cache
def _column(letters: str) -> int:
    """
    >>> _column("A"), _column("AB"), _column("XFD")
    (1, 28, 16384)
    """
    return 26 * _column(letters[:-1]) + ord(letters[-1].upper()) - ord("A") + 1 if letters else 0


def _corner(cell: str) -> tuple[int, int]:
    letters = cell.rstrip(_DIGITS)
    return int(cell.removeprefix(letters)) - 1, _column(letters) - 1
