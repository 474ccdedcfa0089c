"""Read one run of `runs/`. A table or column that its version did not have is empty."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ...expectations.arrow import schema
from ...expectations.results import HISTORY, RESULTS, RUNS
from .folder import damaged, read_manifest

_DECLARED = {table.name: table for table in RESULTS}


class StoredRun:
    def __init__(self, folder: Path, manifest: dict[str, Any] | None = None) -> None:
        self.folder, self.manifest = folder, manifest or read_manifest(folder)
        self.run_id: str = self.manifest["run_id"]
        self.settings: dict[str, Any] = self.manifest["settings"]

    @property
    def tables(self) -> list[str]:
        """Each has a name that this version declares, whatever the manifest says."""
        return [name for name in _DECLARED if name in self.manifest["rows"]]

    def table(self, name: str, columns: Sequence[str] | None = None, *, geometry: bool = True) -> pa.Table:
        declared, path = schema(_DECLARED[name]), self.folder / f"{name}.parquet"
        if name not in self.tables:
            return declared.empty_table().select(columns or declared.names)
        try:
            with pq.ParquetFile(path, page_checksum_verification=True) as file:
                stored = file.schema_arrow.names
                wanted = columns or [column for column in stored if geometry or column != "geometry"]
                table = file.read([column for column in wanted if column in stored])
        except (OSError, pa.ArrowInvalid) as error:
            raise damaged(path) from error
        for column in (column for column in wanted if column not in stored):
            table = table.append_column(
                declared.field(column), pa.nulls(len(table), declared.field(column).type)
            )
        return table.select(wanted)

    def history(self) -> pa.Table:
        """Its rows of the table `history`."""
        sites = self.table("screening", [name for name in HISTORY.names if name != "published_at"])
        when = self.table(RUNS.name, ["published_at"])[0][0]
        return sites.append_column("published_at", pa.repeat(when, len(sites)))

    def frame(self, name: str, columns: Sequence[str] | None, sites: pd.Index | None = None) -> pd.DataFrame:
        """Of some `sites`, or of all."""
        if sites is not None and sites.empty:
            table = schema(_DECLARED[name]).empty_table()
            return table.select(columns or table.column_names).to_pandas()
        table = self.table(name, columns, geometry=False)
        if sites is not None:
            wanted = pc.SetLookupOptions(pa.array(sites, pa.string()))
            table = table.filter(pc.call_function("is_in", [table["establishment_id"]], wanted))
        return table.to_pandas()
