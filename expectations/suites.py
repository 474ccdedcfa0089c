"""Great Expectations suites built from the column declarations, and the rows that fail them."""

import os
import warnings
from collections.abc import Collection, Iterator, Mapping
from functools import cache
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from .columns import Table

Rule = Literal["readable", "required", "range", "choice", "unique", "known", "order"]
Expected = tuple[Rule, str, str, dict[str, Any]]
"""A rule and its column, with the name and the arguments of the expectation that checks it."""


class Finding(NamedTuple):
    """The rows, by position, that fail one expectation."""

    rule: Rule
    column: str
    rows: np.ndarray


def problem_column(name: str) -> str:
    """The column that holds, beside an input column, the reason why a cell of it cannot be used."""
    return f"{name}:problem"


def _stray_column(name: str) -> str:
    return f"{name}:stray"


@cache
def great_expectations() -> Any:
    """Imported only when it is needed, since that takes seconds."""
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    with warnings.catch_warnings(action="ignore"):
        import great_expectations
    return great_expectations


def _expectations(table: Table, present: Collection[str]) -> Iterator[Expected]:
    for column in table:
        name, own = column.name, {"column": column.name}
        if problem_column(name) in present:
            yield "readable", name, "ExpectColumnValuesToBeNull", {"column": problem_column(name)}
        if name not in present:
            continue
        if column.required:
            yield "required", name, "ExpectColumnValuesToNotBeNull", own
        if column.vocabulary:
            yield "choice", name, "ExpectColumnValuesToBeInSet", own | {"value_set": column.vocabulary.values}
        elif column.allowed:
            least = {"min_value": 0 if column.positive else column.minimum, "strict_min": column.positive}
            yield "range", name, "ExpectColumnValuesToBeBetween", own | least | {"max_value": column.maximum}
        if _stray_column(name) in present:
            yield "known", name, "ExpectColumnValuesToBeNull", {"column": _stray_column(name)}
        if name in table.unique:
            yield "unique", name, "ExpectColumnValuesToBeUnique", own
    for lower, upper in table.ordered_pairs:
        if lower in present and upper in present:
            pair = {"column_A": upper, "column_B": lower}
            how = {"or_equal": True, "ignore_row_if": "either_value_is_missing"}
            yield "order", upper, "ExpectColumnPairValuesAToBeGreaterThanB", pair | how


def _among(texts: pd.Series, known: list[str]) -> np.ndarray:
    options = pc.SetLookupOptions(pa.array(known, pa.large_string()))
    return np.asarray(pc.call_function("is_in", [pa.array(texts, pa.large_string())], options))


def find_failures(
    table: Table, frame: pd.DataFrame, known: Mapping[str, list[str]] | None = None
) -> list[Finding]:
    """Run the table's suite on `frame`. `known` gives, for a column, the IDs that it may refer to."""
    if frame.empty:
        return []
    # Great Expectations copies a value set hundreds of times, so a long list of IDs is joined first.
    frame = frame.assign(
        **{
            _stray_column(name): frame[name].mask(_among(frame[name], ids))
            for name, ids in (known or {}).items()
        }
    )
    # An empty optional column can fail nothing, and each expectation has a fixed cost.
    required = {column.name for column in table if column.required}
    present = [name for name in frame.columns if name in required or frame[name].notna().any()]
    # Each expectation copies the whole frame, so that holds no more than is checked, and text as codes.
    rules = list(_expectations(table, present))
    checked = {options.get(key) for *_, options in rules for key in ("column", "column_A", "column_B")}
    narrow = frame[[name for name in present if name in checked]].reset_index(drop=True)
    texts = {name: "category" for name, dtype in narrow.dtypes.items() if dtype == "str"}
    return _run_suite(table.name, rules, narrow.astype(texts))


def _run_suite(name: str, rules: list[Expected], frame: pd.DataFrame) -> list[Finding]:
    gx = great_expectations()
    base = gx.data_context.types.base
    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        progress_bars=base.ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    context = gx.get_context(project_config=config, mode="ephemeral")
    suite = gx.ExpectationSuite(name=name)
    suite.expectations = [
        getattr(gx.expectations, kind)(**options, meta={"rule": rule, "column": column})
        for rule, column, kind, options in rules
    ]
    asset = context.data_sources.add_pandas("study").add_dataframe_asset(name)
    batch = asset.add_batch_definition_whole_dataframe("all").get_batch({"dataframe": frame})
    outcome = batch.validate(
        suite, result_format={"result_format": "COMPLETE", "return_unexpected_index_query": False}
    )
    if len(outcome.results) != len(suite.expectations):
        raise RuntimeError(f"Not every expectation on {name} was checked.")
    findings = []
    for result in outcome.results:
        if result.success:
            continue
        meta, rows = result.expectation_config.meta, result.result.get("unexpected_index_list")
        # An expectation that raised fails with no rows, which must not pass for a clean column.
        if not rows:
            raise RuntimeError(f"{name}.{meta['column']} could not be checked: {result.exception_info}")
        findings.append(Finding(meta["rule"], meta["column"], np.asarray(rows, dtype=np.intp)))
    return findings
