"""Columns of reasons. A cell is a Reason, some text of the user's, or null; equal rows share one object."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ...engines.arrays import Ints
from ...expectations.columns import Table
from ..study.identifiers import kinds_of_rows
from .wording import Reason, in_words, say

_SAID = (Reason, str)


def because(holds: pd.Series | None, code: str | pd.Series, /, **values: Any) -> pd.Series:
    """The reason where it `holds` and none of its values is null. The columns have the same rows.

    >>> worded(because(None, "lost_survey", count=pd.Series([1, None, 3], dtype="Int64"))).tolist()
    ['1 survey row is set aside', nan, '3 survey rows are set aside']
    """
    columns = {name: own for name, own in {"": code, **values}.items() if isinstance(own, pd.Series)}
    index = next(iter(columns.values())).index if holds is None else holds.index
    rows = np.ones(len(index), dtype=bool) if holds is None else holds.to_numpy(dtype=bool)
    for column in columns.values():
        rows = rows & column.notna().to_numpy()

    names = list(columns)

    def make(*cells: Any) -> Reason:
        # A large study has millions, and passing keywords would copy their values again.
        reason, given = object.__new__(Reason), values.copy()
        given.update(zip(names, cells))  # noqa: B905
        reason.code, reason.values = given.pop("", code), given
        return reason

    found = np.full(len(index), None)
    if rows.any():
        some = columns.values() if rows.all() else (column[rows] for column in columns.values())
        found[rows] = _each(make, *some) if columns else make()
    return pd.Series(found, index, dtype=object)


def together(*parts: pd.Series, code: str = "each") -> pd.Series:
    """The parts that are not null, in order; null if all are. They take the first one's rows."""

    def make(*cells: Any) -> Reason | str | None:
        held = tuple([cell for cell in cells if isinstance(cell, _SAID)])
        return Reason(code, parts=held) if len(held) > 1 else held[0] if held else None

    # Most parts are about something rare.
    index, some = parts[0].index, [part for part in parts if part.notna().any()] or parts[:1]
    some = [part.reindex(index) for part in some]
    return pd.Series(_each(make, *some) if len(some) > 1 else some[0], index, dtype=object)


def first_few(reasons: pd.Series, owners: pd.Series, index: pd.Index, most: int = 3) -> pd.Series:
    """All of each owner's reasons. Only the `most` that come first in the alphabet will be put into words."""
    known, own = reasons.notna().to_numpy(), {}
    for owner, reason in zip(owners[known].tolist(), reasons[known].tolist(), strict=True):
        own.setdefault(owner, []).append(reason)
    found = {owner: Reason("first_few", parts=tuple(parts), most=most) for owner, parts in own.items()}
    return pd.Series(found, dtype=object).reindex(index)


def rows_lost(sites: pd.DataFrame, column: str) -> pd.Series:
    """For one of the register's counts of rows that are set aside."""
    return because(sites[column] > 0, column, count=sites[column])


def mention(reasons: pd.Series, *wanted: Reason) -> pd.Series:
    """Whether each is one of these, or has one among its values."""

    def within(value: Any) -> bool:
        if isinstance(value, Reason):
            return value in wanted or any(map(within, value.values.values()))
        return isinstance(value, tuple) and any(map(within, value))

    return pd.Series(_each(within, reasons), reasons.index, dtype=bool)


def numbered(reasons: pd.Series) -> Ints:
    """Equal reasons get one number."""
    first, which = _distinct(reasons)
    return pd.factorize(reasons.to_numpy()[first])[0][which]


def worded(reasons: pd.Series) -> pd.Series:
    return pd.Series(coded_words(reasons).cast(pa.large_string()), reasons.index, dtype="str")


def coded_words(reasons: pd.Series) -> pa.DictionaryArray:
    """Each distinct reason is put into words once."""
    first, which = _distinct(reasons)
    said: dict[int, str] = {}

    def words(reason: Reason | str) -> str:
        """The parts of a long list of reasons are mostly the same few."""
        if isinstance(reason, Reason) and reason.code == "each":
            parts = reason.values["parts"]
            own = [said.get(id(part)) or said.setdefault(id(part), words(part)) for part in parts]
            return say("each", parts=own)
        return in_words(reason)

    texts = [words(each) if isinstance(each, _SAID) else None for each in reasons.to_numpy()[first]]
    return pa.array(texts, pa.string()).dictionary_encode().take(which)


def worded_table(declared: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """The last step of a table: its columns of reasons become text."""
    held = {name for name, dtype in frame.dtypes.items() if dtype == "object"}
    texts = [column.name for column in declared if column.kind == "text" and column.name in held]
    return frame.assign(**{name: worded(frame[name]) for name in texts})


def _each(make: Callable[..., Any], *columns: pd.Series) -> np.ndarray:
    """For each row. It is called once for each that is distinct."""
    first, which = _distinct(*columns)
    made = map(make, *(column.iloc[first].tolist() for column in columns))
    return np.fromiter(made, object, len(first))[which]


def _distinct(*columns: pd.Series) -> tuple[Ints, Ints]:
    """The first row of each kind, and each row's kind. Objects go by identity, which is sooner known."""
    which = kinds_of_rows(
        *(np.frombuffer(own.to_numpy().tobytes(), np.intp) if own.dtype == object else own for own in columns)
    )
    return np.flatnonzero(np.diff(np.maximum.accumulate(which), prepend=-1)), which
