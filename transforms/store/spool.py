"""Lists that are kept until a later stage of the run: in memory while small, and else on disk."""

import pickle
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import Any

import pyarrow as pa

from .locking import cannot_write

_BYTES_IN_MEMORY = 20_000_000


class Spool:
    """Its file has no name, so even a run that is killed leaves none behind."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._sizes = folder, []
        self._file = SpooledTemporaryFile(_BYTES_IN_MEMORY, dir=str(folder))  # noqa: SIM115

    def append(self, item: Any) -> None:
        try:
            self._sizes.append(self._file.write(self._pack(item)))
            self._file.flush()
        except OSError as error:
            raise cannot_write(self._folder, error) from error

    def __iter__(self) -> Iterator[Any]:
        self._file.seek(0)
        for size in self._sizes:
            yield self._unpack(self._file.read(size))

    def close(self) -> None:
        with suppress(OSError):
            self._file.close()

    def _pack(self, item: Any) -> Any:
        return pickle.dumps(item, 5)

    def _unpack(self, packed: bytes) -> Any:
        return pickle.loads(packed)


class TableSpool(Spool):
    """The parts of one Arrow table."""

    rows = 0

    def _pack(self, item: pa.Table) -> Any:
        packed, options = pa.BufferOutputStream(), pa.ipc.IpcWriteOptions(compression="lz4")
        with pa.ipc.new_stream(packed, item.schema, options=options) as stream:
            stream.write_table(item)
        self.rows += len(item)
        return packed.getvalue()

    def _unpack(self, packed: bytes) -> pa.Table:
        return pa.ipc.open_stream(packed).read_all()
