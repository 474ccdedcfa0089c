"""`where`: one meaning for tables and layers, whatever the format of the file."""

import datetime as dt
import re
import sqlite3
from collections.abc import Callable
from contextlib import closing
from typing import Any

import numpy as np
import pandas as pd

from ..study.identifiers import kinds_of_rows
from ..study.issues import IssueLog, Place, did_you_mean, listing, refusal
from ..study.language import marked, tr
from ..study.study_file import FileSource
from .cells import distinct, text
from .dates import EPOCH_1900, read_date
from .numbers import marks_proved, read_number

_TOKEN = re.compile(
    r"""'(?:[^']|'')*'|"((?:[^"]|"")*)"|`([^`]*)`|\[([^\]]*)\]|(?<![\w.])([^\W\d]\w*)(?!\w|\s*\()"""
)
_COMPARED = re.compile(r"(?i)[\s)]*(?:[=<>!]|(?:not|in|is|like|glob|between|isnull|notnull)\b)")
_KEYWORDS = {"and", "or", "not", "in", "is", "null", "like", "between", "as", "case", "when", "then", "else"}
_HARMLESS = (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION)


def kept_by(
    source: FileSource,
    names: list[str],
    cells: Callable[[str], np.ndarray],
    numbers: np.ndarray,
    place: Place,
    log: IssueLog,
    epoch: dt.date = EPOCH_1900,
) -> np.ndarray:
    """Which rows the source's `where` keeps. `cells` gives the column of one of the `names`."""
    condition, named = _with_plain_names(source.where or "", names, place)
    columns = [distinct(cells(name)) for name in named]
    # Each combination of values is tested once.
    kinds = kinds_of_rows(np.zeros(len(numbers)), *(codes for codes, _ in columns))
    first = np.unique(kinds, return_index=True)[1]
    typed = [
        _typed(values, name, source, place, epoch) for name, (_, values) in zip(named, columns, strict=True)
    ]
    rows = [values[codes[first]] for (_, values), (codes, _) in zip(typed, columns, strict=True)]
    declared = "".join(f", c{number} {affinity}" for number, (affinity, _) in enumerate(typed))
    try:
        with closing(sqlite3.connect(":memory:")) as connection:
            connection.execute(f"CREATE TABLE t (kind INTEGER PRIMARY KEY{declared})")
            connection.executemany(
                f"INSERT INTO t VALUES (?{', ?' * len(rows)})", zip(range(len(first)), *rows, strict=True)
            )
            connection.set_authorizer(lambda action, *_: int(action not in _HARMLESS))
            found = connection.execute(f"SELECT NOT NOT ({condition}\n) FROM t ORDER BY t.kind").fetchall()
    except sqlite3.Error as error:
        raise refusal(
            place,
            tr(
                'where = "{where}" cannot be applied. Put text in single quotes, and a header with spaces in'
                " double quotes; the columns are {columns}. ({error})",
                where=source.where,
                columns=listing(names),
                error=error,
            ),
        ) from error
    verdicts = np.array([row[0] for row in found] if len(found) == len(first) else first * 0, float)[kinds]
    message = tr(
        'where = "{where}" cannot tell of this row, as a cell is blank, so it was left out. To keep such'
        " rows, add OR ... IS NULL.",
        where=source.where,
    )
    log.add("warning", marked("rows left out"), message, place, row=numbers[np.isnan(verdicts)])
    return verdicts == 1


def _with_plain_names(where: str, names: list[str], place: Place) -> tuple[str, list[str]]:
    """SQLite would take a misspelt header in double quotes for text, and keep every row or none."""
    by_spelling = {" ".join(name.casefold().split()): name for name in reversed(names)}
    named: list[str] = []

    def plain(token: re.Match) -> str:
        if token.lastindex is None or (token[4] or "").casefold() in _KEYWORDS:
            return token[0]
        word = token[token.lastindex].replace('""', '"')
        if name := by_spelling.get(" ".join(word.casefold().split())):
            named.extend({name} - set(named))
            return f"c{named.index(name)}"
        if token[1] is None:
            return token[0]
        if _COMPARED.match(where, token.end()):
            raise refusal(
                place,
                tr(
                    'where = "{where}" cannot be applied: there is no column "{word}"; it has {columns}.',
                    where=where,
                    word=word,
                    columns=listing(names),
                )
                + did_you_mean(word, names),
            )
        return "'" + word.replace("'", "''") + "'"

    return _TOKEN.sub(plain, where), named


def _typed(
    values: list[Any], name: str, source: FileSource, place: Place, epoch: dt.date
) -> tuple[str, np.ndarray]:
    """Numbers and dates compare as such, however they were typed. 007 is text."""
    shown: list[Any] = [int(value) if isinstance(value, bool | np.bool_) else text(value) for value in values]
    texts = [value for value in values if isinstance(value, str)]
    if any(re.fullmatch(r"0\d+|\d{16,}", value) for value in texts):
        return "TEXT", np.array(shown, dtype=object)
    readings = [read_number(value) for value in values]
    filled = sum(not reading.blank for reading in readings)
    plain = [not (r.suffix or r.upper_end or pd.isna(r.value("."))) for r in readings]
    if 2 * sum(plain) > filled:
        marks = marks_proved(readings)
        mark = source.decimal or (marks.pop() if len(marks) == 1 else None)
        for position in np.flatnonzero(plain):
            if pd.isna(number := readings[position].value(mark)):
                raise refusal(
                    place,
                    tr(
                        'where compares "{cell}", which can be read in two ways. Set decimal = "." or ",".',
                        cell=values[position],
                    ),
                    name,
                )
            shown[position] = number
        shown = [None if reading.blank else value for value, reading in zip(shown, readings, strict=True)]
    elif any(isinstance(value, dt.date) or re.match(r"\d+[-/.]\d+[-/.]\d", str(value)) for value in values):
        dates = [read_date(value, epoch) for value in values]
        orders = {found for date in dates if (found := date.proves)}
        order = source.date_order or (orders.pop() if len(orders) == 1 else None)
        if 2 * sum(bool(date.dmy or date.mdy) for date in dates) > filled:
            for position, date in enumerate(dates):
                if date.ambiguous and not order:
                    raise refusal(
                        place,
                        tr(
                            'where compares "{cell}", which can be read in two ways. Set date_order = "dmy"'
                            ' or "mdy".',
                            cell=values[position],
                        ),
                        name,
                    )
                day = date.value(order)
                shown[position] = day.isoformat() if day else None if date.blank else shown[position]
    return "NUMERIC", np.array(shown, dtype=object)
