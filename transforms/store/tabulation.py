"""A run's results in their stored types, and which tables are just as the last run left them."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from ...engines.threads import each_at_once
from ...expectations.arrow import to_arrow
from ...expectations.columns import Table
from ...expectations.results import RESULTS, SCREENING
from ...expectations.results.footprints import COUNT_PREFIX
from ...expectations.telling_rows import telling_rows
from ..words.reasons import worded_table
from .digests import digest
from .geometries import given_wkb
from .spool import TableSpool

_ROWS_AT_ONCE = 122_880
"""The rows that DuckDB stores together."""


class Tabulated:
    """Takes each table in any number of parts."""

    def __init__(self, out: Path, before: dict[str, str]) -> None:
        """`before` is the last run's `digests`, where they are known."""
        self._out, self._before = out, before
        self.digests: dict[str, str] = {}
        self._telling: dict[str, list[pa.Table]] = {}
        self.tables: dict[str, TableSpool] = {}
        """Without `run_id`, and without a geometry that follows from the other columns."""
        self.hca_breaks = np.full(2, np.nan)

    def add(self, frames: dict[str, pd.DataFrame]) -> None:
        """Put some results in their stored types."""

        def one(declared: Table) -> None:
            name, table = declared.name, _typed(declared, frames[declared.name])
            self.digests[name] = digest(self.digests.get(name), table)
            self._telling.setdefault(name, []).append(telling_rows(declared, table))
            for start in range(0, max(len(table), 1), _ROWS_AT_ONCE):
                self.tables[name].append(table.slice(start, _ROWS_AT_ONCE))

        self.tables |= {name: TableSpool(self._out) for name in frames if name not in self.tables}
        each_at_once(one, [table for table in RESULTS if table.name in frames])

    @property
    def as_before(self) -> set[str]:
        return {name for name, own in self.digests.items() if self._before.get(name) == own}

    @property
    def to_validate(self) -> dict[str, pd.DataFrame]:
        """The telling rows of each table that changed."""
        changed = set(self._telling) - self.as_before
        return {name: pa.concat_tables(self._telling[name]).to_pandas() for name in changed}

    def close(self) -> None:
        for spool in self.tables.values():
            spool.close()


def shaped(declared: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """In words, with its declared columns but `run_id`. `screening` keeps those of the register too."""
    own, every = declared.names, declared is SCREENING
    others = (name for name in frame.columns.tolist() if name not in own)
    further = [name for name in others if every or name.startswith(COUNT_PREFIX) or name == "geometry"]
    return worded_table(declared, frame.reindex(columns=[*own[1:], *further]).reset_index(drop=True))


def _typed(declared: Table, frame: pd.DataFrame) -> pa.Table:
    frame = shaped(declared, frame)
    table = to_arrow(
        replace(declared, columns=declared.columns[1:]), frame.drop(columns="geometry", errors="ignore")
    )
    if "geometry" in frame:
        table = table.append_column("geometry", given_wkb(frame["geometry"].to_numpy()))
    return table.combine_chunks()
