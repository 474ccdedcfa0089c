"""Read one run of `runs/`. A table or column that its version did not have is empty."""

import datetime as dt
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...expectations.arrow import schema
from ...expectations.results import BY_NAME, HISTORY, RUNS
from ..study.language import ENGLISH
from .folder import damaged, read_manifest, run_folders
from .parquet_parts import row_groups


class StoredRun:
    def __init__(self, folder: Path, manifest: dict[str, Any] | None = None) -> None:
        self.folder, self.manifest = folder, manifest or read_manifest(folder)
        self.run_id: str = self.manifest["run_id"]
        self.settings: dict[str, Any] = self.manifest["settings"]

    @property
    def language(self) -> str:
        return self.settings.get("language", ENGLISH)

    @property
    def study(self) -> str:
        return self.table(RUNS.name, ["study"])[0][0].as_py()

    @property
    def published_at(self) -> dt.datetime:
        return self.table(RUNS.name, ["published_at"])[0][0].as_py()

    @property
    def tables(self) -> list[str]:
        """Each has a name that this version declares, whatever the manifest says."""
        return [name for name in BY_NAME if name in self.manifest["rows"]]

    def parts(
        self, name: str, columns: Sequence[str] | None = None, *, geometry: bool = True, coded: bool = False
    ) -> Iterator[pa.Table]:
        """Its `row_groups`."""
        declared, path = schema(BY_NAME[name]), self.folder / f"{name}.parquet"
        if name not in self.tables:
            yield declared.empty_table().select(columns or declared.names)
            return

        def present(stored: list[str]) -> list[str]:
            wanted = columns or [column for column in stored if geometry or column != "geometry"]
            return [column for column in wanted if column in stored]

        try:
            for part in row_groups(path, present, coded=coded):
                for field in map(declared.field, set(columns or ()).difference(part.column_names)):
                    part = part.append_column(field, pa.nulls(len(part), field.type))
                yield part.select(columns) if columns else part
        except (OSError, pa.ArrowInvalid) as error:
            raise damaged(path) from error

    def table(self, name: str, columns: Sequence[str] | None = None, *, geometry: bool = True) -> pa.Table:
        return pa.concat_tables(self.parts(name, columns, geometry=geometry))

    def head(self, name: str, count: int, columns: Sequence[str] | None = None) -> pa.Table:
        parts = []
        for part in self.parts(name, columns):
            parts.append(part)
            if sum(map(len, parts)) >= count:
                break
        return pa.concat_tables(parts)[:count]

    def rows(self, name: str) -> int:
        return self.manifest["rows"].get(name, 0)

    def of_sites(self, name: str, columns: Sequence[str] | None, sites: Sequence[str] | pd.Index) -> pa.Table:
        """Without its geometry."""
        if not len(sites):
            empty = schema(BY_NAME[name]).empty_table()
            return empty.select(columns or empty.column_names)
        wanted = pc.SetLookupOptions(pa.array(sites, pa.string()))
        return pa.concat_tables(
            part.filter(pc.call_function("is_in", [part["establishment_id"]], wanted))
            for part in self.parts(name, columns, geometry=False)
        )

    def history(self, sites: Sequence[str] | None = None) -> pa.Table:
        """Its rows of the table `history`, for some `sites` or for all."""
        columns = [name for name in HISTORY.names if name != "published_at"]
        rows = (
            self.table("screening", columns) if sites is None else self.of_sites("screening", columns, sites)
        )
        when = self.table(RUNS.name, ["published_at"])[0][0]
        return rows.append_column("published_at", pa.repeat(when, len(rows)))

    def frame(self, name: str, columns: Sequence[str] | None, sites: pd.Index | None = None) -> pd.DataFrame:
        """Of some `sites`, or of all."""
        table = (
            self.table(name, columns, geometry=False)
            if sites is None
            else self.of_sites(name, columns, sites)
        )
        return table.to_pandas()


def stored_runs(out: Path) -> list[StoredRun]:
    """The folder's finished runs, oldest first."""
    return list(map(StoredRun, run_folders(out)))
