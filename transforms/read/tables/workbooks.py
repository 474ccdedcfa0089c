"""The sheets of an .xlsx, .xls or .ods file."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import python_calamine as calamine

from ...study.issues import InputRefusedError, Place, refusal, unreadable
from ...study.limits import is_zip
from .ods_details import ods_details
from .sheets import Sheet, Sheets, from_rows
from .xlsx_details import Xlsx, open_xlsx


@contextmanager
def _reading(place: Place) -> Iterator[None]:
    try:
        yield
    except (InputRefusedError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except calamine.PasswordError as error:
        raise refusal(place, "the workbook has a password. Save a copy without one.") from error
    # A damaged file can raise anything in the parsers, even a Rust panic, which is no Exception.
    except BaseException as error:
        if "limit" in str(error).lower():
            raise refusal(
                place,
                "it has a cell very far from the table. Delete that (Ctrl+End finds it), or save the file as"
                " .xlsx.",
            ) from error
        raise unreadable(
            place,
            f"this is not a workbook that can be read ({error}). Open it in a spreadsheet program and save it"
            " as .xlsx.",
        ) from error


def open_workbook(path: Path, written: str) -> Sheets:
    with _reading(Place(written)):
        xlsx = open_xlsx(path, Place(written))
        try:
            with path.open("rb") as file:
                book = calamine.CalamineWorkbook.from_filelike(file)
        except calamine.CalamineError:
            _raise_the_cause(path, xlsx)
            raise
    return {
        entry.name: partial(_read, book, path, xlsx, Place(written, entry.name))
        for entry in book.sheets_metadata
        if entry.typ == calamine.SheetTypeEnum.WorkSheet
    }


def _raise_the_cause(path: Path, xlsx: Xlsx | None) -> None:
    """The parser tries each format and hides why it failed, unless the file's ending names one."""
    with tempfile.TemporaryDirectory() as folder:
        if xlsx:
            ending = "xlsx"
        elif is_zip(path):
            ending = "ods"
        else:
            ending = "xlsx" if "EncryptedPackage".encode("utf-16-le") in path.read_bytes() else "xls"
        calamine.CalamineWorkbook.from_path(shutil.copy(path, Path(folder) / f"copy.{ending}")).close()


def _read(book: calamine.CalamineWorkbook, path: Path, xlsx: Xlsx | None, place: Place) -> Sheet:
    name = place.sheet or ""
    with _reading(place):
        if careful := xlsx.read_carefully(name) if xlsx else None:
            return replace(from_rows(careful[0], "workbook", place), merged=careful[1])
        quick = book.get_sheet_by_name(name)
        rows, merged = quick.to_python(skip_empty_area=False), quick.merged_cell_ranges or []
        if not xlsx and is_zip(path):
            merged, shown = ods_details(path, name)
            for some_rows, columns, text in shown:
                for row in rows[some_rows]:
                    row[columns] = [text] * len(row[columns])
        return replace(from_rows(rows, "workbook" if is_zip(path) else "xls", place), merged=merged)
