"""Any table file as sheets. Its content decides the format, not its ending."""

from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from ...study import limits
from ...study.issues import InputRefusedError, IssueLog, Place, refusal, unreadable
from ...study.language import tr
from ..files import check_file
from ..text_files import decode, split_fields
from .sheets import Sheet, Sheets, check_shape, from_frame, from_rows
from .workbooks import open_workbook

ENDINGS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".csv", ".tsv", ".txt", "", ".parquet")
_OLE, _PARQUET = b"\xd0\xcf\x11\xe0", b"PAR1"


def open_sheets(path: Path, written: str, encoding: str | None, log: IssueLog) -> Sheets:
    place = Place(written)
    try:
        members = check_file(path, "bytes in a table file", place)
        with path.open("rb") as file:
            start = file.read(4)
    except OSError as error:
        raise unreadable(
            place,
            tr(
                "it cannot be opened: {error}. Check the path, and that no program has it locked.",
                error=error.strerror,
            ),
        ) from error
    if start == _PARQUET:
        return {None: lambda: _parquet(path, place)}
    if start == _OLE or members:
        return open_workbook(path, written, members or [])
    return {None: lambda: _text(path, place, encoding, log)}


def _parquet(path: Path, place: Place) -> Sheet:
    try:
        file = pq.ParquetFile(path)
        check_shape(file.metadata.num_rows, file.metadata.num_columns, place)
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        limits.check("bytes when unpacked", sum(group.total_byte_size for group in groups), place)
        table = file.read().replace_schema_metadata()
        # Widened as it is, a single-precision 0.1 would become 0.10000000149.
        for position, column in enumerate(table.schema):
            if pa.types.is_float32(column.type):
                table = table.set_column(
                    position, column.name, table[position].cast(pa.string()).cast(pa.float64())
                )
        # Integers beside nulls stay whole.
        frame = table.to_pandas(integer_object_nulls=True)
    except InputRefusedError:
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        raise unreadable(
            place, tr("this Parquet file is damaged ({error}). Export it again.", error=error)
        ) from error
    return from_frame(frame, place)


def _text(path: Path, place: Place, encoding: str | None, log: IssueLog) -> Sheet:
    content = decode(path.read_bytes(), encoding, place, log)
    if content[:200].lstrip().lower().startswith(("<html", "<!doctype", "<?xml", "<table", "%pdf")):
        raise refusal(
            place,
            tr(
                "this is a web page, XML or PDF, whatever its name. Put the table in a spreadsheet, and save"
                " it as .xlsx."
            ),
        )
    limits.check("rows", max(content.count("\n"), content.count("\r")), place)
    rows, delimiter = split_fields(content, place)
    sheet = from_rows(rows, "text", place)
    sheet.delimiter = delimiter
    return sheet
