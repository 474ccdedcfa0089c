"""DuckDB as we open it: with no network, and with users' text kept as text."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

NO_PROXY = "no:network:here"
OFFLINE: dict = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    # DuckDB has no switch for INSTALL alone, but every request stops at a proxy that cannot be parsed.
    "http_proxy": NO_PROXY,
}
_MEMORY_MB, _MB_A_COLUMN = 400, 4


def quoted(name: str) -> str:
    """The name of a table or column."""
    return '"' + name.replace('"', '""') + '"'


def literal(text: str | Path) -> str:
    return "'" + str(text).replace("'", "''") + "'"


@contextmanager
def working_on_disk(overflow: Path, columns: int) -> Iterator[duckdb.DuckDBPyConnection]:
    """For tables of any length, with up to so many `columns`. What memory cannot hold goes to `overflow`."""
    room = {"memory_limit": f"{_MEMORY_MB + _MB_A_COLUMN * columns}MB", "temp_directory": str(overflow)}
    with duckdb.connect(config=OFFLINE | room) as connection:
        yield connection.execute("SET enable_progress_bar = false")
