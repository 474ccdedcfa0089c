"""The one table reader: a file and a declaration in, typed rows out."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ....expectations.columns import Table
from ....expectations.words import key
from ...study.issues import IssueLog, Place, did_you_mean, refusal
from ...study.language import marked, tr
from ...study.study_file import TableSource
from ..cells import texts
from ..filters import kept_by
from .column_types import type_columns
from .headers import Header, Matcher
from .input_table import InputTable
from .marked_rows import skipped_rows, warn_of_turned_down
from .rows import RowRules, key_of, overfull, record_rows, unmerge
from .sheet_choice import choose_sheet
from .sheets import Sheet, Sheets
from .submissions import time_submissions


class Records(NamedTuple):
    """The rows of a sheet that are a table's, and that the study keeps."""

    sheet: Sheet
    header: Header
    rows: np.ndarray
    """Their positions in the sheet."""
    body: np.ndarray
    left_out: frozenset[str]

    def columns(self) -> dict[str, int]:
        """Each column's position, by a name of its own."""
        found: dict[str, int] = {}
        for position, title in enumerate(self.header.titles):
            if title or pd.notna(self.body[:, position]).any():
                number = self.sheet.column_numbers[position]
                name = " ".join((title or f"column {number}").split())
                found[f"{name} (column {number})" if name in found else name] = position
        return found


def read_table(
    declared: Table, sheets: Sheets, source: TableSource, file: str, log: IssueLog
) -> tuple[InputTable, Header]:
    """Read the sheet that holds this table. Cells that cannot be read are flagged, not dropped."""
    records = find_records(declared, sheets, source, file, log)
    table = as_table(records, declared, source)
    type_table(table, records, source, log)
    time_submissions(table, records.body, records.header, source.date_order)
    return table, records.header


def find_records(
    declared: Table,
    sheets: Sheets,
    source: TableSource,
    file: str,
    log: IssueLog,
    rules: RowRules | None = None,
) -> Records:
    for name, title in source.columns.items():
        if title and name not in declared.names:
            advice = did_you_mean(name, declared.names) or tr(' Write each as our name = "your header".')
            raise refusal(
                Place(file),
                tr(
                    'columns under [{table}] names "{name}", which is not one of its columns.',
                    table=declared.name,
                    name=name,
                )
                + advice,
            )
    rules = rules or RowRules()
    sheet, header = choose_sheet(Matcher(declared, source.columns), sheets, source, file, rules, log)
    unmerge(sheet, header, declared)
    rows = record_rows(sheet, header, declared, rules, log)
    body, numbers = sheet.cells[rows], sheet.row_numbers[rows]
    rules.fill(body, numbers, sheet, header, log)
    records = Records(sheet, header, rows, body, frozenset())
    kept = ~skipped_rows(body, numbers, sheet, header, declared, source, log)
    if source.where and kept.any():
        kept[kept] = _kept_by_where(records._replace(rows=rows[kept], body=body[kept]), source, log)
    if not kept.all():
        keys = texts(body[:, key_of(header, declared)])
        left_out = frozenset(keys[~kept].dropna()) - set(keys[kept].dropna())
        records = Records(sheet, header, rows[kept], body[kept], left_out)
    warn_of_turned_down(records.body, numbers[kept], sheet, header, log)
    return records


def _kept_by_where(records: Records, source: TableSource, log: IssueLog) -> np.ndarray:
    """A column goes by its header, or by our name for it."""
    sheet, columns = records.sheet, records.columns()
    columns |= {name: at for name, at in records.header.positions.items() if name not in columns}
    numbers = sheet.row_numbers[records.rows]
    kept = kept_by(
        source,
        list(columns),
        lambda name: records.body[:, columns[name]],
        numbers,
        sheet.place,
        log,
        sheet.epoch,
    )
    if not kept.any():
        raise refusal(sheet.place, tr('where = "{where}" keeps no row. Correct it.', where=source.where))
    message = tr(
        'where = "{where}" keeps {count:,} of its {total:,} rows.',
        where=source.where,
        count=kept.sum(),
        total=len(kept),
    )
    log.add("info", marked("rows left out"), message, sheet.place)
    # Its values stand in the wrong columns, so the row stays, to be named.
    return kept | overfull(sheet, records.header, records.rows)


def as_table(records: Records, declared: Table, source: TableSource) -> InputTable:
    """Its cells, not yet typed."""
    sheet, header, rows, body, left_out = records
    used, stay = header.used, header.seen_through
    columns = {name: at for name, at in records.columns().items() if at not in used or at in stay}
    unused = {key(name) for name, title in source.columns.items() if not title}
    own = {*header.form.own, *header.form.times} if header.form else set()
    table = InputTable(
        declared,
        sheet.place,
        pd.DataFrame({"row": sheet.row_numbers[rows]}),
        cells={name: body[:, position] for name, position in header.positions.items()},
        titles={name: header.titles[position] or name for name, position in header.positions.items()},
        others=pd.DataFrame(
            {name: texts(body[:, at]) for name, at in columns.items()}, pd.RangeIndex(len(body)), dtype="str"
        ),
        heeded=frozenset(name for name, at in columns.items() if at in stay | own or key(name) in unused),
        left_out=left_out,
        epoch=sheet.epoch,
    )
    table.flag(
        next(name for name in declared.names if name in table.cells),
        overfull(sheet, header, rows),
        tr(
            "starts a row with more fields than the header. Put quotation marks around values that hold"
            ' "{delimiter}".',
            delimiter=sheet.delimiter,
        ),
    )
    return table


def type_table(table: InputTable, records: Records, source: TableSource, log: IssueLog) -> None:
    type_columns(table, records.sheet, source, log)
    if "coordinates" in table.declared.names:
        # Its libraries take long to load, and `hazscreen tree` reads tables that have no places.
        from .positions import settle_positions

        settle_positions(table, getattr(source, "crs", None), log)
