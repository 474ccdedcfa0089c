"""One suite for many tables. An expectation has a fixed cost, so the columns that share a rule share one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from .columns import Column, Table, Vocabulary
from .suites import find_failures

_POOLS = (
    Column("required", "number", "", required=True),
    Column("unique", "text", ""),
    Column("margin", "number", "How far a value is inside a limit.", minimum=0),
    Column("positive", "number", "", positive=True),
    Column("lower", "number", ""),
    Column("upper", "number", ""),
)


def failing_columns(tables: Iterable[tuple[Table, pd.DataFrame]]) -> list[tuple[str, str]]:
    """Each column that breaks a rule, as "table.column", and the rule."""
    values, owners, choices = defaultdict(list), defaultdict(list), set()
    for number, (table, frame) in enumerate(tables):
        listed = [column.vocabulary for column in table if column.vocabulary and column.name in frame]
        choices |= {f"{_mark(own)}: {value}" for own in listed for value in own.values}
        for pool, name, cells in _shares(table, frame, number):
            values[pool].append(cells)
            owners[pool] += [f"{table.name}.{name}"] * len(cells)
    joined = pd.DataFrame({name: pd.Series(np.concatenate(parts)) for name, parts in values.items()})
    if "required" in joined:
        # Short pools end in blanks, which pass every other rule.
        joined.loc[len(owners["required"]) :, "required"] = 1.0
    choice = Vocabulary.of("choice", *sorted(choices)).column("choice", "")
    pooled = Table("results", "", (*_POOLS, choice), ("unique",), ordered=(("lower", "upper"),))
    found = find_failures(pooled, joined)
    return sorted({(owners[each.column][row], each.rule) for each in found for row in each.rows})


def _mark(vocabulary: Vocabulary) -> str:
    return " ".join(vocabulary.values)


def _shares(table: Table, frame: pd.DataFrame, number: int) -> Iterator[tuple[str, str, np.ndarray]]:
    """A pool, and the name and cells of a column that goes into it."""

    def numbers(name: str) -> np.ndarray:
        return frame[name].to_numpy(float, na_value=np.nan)

    def marked(name: str, mark: str) -> np.ndarray:
        return np.array([f"{mark}: {value}" for value in frame[name].tolist() if not pd.isna(value)], object)

    for column in (column for column in table if column.name in frame):
        name = column.name
        if column.required:
            yield "required", name, np.where(frame[name].isna(), np.nan, 1.0)
        if column.vocabulary:
            yield "choice", name, marked(name, _mark(column.vocabulary))
        if column.positive:
            yield "positive", name, numbers(name)
        if column.minimum is not None:
            yield "margin", name, numbers(name) - column.minimum
        if column.maximum is not None:
            yield "margin", name, column.maximum - numbers(name)
        if name in table.unique:
            yield "unique", name, marked(name, f"{number} {name}")
    for lower, upper in (pair for pair in table.ordered_pairs if set(pair) <= set(frame)):
        yield "lower", lower, numbers(lower)
        yield "upper", upper, numbers(upper)
