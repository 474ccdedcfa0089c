"""The input rules of `suites`, without Great Expectations, for a command that cannot wait for its import."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from .columns import Table
from .suites import Finding, Rule, problem_column


def find_failures(
    table: Table, frame: pd.DataFrame, known: Mapping[str, list[str]] | None = None
) -> list[Finding]:
    findings = []
    for column in table:
        values = frame[column.name]
        failing: dict[Rule, pd.Series] = {}
        if problem_column(column.name) in frame:
            failing["readable"] = frame[problem_column(column.name)].notna()
        if column.required:
            failing["required"] = values.isna()
        elif not failing and values.isna().all():
            continue
        if column.vocabulary:
            failing["choice"] = values.notna() & ~values.isin(column.vocabulary.values)
        elif column.allowed:
            lowest, highest = (
                (-np.inf if column.minimum is None else column.minimum),
                (np.inf if column.maximum is None else column.maximum),
            )
            failing["range"] = (values < lowest) | (values > highest) | ((values <= 0) & column.positive)
        if known and column.name in known:
            failing["known"] = values.notna() & ~values.isin(known[column.name])
        if column.name in table.unique:
            failing["unique"] = values.notna() & values.duplicated(keep=False)
        findings += [
            Finding(rule, column.name, np.flatnonzero(rows)) for rule, rows in failing.items() if rows.any()
        ]
    return findings
