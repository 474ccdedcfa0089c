"""The one table reader: a file and a declaration in, typed rows out."""

import numpy as np
import pandas as pd

from ....expectations.columns import Table
from ....expectations.words import key
from ...study.issues import InputRefusedError, IssueLog, Place, did_you_mean, listing, refusal
from ...study.study_file import TableSource
from ..cells import text, texts
from .column_types import type_columns
from .headers import Header, Matcher, find_header
from .input_table import InputTable
from .rows import RowRules, overfull, record_rows, unmerge
from .sheets import Sheet, Sheets


def read_table(
    declared: Table,
    sheets: Sheets,
    source: TableSource,
    file: str,
    log: IssueLog,
    rules: RowRules | None = None,
) -> tuple[InputTable, Header]:
    """Read the sheet that holds this table. Cells that cannot be read are flagged, not dropped."""
    for name in source.columns:
        if name not in declared.names:
            advice = did_you_mean(name, declared.names) or ' Write each as our name = "your header".'
            raise refusal(
                Place(file),
                f'columns under [{declared.name}] names "{name}", which is not one of its columns.{advice}',
            )
    sheet, header = _choose_sheet(Matcher(declared, source.columns), sheets, source, file, log)
    unmerge(sheet, header, declared)
    rows = record_rows(sheet, header, declared, rules or RowRules(), log)
    body = sheet.cells[rows]
    table = InputTable(
        declared,
        sheet.place,
        pd.DataFrame({"row": sheet.row_numbers[rows]}),
        cells={name: body[:, position] for name, position in header.positions.items()},
        titles={name: header.titles[position] or name for name, position in header.positions.items()},
        others=_other_columns(body, header, sheet.column_numbers),
    )
    table.flag(
        next(name for name in declared.names if name in table.cells),
        overfull(sheet, header, rows),
        "starts a row with more fields than the header. Put quotation marks around values that hold"
        f' "{sheet.delimiter}".',
    )
    type_columns(table, sheet, source, log)
    return table, header


def _other_columns(body: np.ndarray, header: Header, numbers: np.ndarray) -> pd.DataFrame:
    others = {}
    for position, title in enumerate(header.titles):
        if position not in header.positions.values() and (title or pd.notna(body[:, position]).any()):
            title = " ".join((title or f"column {numbers[position]}").split())
            others[f"{title} (column {numbers[position]})" if title in others else title] = texts(
                body[:, position]
            )
    return pd.DataFrame(others, index=pd.RangeIndex(len(body)), dtype="str")


def _choose_sheet(
    matcher: Matcher, sheets: Sheets, source: TableSource, file: str, log: IssueLog
) -> tuple[Sheet, Header]:
    declared = matcher.table
    names = list(sheets)
    if source.sheet is not None and names != [None]:
        names = (
            [source.sheet]
            if source.sheet in sheets
            else [n for n in names if key(n or "") == key(source.sheet)]
        )
        if not names:
            raise refusal(
                Place(file), f'it has no sheet "{source.sheet}". Set sheet to one of {listing(sheets)}.'
            )
    fitting, faults = [], []
    for name in names:
        sheet = sheets[name]()
        header = find_header(sheet, matcher)
        try:
            fitting.append((sheet, _complete(sheet, header, matcher)))
        except InputRefusedError as fault:
            faults.append((len(header.positions) if header else 0, fault))
    if not fitting:
        raise (
            max(faults, key=lambda fault: fault[0])[1]
            if faults
            else refusal(Place(file), "it has no sheets.")
        )
    if len(fitting) > 1:
        own_names = {key(name) for name in (declared.name, *declared.sheet_names.split(";"))}
        named = [pair for pair in fitting if key(pair[0].place.sheet or "") in own_names]
        if len(named) != 1:
            options = listing(sheet.place.sheet for sheet, _ in fitting)
            raise refusal(
                Place(file),
                f'the sheets {options} could each be the {declared.name} table. Name one, as sheet = "..."'
                f" under [{declared.name}].",
            )
        # A table with no required column fits most sheets.
        least = 0 if any(column.required for column in declared) else len(named[0][1].positions)
        rivals = [sheet.place.sheet for sheet, header in fitting if len(header.positions) >= least]
        if len(rivals) > 1:
            message = (
                f"The sheets {listing(rivals)} could each be the {declared.name} table, and only this one was"
                f" read. Set sheet under [{declared.name}]."
            )
            log.add("warning", "sheets not read", message, named[0][0].place)
        return named[0]
    return fitting[0]


def _complete(sheet: Sheet, header: Header | None, matcher: Matcher) -> Header:
    """The header, if it has every column that the table needs, once."""
    declared = matcher.table
    if header is None:
        if not len(sheet.cells):
            raise refusal(sheet.place, "it is empty. Fill in its header and rows.")
        header = Header(
            0, 1, [text(cell) for cell in max(sheet.cells[:30], key=lambda row: pd.notna(row).sum())]
        )
    titles = [title for title in header.titles if title]
    reasons = []
    for name, title in matcher.mapped.items():
        if name not in header.positions:
            reasons.append(
                f'there is no column "{title}", which the study gives for'
                f" {name}.{did_you_mean(title, titles)}"
            )
    groups = [*((column.name,) for column in declared if column.required), *declared.needs]
    for group in groups:
        if not any(name in header.positions or name in matcher.mapped for name in group):
            wanted = " or ".join(group[:3]) + (" and so on" if len(group) > 3 else "")
            reasons.append(
                f"there is no column for {wanted}; it has {listing(titles)}. Rename one, or map it under "
                f'[{declared.name}], as columns = {{ {group[0]} = "your header" }}.'
            )
    for name, positions in header.rivals.items():
        reasons.append(
            f"the columns {listing(header.titles[position] for position in positions)} could each be {name}."
            " Rename the "
            f'others, or choose under [{declared.name}], as columns = {{ {name} = "your header" }}.'
        )
    if reasons:
        raise InputRefusedError(*(refusal(sheet.place, reason).reasons[0] for reason in reasons))
    return header
