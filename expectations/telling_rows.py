"""The few rows of a table that decide its suite: if any row fails an expectation, one of these does."""

import numpy as np
import pyarrow as pa

from .columns import Table


def telling_rows(declared: Table, table: pa.Table) -> pa.Table:
    """Each column's first blank, extremes, choices and first repeat, and each ordered pair at its worst."""
    rows = []

    def extremes(values: np.ndarray) -> list[np.intp]:
        return [] if np.isnan(values).all() else [np.nanargmin(values), np.nanargmax(values)]

    def numbers(name: str) -> np.ndarray:
        return table[name].to_numpy().astype(float)

    for column in (column for column in declared if column.name in table.column_names):
        values = table[column.name]
        if values.null_count:
            rows.append(np.argmax(values.is_null().to_numpy()))
        if column.vocabulary:
            rows += [values.index(choice).as_py() for choice in values.unique().drop_null()]
        elif column.allowed:
            rows += extremes(numbers(column.name))
        if column.name in declared.unique and len(values.unique()) < len(values):
            known = values.to_pandas().dropna()
            rows += known.index[known.isin(known[known.duplicated()].head(1))][:2].tolist()
    for lower, upper in (pair for pair in declared.ordered_pairs if set(pair) <= set(table.column_names)):
        rows += extremes(numbers(upper) - numbers(lower))
    return table.take(np.unique(np.array(rows, dtype=np.intp)))
