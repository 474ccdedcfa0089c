"""A run that is being written: a Parquet file for each table."""

import base64
import datetime as dt
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from ...expectations.arrow import CODED_TEXT, field_of, with_texts_as
from ...expectations.results import BY_NAME
from .geometries import as_geoparquet
from .locking import new_work_folder

_RUN_ID = "%Y%m%dT%H%M%S.%fZ"
_ROWS_A_GROUP, _SAMPLE = 2**19, 2048


@dataclass(frozen=True)
class RunDraft:
    """Results go to the run's `folder`, which is moved into `runs/` once it is whole.

    Any other table is a working table, which one step leaves for another in the `work` folder.
    """

    work: Path
    run_id: str
    begun_at: dt.datetime

    @property
    def folder(self) -> Path:
        return self.work / self.run_id

    def file(self, name: str) -> Path:
        return (self.folder if name in BY_NAME else self.work) / f"{name}.parquet"

    def rows(self, name: str) -> int:
        return pq.read_metadata(self.file(name)).num_rows

    def read(self, name: str, columns: Sequence[str] | None = None) -> pa.Table:
        with pq.ParquetFile(self.file(name)) as file:
            return file.read(columns, use_threads=False)

    def parts(self, name: str) -> Iterator[pa.Table]:
        """A table that has rows, some at a time."""
        with pq.ParquetFile(self.file(name)) as file:
            for number in range(file.num_row_groups):
                yield file.read_row_group(number, use_threads=False)

    def schema(self, name: str) -> pa.Schema:
        return pq.read_schema(self.file(name))

    def write(self, name: str, parts: Iterable[pa.Table]) -> None:
        """A whole table, from one part or more."""
        with self.appending() as append:
            for part in parts:
                append(name, part)

    @contextmanager
    def appending(self) -> Iterator[Callable[[str, pa.Table], None]]:
        """Gives a function that adds rows to a table. A result gets its `run_id`, and any geometry."""
        writers: dict[str, pq.ParquetWriter] = {}

        def append(name: str, part: pa.Table) -> None:
            if name in BY_NAME:
                field = field_of(BY_NAME[name]["run_id"]).with_type(CODED_TEXT)
                run_id = pa.repeat(pa.scalar(self.run_id, CODED_TEXT), len(part))
                part = as_geoparquet(name, part.add_column(0, field, run_id))
            if name not in writers:
                writers[name] = files.enter_context(_writer(self.file(name), part))
            if len(part):
                writers[name].write_table(part, _ROWS_A_GROUP)

        with ExitStack() as files:
            yield append


def new_draft(out: Path, last_run_id: str | None) -> RunDraft:
    """Its ID is the time, or just after the last run's if the clock has been set back."""
    named_at = now = dt.datetime.now(dt.UTC)
    if last_run_id:
        last = dt.datetime.strptime(last_run_id, _RUN_ID).replace(tzinfo=dt.UTC)
        named_at = max(now, last + dt.timedelta(microseconds=1))
    draft = RunDraft(new_work_folder(out), named_at.strftime(_RUN_ID), now)
    draft.folder.mkdir()
    return draft


def _writer(file: Path, first: pa.Table) -> pq.ParquetWriter:
    """Texts may be given as dictionaries. The schema that is stored says that they are plain text."""
    # No two shapes are alike, and their least and greatest bytes tell nothing.
    fields = first.schema
    plain = [field.name for field in fields if field.type != pa.binary()]
    # A dictionary of values that seldom repeat costs both time and room.
    samples = {column: first[column][:_SAMPLE].drop_null() for column in plain if len(first) > _SAMPLE}
    repeating = [name for name, own in samples.items() if 2 * len(own.unique()) <= len(own)]
    options: dict[str, Any] = {"use_dictionary": repeating, "write_statistics": plain, "store_schema": False}
    writer = pq.ParquetWriter(file, fields, compression="zstd", write_page_checksum=True, **options)
    stored = base64.b64encode(with_texts_as(pa.string(), fields).serialize())
    writer.add_key_value_metadata((fields.metadata or {}) | {b"ARROW:schema": stored})
    return writer
