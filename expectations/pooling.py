"""One suite for many tables. An expectation has a fixed cost, so the columns that share a rule share one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from .columns import Column, Table
from .suites import find_failures

_REQUIRED = Column("required", "number", "", required=True)
_UNIQUE = Column("unique", "text", "")
_LOWER, _UPPER = Column("lower", "number", ""), Column("upper", "number", "")


def failing_columns(tables: Iterable[tuple[Table, pd.DataFrame]]) -> list[tuple[str, str]]:
    """Each column that breaks a rule, as "table.column", and the rule."""
    pools: dict[str, Column] = {}
    values, owners = defaultdict(list), defaultdict(list)
    for table, frame in tables:
        for pool, name, cells in _shares(table, frame):
            pools[pool.name] = pool
            values[pool.name].append(cells)
            owners[pool.name] += [f"{table.name}.{name}"] * len(cells)
    joined = pd.DataFrame({name: pd.Series(np.concatenate(parts)) for name, parts in values.items()})
    if _REQUIRED.name in joined:
        # Short pools end in blanks, which pass every other rule.
        joined.loc[len(owners[_REQUIRED.name]) :, _REQUIRED.name] = 1.0
    pooled = Table(
        "results", "", tuple(pools.values()), (_UNIQUE.name,), ordered=((_LOWER.name, _UPPER.name),)
    )
    found = find_failures(pooled, joined)
    return sorted({(owners[each.column][row], each.rule) for each in found for row in each.rows})


def _shares(table: Table, frame: pd.DataFrame) -> Iterator[tuple[Column, str, np.ndarray]]:
    """A pool, and the name and cells of a column that goes into it."""

    def numbers(name: str) -> np.ndarray:
        return frame[name].to_numpy(float, na_value=np.nan)

    for column in (column for column in table if column.name in frame):
        name = column.name
        if column.required:
            yield _REQUIRED, name, np.where(frame[name].isna(), np.nan, 1.0)
        if column.vocabulary:
            pool = column.but(name=f"in {column.allowed}", required=False)
            yield pool, name, frame[name].to_numpy(object, na_value=None)
        elif column.allowed:
            pool = column.but(name=f"{column.minimum} {column.maximum} {column.positive}", required=False)
            yield pool, name, numbers(name)
        if name in table.unique:
            yield _UNIQUE, name, np.array([f"{table.name}.{name} {v}" for v in frame[name].dropna()], object)
    for lower, upper in table.ordered_pairs:
        yield _LOWER, lower, numbers(lower)
        yield _UPPER, upper, numbers(upper)
