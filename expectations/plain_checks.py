"""The rules of `suites`, checked by Arrow alone.

Great Expectations takes seconds to load, and about 10 ms for each expectation. That is too long for a
command that only solves a fault tree, and for the results, which have 450 expectations in every block.
"""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from .columns import Column, Table
from .suites import Finding, Rule, problem_column


def find_failures(declared: Table, table: pa.Table) -> list[Finding]:
    present, failing = set(table.column_names), []
    for column in declared:
        if problem_column(column.name) in present:
            failing.append(("readable", column.name, _known(table[problem_column(column.name)])))
        if column.name in present:
            for rule, rows in _rows_that_fail(column, table[column.name], column.name in declared.unique):
                failing.append((rule, column.name, rows))
    for lower, upper in declared.ordered_pairs:
        if lower in present and upper in present:
            failing.append(("order", upper, table[upper].to_numpy() < table[lower].to_numpy()))
    return [Finding(rule, name, np.flatnonzero(rows)) for rule, name, rows in failing if rows.any()]


def _rows_that_fail(
    column: Column, values: pa.ChunkedArray, unique: bool
) -> Iterator[tuple[Rule, np.ndarray]]:
    if column.required and values.null_count:
        yield "required", ~_known(values)
    if values.null_count == len(values):
        return
    if column.vocabulary:
        if strays := set(values.unique().drop_null().to_pylist()).difference(column.vocabulary.values):
            yield "choice", values.to_pandas().isin(strays).to_numpy()
    elif column.allowed:
        numbers = values.to_numpy()
        least = -np.inf if column.minimum is None else column.minimum
        most = np.inf if column.maximum is None else column.maximum
        yield "range", (numbers < least) | (numbers > most) | ((numbers <= 0) & column.positive)
    if unique and len(values.unique()) < len(values):
        yield "unique", _known(values) & values.to_pandas().duplicated(keep=False).to_numpy()


def _known(values: pa.ChunkedArray) -> np.ndarray:
    return values.is_valid().to_numpy()
