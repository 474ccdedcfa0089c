"""Read published results with SQL. This imports little, so that a query starts at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from ..study.errors import QueryError, ResultsError
from .folder import DATABASE
from .sql import NO_PROXY, OFFLINE


@contextmanager
def open_results(out: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    """A results folder, a study's folder that has `out`, or a database. A query cannot change the results
    or go online, but may read and write the user's own files."""
    file = next((path for path in (out, out / DATABASE, out / "out" / DATABASE) if path.is_file()), None)
    if file is None:
        raise QueryError(f"There is no {DATABASE} in {out}. Give the folder that a run published to.")
    try:
        connection = duckdb.connect(file.absolute(), read_only=True, config=OFFLINE)
    except duckdb.Error as error:
        raise ResultsError(
            f"{file} cannot be opened. Close any program that has it open for writing. ({error})"
        ) from error
    try:
        others = "SELECT list(name) FROM duckdb_settings() WHERE name NOT IN ? AND name NOT LIKE '%config%'"
        settable = connection.execute(others, [list(OFFLINE)]).fetchall()[0][0]
        connection.execute("SET allowed_configs = ?", [settable]).execute("SET lock_configuration = true")
        yield connection
    except duckdb.Error as error:
        if NO_PROXY in str(error):
            raise QueryError(
                "This would use the network, and hazscreen never does. Open the database in DuckDB's own"
                " client for that."
            ) from error
        raise QueryError(str(error)) from error
    finally:
        connection.close()
