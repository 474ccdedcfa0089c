"""A run's results in their stored types, and which tables are just as the last run left them."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import pandas as pd
import pyarrow as pa

from ...expectations.arrow import to_arrow
from ...expectations.columns import Table
from ...expectations.results import RESULTS
from ..reuse.cache import Cache
from ..reuse.digests import digest
from ..score.results import Results
from .geometries import as_wkb
from .stored_run import StoredRun


class Tabulated(NamedTuple):
    results: Results
    tables: dict[str, pa.Table]
    """Without `run_id`, and without a geometry that follows from the other columns."""
    digests: dict[str, str]
    as_before: set[str]

    @property
    def changed(self) -> dict[str, pd.DataFrame]:
        return {name: frame for name, frame in self.results.tables.items() if name not in self.as_before}

    def remember(self, run: StoredRun, cache: Cache) -> None:
        cache.save("digests", run.run_id, self.digests)


def tabulate(results: Results, earlier: list[StoredRun], cache: Cache) -> Tabulated:
    """Put the results in their stored types."""
    tables = {
        table.name: _typed(table, results.tables[table.name])
        for table in RESULTS
        if table.name in results.tables
    }
    with ThreadPoolExecutor(pa.cpu_count()) as threads:
        digests = dict(zip(tables, threads.map(digest, tables.values()), strict=True))
    before = (cache.load("digests", earlier[-1].run_id) if earlier else None) or {}
    return Tabulated(results, tables, digests, {name for name in tables if before.get(name) == digests[name]})


def _typed(declared: Table, frame: pd.DataFrame) -> pa.Table:
    table = to_arrow(
        replace(declared, columns=declared.columns[1:]), frame.drop(columns="geometry", errors="ignore")
    )
    if "geometry" in frame:
        table = table.append_column("geometry", pa.array(as_wkb(declared.name, frame), pa.binary()))
    return table.combine_chunks()
