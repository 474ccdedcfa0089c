"""Write one table of a run as Parquet, from any number of parts."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ...expectations.arrow import schema
from ...expectations.results import BY_NAME, RUNS, SCREENING
from ...expectations.telling_rows import telling_rows
from ..study.identifiers import Tables, positions
from .digests import checksum
from .geometries import with_geometry
from .locking import flush
from .reordering import reordered
from .site_rows import ID, SiteRows
from .tabulation import typed

_ROWS_AT_ONCE = 122_880
"""The rows that DuckDB stores together."""
_SAMPLE = 8192


class Written(NamedTuple):
    rows: int
    checksum: str
    as_before: bool = False
    """Its rows are just the last run's."""
    telling: pa.Table | None = None
    """The `telling_rows` of what no block has given its own for."""


def write_parquet(file: Path, parts: Iterable[pa.Table]) -> Written:
    rows = 0
    with ExitStack() as stack:
        writer = None
        for part in parts:
            writer = writer or stack.enter_context(_writer(file, part))
            writer.write_table(part)
            rows += len(part)
    flush(file)
    return Written(rows, checksum(file))


def _writer(file: Path, first: pa.Table) -> pq.ParquetWriter:
    # No two shapes are alike, and their least and greatest bytes tell nothing.
    plain = [column for column in first.column_names if column != "geometry"]
    some = {column: first[column][:_SAMPLE].drop_null() for column in plain}
    # A dictionary of values that seldom repeat costs both time and room.
    coded = [column for column, own in some.items() if 2 * len(own.unique()) <= len(own)]
    options: dict[str, Any] = {"use_dictionary": coded, "write_statistics": plain}
    return pq.ParquetWriter(file, first.schema, compression="zstd", write_page_checksum=True, **options)


def evened(parts: Iterable[pa.Table]) -> Iterator[pa.Table]:
    """The same rows in parts of one size, whatever the blocks' was."""
    waiting, any_given = None, False
    for part in parts:
        waiting = part if waiting is None else pa.concat_tables([waiting, part])
        while len(waiting) >= _ROWS_AT_ONCE:
            yield waiting[:_ROWS_AT_ONCE]
            waiting, any_given = waiting[_ROWS_AT_ONCE:], True
    if waiting is not None and (len(waiting) or not any_given):
        yield waiting


def store(run: Path, name: str, parts: Iterable[pa.Table], rows: int = 0) -> Written:
    """With `run_id`, which is the folder's name, and any geometry. Circles need the table's `rows`."""
    run_id = schema(RUNS).field("run_id")
    named = (part.add_column(0, run_id, pa.repeat(run.name, len(part))) for part in evened(parts))
    return write_parquet(run / f"{name}.parquet", (with_geometry(name, part, rows) for part in named))


def store_frames(run: Path, frames: Tables) -> dict[str, Written]:
    found = {}
    for name, frame in frames.items():
        table = typed(BY_NAME[name], frame)
        found[name] = store(run, name, [table])._replace(telling=telling_rows(BY_NAME[name], table))
    return found


def store_screening(run: Path, rows: SiteRows, ranks: pd.DataFrame) -> Written:
    """In the order of `ranks`, whose columns take the place of the blocks' blanks."""
    fields = schema(SCREENING)
    own = pa.table(
        {name: pa.array(ranks[name], from_pandas=True).cast(fields.field(name).type) for name in ranks}
    )
    place = positions(rows.read(SCREENING.name, [ID])[0].to_pandas(), ranks[ID])

    def stretches() -> Iterator[pa.Table]:
        start = 0
        for table in reordered(rows.parts(SCREENING.name), place, rows.folder):
            for name in own.column_names:
                at = table.column_names.index(name)
                table = table.set_column(at, table.field(at), own[name][start : start + len(table)])
            start += len(table)
            yield table

    written = store(run, SCREENING.name, stretches())
    return written._replace(telling=telling_rows(SCREENING, own))
