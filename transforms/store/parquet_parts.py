"""A stored Parquet file, some rows at a time. Each page's checksum is verified."""

from collections.abc import Callable, Iterator
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

_BYTES_A_CODE = 4


def row_groups(
    file: Path, choose: Callable[[list[str]], list[str]], *, coded: bool = False
) -> Iterator[pa.Table]:
    """The columns that are chosen from those stored. Even an empty file has a part.

    If `coded`, texts that repeat come as dictionaries.
    """
    repeating = _repeating(pq.read_metadata(file)) if coded else None
    with pq.ParquetFile(file, page_checksum_verification=True, read_dictionary=repeating) as stored:
        names = choose(stored.schema_arrow.names)
        for group in [[number] for number in range(stored.num_row_groups)] or [[]]:
            yield stored.read_row_groups(group, names, use_threads=False).select(names)


def _repeating(about: pq.FileMetaData) -> list[int]:
    if not about.num_rows:
        return []
    first = about.row_group(0)
    columns = enumerate(map(first.column, range(first.num_columns)))
    most = _BYTES_A_CODE * first.num_rows
    return [
        at for at, own in columns if own.physical_type == "BYTE_ARRAY" and own.total_uncompressed_size < most
    ]
