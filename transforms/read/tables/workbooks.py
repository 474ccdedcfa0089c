"""The sheets of an .xlsx, .xls or .ods file. calamine reads their values, and we add their appearance."""

import io
import shutil
import tempfile
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, Any

import python_calamine as calamine

from ...study.issues import InputRefusedError, Place, refusal, unreadable
from ...study.language import tr
from .appearance import Appearance
from .ods_appearance import ods_appearance
from .sheets import Form, Marks, Sheet, Sheets, from_rows
from .xlsx_appearance import XlsxStyles, xlsx_appearance

Rows = Iterable[Sequence[object]]


def open_workbook(path: Path, written: str, members: list[str]) -> Sheets:
    """`members` are the files in its archive. An .xls file is no archive, and has none."""
    place = Place(written)
    if "xl/workbook.bin" in members:
        raise refusal(place, tr("this is a binary workbook (.xlsb), which is not read. Save it as .xlsx."))
    with _reading(place):
        if "xl/workbook.xml" in members:
            with zipfile.ZipFile(path) as archive:
                styles = XlsxStyles(archive)
            book = _open(path, "xlsx")
            read = partial(_read_xlsx, book, path, styles)
        else:
            book = _open(path, "ods" if members else "xls")
            read = partial(_read_ods if members else _read_xls, book, path)

    def read_sheet(name: str, hidden: bool) -> Sheet:
        with _reading(place := Place(written, name)):
            rows, appearance, form = read(name)
            sheet = from_rows(appearance.show(rows), form, place)
        marks = Marks(appearance.hidden_rows, appearance.struck_cells, hidden)
        return replace(
            sheet, merged=appearance.merged, marks=marks if any(marks) else None, epoch=appearance.epoch
        )

    return {
        entry.name: partial(read_sheet, entry.name, entry.visible != calamine.SheetVisibleEnum.Visible)
        for entry in book.sheets_metadata
        if entry.typ == calamine.SheetTypeEnum.WorkSheet
    }


def _open(path: Path, ending: str) -> calamine.CalamineWorkbook:
    try:
        with path.open("rb") if ending == "xls" else _repacked(path) as file:
            return calamine.CalamineWorkbook.from_filelike(file)
    except calamine.CalamineError:
        # It tries each format and hides why it failed, unless the file's ending names one.
        if ending == "xls" and "EncryptedPackage".encode("utf-16-le") in path.read_bytes():
            ending = "xlsx"
        with tempfile.TemporaryDirectory() as folder:
            calamine.CalamineWorkbook.from_path(shutil.copy(path, Path(folder) / f"copy.{ending}")).close()
        raise


def _repacked(path: Path) -> IO[bytes]:
    """calamine refuses an archive whose directory disagrees with its parts' own headers, as on their dates.

    Reporting portals write such archives, and Excel opens them.
    """
    content = io.BytesIO()
    with zipfile.ZipFile(path) as given, zipfile.ZipFile(content, "w") as repacked:
        for name in dict.fromkeys(given.namelist()):
            repacked.writestr(name, given.read(name))
    content.seek(0)
    return content


def _read_xlsx(
    book: calamine.CalamineWorkbook, path: Path, styles: XlsxStyles, name: str
) -> tuple[Rows, Appearance, Form]:
    with zipfile.ZipFile(path) as archive:
        appearance, is_sparse = xlsx_appearance(archive, styles, name)
    if is_sparse:
        return _sparse_rows(path, name), appearance, "workbook"
    values = book.get_sheet_by_name(name)
    appearance.merged = values.merged_cell_ranges or []
    return values.to_python(skip_empty_area=False), appearance, "workbook"


def _sparse_rows(path: Path, name: str) -> Iterator[Sequence[object]]:
    """calamine fills the whole rectangle around a sheet's cells, so a stray one could exhaust the memory."""
    # Its import is slow, and few files need it.
    from openpyxl import load_workbook

    # It warns of parts that it would not write back.
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        sheet: Any = load_workbook(file, read_only=True, data_only=True)[name]
        sheet.reset_dimensions()
        yield from sheet.iter_rows(values_only=True)


def _read_ods(book: calamine.CalamineWorkbook, path: Path, name: str) -> tuple[Rows, Appearance, Form]:
    rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    return rows, ods_appearance(path, name, len(rows), max(map(len, rows), default=0)), "workbook"


def _read_xls(book: calamine.CalamineWorkbook, path: Path, name: str) -> tuple[Rows, Appearance, Form]:
    # Its library is slow to import, and few files need it.
    from .xls_appearance import xls_appearance

    values = book.get_sheet_by_name(name)
    rows, merged = values.to_python(skip_empty_area=False), values.merged_cell_ranges or []
    try:
        return rows, replace(xls_appearance(path, name), merged=merged), "workbook"
    # xlrd is stricter than calamine, and raises any kind of error for the files of some exporters.
    except Exception:
        return rows, Appearance(merged=merged), "xls"


@contextmanager
def _reading(place: Place) -> Iterator[None]:
    try:
        yield
    except (InputRefusedError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except calamine.PasswordError as error:
        raise refusal(place, tr("the workbook has a password. Save a copy without one.")) from error
    # A damaged file can raise anything in the parsers, even a Rust panic, which is no Exception.
    except BaseException as error:
        if "limit" in str(error).lower():
            raise refusal(
                place,
                tr(
                    "it has a cell very far from the table. Delete that (Ctrl+End finds it), or save the"
                    " file as .xlsx."
                ),
            ) from error
        raise unreadable(
            place,
            tr(
                "this is not a workbook that can be read ({error}). Open it in a spreadsheet program and"
                " save it as .xlsx.",
                error=error,
            ),
        ) from error
