"""The sheets of an .xlsx, .xls or .ods file."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import python_calamine as calamine

from ...study.issues import InputRefusedError, Place, refusal, unreadable
from ...study.language import tr
from .ods_details import ods_details
from .sheets import Marks, Sheet, Sheets, from_rows
from .workbook_marks import xls_marks
from .xlsx_details import Xlsx, open_xlsx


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


def open_workbook(path: Path, written: str, members: list[str]) -> Sheets:
    """An .xls file is no archive, and has no `members`."""
    with _reading(Place(written)):
        xlsx = open_xlsx(path, members, Place(written))
        ending = "xlsx" if xlsx else "ods" if members else "xls"
        try:
            with path.open("rb") as file:
                book = calamine.CalamineWorkbook.from_filelike(file)
        except calamine.CalamineError:
            _raise_the_cause(path, ending)
            raise
    return {
        entry.name: partial(
            _read,
            book,
            path,
            xlsx,
            ending,
            Place(written, entry.name),
            entry.visible != calamine.SheetVisibleEnum.Visible,
        )
        for entry in book.sheets_metadata
        if entry.typ == calamine.SheetTypeEnum.WorkSheet
    }


def _raise_the_cause(path: Path, ending: str) -> None:
    """The parser tries each format and hides why it failed, unless the file's ending names one."""
    if ending == "xls" and "EncryptedPackage".encode("utf-16-le") in path.read_bytes():
        ending = "xlsx"
    with tempfile.TemporaryDirectory() as folder:
        calamine.CalamineWorkbook.from_path(shutil.copy(path, Path(folder) / f"copy.{ending}")).close()


def _read(
    book: calamine.CalamineWorkbook, path: Path, xlsx: Xlsx | None, ending: str, place: Place, hidden: bool
) -> Sheet:
    name = place.sheet or ""
    with _reading(place):
        careful, marks = None, Marks([], [])
        if xlsx:
            xml = xlsx.xml_of(name)
            careful, marks = xlsx.read_carefully(name, xml), xlsx.marks(xml)
            del xml
        if careful:
            rows, merged = careful
        else:
            quick = book.get_sheet_by_name(name)
            rows, merged = quick.to_python(skip_empty_area=False), quick.merged_cell_ranges or []
            if ending == "ods":
                merged, shown, marks = ods_details(path, name, len(rows), max(map(len, rows), default=0))
                for some_rows, columns, text in shown:
                    for row in rows[some_rows]:
                        row[columns] = [text] * len(row[columns])
            elif ending == "xls":
                # The second parser is stricter, and a file that only it rejects has still been read.
                with suppress(Exception):
                    marks = xls_marks(path, name)
        sheet = from_rows(rows, "xls" if ending == "xls" else "workbook", place)
        marks = marks._replace(hidden_sheet=hidden)
        return replace(sheet, merged=merged, marks=marks if any(marks) else None)
