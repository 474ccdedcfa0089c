"""Long tables on their way into and out of DuckDB and GDAL, a part at a time."""

import secrets
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pyarrow as pa

from .sql import working_on_disk

_ROWS_AT_ONCE = 61_440


@contextmanager
def streamed(parts: Iterable[pa.Table]) -> Iterator[pa.RecordBatchReader]:
    """One part or more as an Arrow stream. An error in making a part is raised as itself.

    The library that reads the stream would put an error of its own in its place, or none.
    """
    parts, faults = iter(parts), []
    first = next(parts)

    def batches(part: pa.Table | None) -> Iterator[pa.RecordBatch]:
        try:
            while part is not None:
                yield from part.to_batches()
                part = next(parts, None)
        except BaseException as fault:
            faults.append(fault)

    stream = pa.RecordBatchReader.from_batches(first.schema, batches(first))
    del first
    yield stream
    if faults:
        raise faults[0]


def queried(
    query: str, tables: Mapping[str, Iterable[pa.Table]], like: pa.Schema, folder: Path
) -> Iterator[pa.Table]:
    """The rows of a query on some `tables`, in one part or more, with the names and types of `like`.

    What memory cannot hold waits in the `folder`.
    """
    with ExitStack() as stack:
        connection = stack.enter_context(working_on_disk(folder / secrets.token_hex(4), len(like)))
        for name, parts in tables.items():
            connection.register(name, stack.enter_context(streamed(parts)))
        rows = None
        for rows in connection.sql(query).to_arrow_reader(_ROWS_AT_ONCE):
            yield pa.Table.from_arrays(rows.columns, schema=like)
        if rows is None:
            yield like.empty_table()
