"""`screening.duckdb`: a run's tables with their comments, in one file that needs nothing beside it."""

from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

from .query import OFFLINE

# The oldest storage that DuckDB 1.x clients open.
_STORAGE_VERSION = "v1.0.0"


def _name(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def write_database(file: Path, runs: list[Path]) -> None:
    """The tables of the last of `runs`, and a row in `runs` for each of them."""
    with duckdb.connect(config=OFFLINE) as connection:
        connection.execute(
            f"ATTACH {_literal(str(file))} AS results (STORAGE_VERSION {_literal(_STORAGE_VERSION)})"
        )
        for path in sorted(runs[-1].glob("*.parquet")):
            sources = [run / path.name for run in runs] if path.stem == "runs" else [path]
            table = pa.concat_tables(
                [pq.ParquetFile(source).read() for source in sources], promote_options="default"
            )
            # A geometry would need an extension; longitude and latitude are there.
            table = table.select([name for name in table.column_names if name != "geometry"])
            target = f"results.{_name(path.stem)}"
            connection.register("stored", table)
            connection.execute(f"CREATE TABLE {target} AS FROM stored")
            connection.execute(
                f"COMMENT ON TABLE {target} IS {_literal(table.schema.metadata[b'description'].decode())}"
            )
            for field in table.schema:
                connection.execute(
                    f"COMMENT ON COLUMN {target}.{_name(field.name)} IS"
                    f" {_literal(field.metadata[b'description'].decode())}"
                )
        connection.execute("DETACH results")
