"""`screening.duckdb`: the latest run's tables and every run's history, in a file that stands alone."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pyarrow as pa

from ...expectations.arrow import schema
from ...expectations.results import BY_NAME, HISTORY, RUNS
from ..store.query import OFFLINE
from ..store.stored_run import StoredRun
from ..study.paths import for_duckdb

# The oldest storage that DuckDB 1.x clients open.
_STORAGE_VERSION = "v1.0.0"
_MEMORY_MB, _MB_A_COLUMN = 700, 4


def _name(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


@contextmanager
def _attached(file: Path, options: str) -> Iterator[duckdb.DuckDBPyConnection]:
    with duckdb.connect(config=OFFLINE | {"temp_directory": f"{file}.tmp"}) as connection:
        connection.execute(
            f"SET enable_progress_bar = false; ATTACH {_literal(str(file.absolute()))} AS results ({options})"
        )
        yield connection.execute("USE results")


def database_goes_on(runs: list[StoredRun], as_before: Collection[str]) -> bool:
    """Whether a third of its cells would stay, which is taken to be worth a copy."""
    cells = {name: runs[-1].rows(name) * len(BY_NAME[name].names) for name in runs[-1].tables}
    history = sum(run.rows("screening") for run in runs[:-1]) * len(HISTORY.names)
    return 3 * (history + sum(cells.get(name, 0) for name in as_before)) > history + sum(cells.values())


def write_database(file: Path, runs: list[StoredRun], as_before: Collection[str] = ()) -> None:
    """A `file` that exists is that of all runs but the last. Its history and its tables `as_before` stay."""
    latest, goes_on = runs[-1], file.exists()
    with (
        for_duckdb(file) as path,
        _attached(path, f"STORAGE_VERSION {_literal(_STORAGE_VERSION)}") as connection,
    ):
        # Left alone, DuckDB keeps all that it writes in memory. A register may bring any number of columns.
        columns = latest.head("screening", 1).num_columns
        connection.execute(f"SET memory_limit = '{_MEMORY_MB + _MB_A_COLUMN * columns}MB'")
        kept = [name for name in latest.tables if name in as_before and goes_on]
        fresh = [name for name in latest.tables if name not in (*kept, RUNS.name)]
        if goes_on:
            # Space is used again only after a checkpoint.
            connection.execute("".join(f"DROP TABLE IF EXISTS {name}; " for name in fresh) + "CHECKPOINT")
        else:
            _create(connection, RUNS.name, [schema(RUNS).empty_table()])
            _create(connection, HISTORY.name, [schema(HISTORY).empty_table()])
        connection.begin()
        for name in kept:
            connection.execute(
                f"ALTER TABLE {name} ALTER run_id TYPE VARCHAR USING {_literal(latest.run_id)}"
            )
        connection.commit()
        for name in fresh:
            # A geometry would need an extension; longitude and latitude are there.
            _create(connection, name, latest.parts(name, geometry=False, coded=True))
        for run in runs[-1:] if goes_on else runs:
            connection.register("summary", run.table(RUNS.name, RUNS.names))
            connection.register("sites", run.history())
            connection.execute("INSERT INTO runs FROM summary; INSERT INTO history BY NAME FROM sites")
        # On closing, a failure to write would pass in silence.
        connection.execute("CHECKPOINT")


def _create(connection: duckdb.DuckDBPyConnection, name: str, parts: Iterable[pa.Table]) -> None:
    parts = iter(parts)
    connection.register("stored", table := next(parts))
    comments = [
        f"COMMENT ON {what} IS {_literal(metadata[b'description'].decode())}"
        for what, metadata in [
            (f"TABLE {name}", table.schema.metadata),
            *((f"COLUMN {name}.{_name(field.name)}", field.metadata) for field in table.schema),
        ]
    ]
    connection.execute("; ".join([f"CREATE TABLE {name} AS FROM stored", "BEGIN", *comments, "COMMIT"]))
    for part in parts:
        connection.register("stored", part).execute(f"INSERT INTO {name} FROM stored")


def database_holds(file: Path, runs: list[StoredRun]) -> bool:
    try:
        with _attached(file, "READ_ONLY") as connection:
            stored = connection.execute("SELECT run_id FROM runs ORDER BY run_id").fetchall()
    except duckdb.Error:
        return False
    return stored == [(run.run_id,) for run in runs]
