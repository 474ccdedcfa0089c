"""Columns of cells to the types that their declarations give."""

import datetime as dt
import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...expectations.columns import NUMERIC, Column
from ...expectations.words import key
from ..issues import IssueLog, did_you_mean, refusal
from ..study import TableSource
from .cells import choice, distinct, each, spelling, text
from .dates import read_date
from .input_table import InputTable
from .numbers import Reading, marks_proved, read_coordinate, read_number
from .sheets import Sheet
from .xlsx_details import UNCALCULATED

_ERROR_CELLS = {"#DIV/0!", "#REF!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", UNCALCULATED}
# No score depends on these, so a broken one sets no row aside.
_LABELS = ("name", "zone", "description", "source")
_HEMISPHERES = {"longitude": "EW", "x": "EW", "latitude": "NS", "y": "NS"}


def type_columns(table: InputTable, sheet: Sheet, source: TableSource, log: IssueLog) -> None:
    """Fill `table.frame` from its cells, and flag those that cannot be read."""
    present = [column for column in table.declared if column.name in table.cells]
    numeric = {
        column.name: _readings(column, table.cells[column.name])
        for column in present
        if column.kind in NUMERIC
    }
    marks_in_table = marks_proved(reading for _, readings in numeric.values() for reading in readings)
    own_words = _own_words(table, source)
    for name, cells in table.cells.items() if sheet.form != "typed" else ():
        _flag_error_cells(table, name, cells)
    for column in table.declared:
        name, cells = column.name, table.cells.get(column.name)
        if cells is None:
            dtype = (
                "float64" if column.kind in NUMERIC else "datetime64[s]" if column.kind == "date" else "str"
            )
            table.frame[name] = pd.Series(index=table.frame.index, dtype=dtype)
        elif column.kind in NUMERIC:
            codes, readings = numeric[name]
            marks = {source.decimal} if source.decimal else marks_proved(readings) or marks_in_table
            _numbers(table, column, codes, readings, marks, sheet, source, log)
        elif column.kind == "date":
            _dates(table, name, source.date_order, log)
        elif vocabulary := column.vocabulary:
            words = own_words[name]
            table.frame[name] = pd.array(
                each(cells, lambda cell, v=vocabulary, w=words: choice(cell, v, w)), dtype="str"
            )
        else:
            table.frame[name] = pd.array(each(cells, text), dtype="str")
            if column.kind == "id":
                rounded = table.frame[name].str.fullmatch(r"\d[.,]\d+[eE]\+\d+")
                table.flag(
                    name,
                    rounded,
                    "is an ID that a spreadsheet has rounded. Format the column as text and enter it again.",
                )


def _flag_error_cells(table: InputTable, name: str, cells: np.ndarray) -> None:
    """In a column of text, nothing else would tell #REF! from a name. #N/A is a blank."""
    codes, values = distinct(cells)
    broken = np.array([value in _ERROR_CELLS for value in values])[codes]
    if name in _LABELS or not broken.any():
        return
    table.flag(
        name,
        broken,
        "is a formula that gave no value. Mend it and save the file in a spreadsheet program, or type the"
        " value.",
    )


def _own_words(table: InputTable, source: TableSource) -> Mapping[str, Mapping[str, str]]:
    """For each column with a vocabulary, the study's words for its values."""
    vocabularies = {column.name: column.vocabulary for column in table.declared if column.vocabulary}
    words: dict[str, dict[str, str]] = {name: {} for name in vocabularies}
    heading = f"[{table.declared.name}.values]"
    # Words for one column come last, so that they win.
    for word, meaning in sorted(source.values.items(), key=lambda item: isinstance(item[1], dict)):
        if isinstance(meaning, dict) and word not in vocabularies:
            raise refusal(
                table.place,
                f'{heading} names "{word}", which is no column of listed'
                f" values.{did_you_mean(word, vocabularies)}",
            )
        names, pairs = (
            ([word], meaning) if isinstance(meaning, dict) else (list(vocabularies), {word: meaning})
        )
        for typed, value in pairs.items():
            fitting = {name: found for name in names if (found := vocabularies[name].by_key.get(key(value)))}
            if not fitting:
                known = [known for name in names for known in vocabularies[name].values]
                raise refusal(
                    table.place,
                    f'{heading} maps "{typed}" to "{value}", which is not a listed'
                    f" value.{did_you_mean(value, known)}",
                )
            for name, found in fitting.items():
                words[name][spelling(typed)] = found
    return words


def _readings(column: Column, cells: np.ndarray) -> tuple[np.ndarray, list[Reading]]:
    codes, values = distinct(cells)
    if column.kind == "coordinate":
        return codes, [read_coordinate(value, _HEMISPHERES[column.name]) for value in values]
    return codes, [read_number(value) for value in values]


def _numbers(
    table: InputTable,
    column: Column,
    codes: np.ndarray,
    readings: list[Reading],
    marks: set[str],
    sheet: Sheet,
    source: TableSource,
    log: IssueLog,
) -> None:
    name = column.name
    mark = next(iter(marks)) if len(marks) == 1 else None
    in_degrees = name in ("longitude", "latitude") or (
        column.kind == "coordinate" and not getattr(source, "crs", None)
    )
    under_a_thousand = in_degrees or (column.maximum or math.inf) < 1000
    if not marks and not under_a_thousand and _plainly_decimal(readings, sheet):
        mark = "."
        doubtful = np.array([reading.ambiguous for reading in readings])[codes]
        message = (
            "The point was read as a decimal point, since commas part the columns. "
            f'Set decimal = "." or "," under [{table.declared.name}] to settle it.'
        )
        table.report(log, "warning", "decimal point assumed", name, doubtful, message)
    if len(marks_proved(readings) | ({source.decimal} if source.decimal else set())) > 1:
        message = (
            "This column has both decimal points and decimal commas. A number that only one fits was read"
            " with that one. Check them, and use one."
        )
        log.add("warning", "decimal marks mixed", message, table.place, column=table.titles[name])
    values, reasons = [], []
    for reading in readings:
        small = reading.ambiguous and (under_a_thousand or reading.suffix == "%")
        value = min(reading.point, reading.comma, key=abs) if small else reading.value(mark)
        reason = None
        if reading.ambiguous and math.isnan(value):
            reason = (
                f"may mean {reading.point:.15g} or {reading.comma:.15g}. Write it without a thousands"
                " separator, "
                f'or set decimal = "." or "," under [{table.declared.name}].'
            )
        elif not reading.blank and (math.isnan(value) or not _suffix_fits(reading.suffix, column)):
            reason = (
                f"is not a number{f' in {column.unit}' if column.unit else ''}. Enter"
                f" one{'' if column.required else ', or leave the cell blank'}."
            )
        elif column.kind == "integer" and not reading.blank and not value.is_integer():
            reason = "is not a whole number. Enter one, or leave the cell blank."
        values.append(
            math.nan if reason else value / 100 if reading.suffix == "%" and column.maximum == 1 else value
        )
        reasons.append(reason)
    table.frame[name] = np.array(values)[codes]
    table.flag(name, np.arange(len(codes)), np.array(reasons, dtype=object)[codes])
    if column.kind == "quantity":
        table.frame["unit_in_cell"] = pd.array(
            np.array([r.suffix or None for r in readings], dtype=object)[codes], dtype="str"
        )
    upper = np.array([reading.upper_end for reading in readings])[codes] & table.frame[name].notna()
    table.report(
        log,
        "warning",
        "upper values taken",
        name,
        upper,
        "The upper value was used. Enter one number if it is known.",
    )
    if column.unit == "%":
        _check_fractions(table, name, np.array([not r.suffix for r in readings])[codes], sheet, log)


def _plainly_decimal(readings: list[Reading], sheet: Sheet) -> bool:
    """1.111 between commas is a decimal; 1.500 stays a question, since decimals seldom end in 0."""
    doubtful = [reading for reading in readings if reading.ambiguous]
    return sheet.delimiter == "," and all(abs(r.point) < abs(r.comma) and r.comma % 10 for r in doubtful)


def _suffix_fits(suffix: str, column: Column) -> bool:
    if suffix == "%":
        return column.unit == "%" or column.maximum == 1 or column.name == "amount"
    return not suffix or column.kind == "quantity" or key(suffix) == key(column.unit)


def _check_fractions(table: InputTable, name: str, bare: np.ndarray, sheet: Sheet, log: IssueLog) -> None:
    """0.25 in a column of percentages may be 25%, and reading it as typed would hide a stock."""
    values = table.frame[name]
    small = bare & (values <= 1).to_numpy()
    if sheet.form == "workbook":
        stored_as_number = ~each(table.cells[name], lambda cell: isinstance(cell, str)).astype(bool)
        table.flag(
            name,
            small & stored_as_number,
            "may be a cell that shows a percentage 100 times larger. Save the workbook as .xlsx.",
        )
    elif small.any() and values.max() <= 1:
        message = (
            "No concentration is above 1, and each was read as a percentage. If 0.25 means 25%, write 25."
        )
        log.add(
            "warning", "concentrations that may be fractions", message, table.place, column=table.titles[name]
        )


def _dates(table: InputTable, name: str, order: str | None, log: IssueLog) -> None:
    codes, values = distinct(table.cells[name])
    readings = [read_date(value) for value in values]
    proved = {found for reading in readings if (found := reading.proves)}
    converted = [value for value in values if isinstance(value, dt.date)]
    if (
        proved
        and any(date.day != date.month for date in converted)
        and all(date.day <= 12 for date in converted)
    ):
        message = (
            "Dates with a day above 12 are text here, and the others are real dates. A spreadsheet set to the"
            " other order does that, and swaps day and month. Check them."
        )
        log.add("warning", "dates that may be swapped", message, table.place, column=table.titles[name])
    order = order or (proved.pop() if len(proved) == 1 else None)
    dates = [reading.value(order) for reading in readings]
    either = (
        'may have the day or the month first. Write it as 2026-04-03, or set date_order = "dmy" or "mdy"'
        f" under [{table.declared.name}]."
    )
    reasons = [
        (
            None
            if date or reading.blank
            else either
            if reading.ambiguous
            else "is not a date. Write it as 2026-04-03."
        )
        for reading, date in zip(readings, dates, strict=True)
    ]
    table.frame[name] = np.array(dates, dtype="datetime64[s]")[codes]
    table.flag(name, np.arange(len(codes)), np.array(reasons, dtype=object)[codes])
