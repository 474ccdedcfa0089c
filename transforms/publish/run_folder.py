"""`runs/RUN_ID/`: the record of one run. It is written once, and all else is built from it."""

import datetime as dt
import json
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ...expectations.arrow import schema, to_arrow
from ...expectations.results import RUNS
from ...expectations.results.record import AHI_CAVEAT, FOOTPRINT_CAVEAT, PURPOSE
from ...expectations.vocabularies import STATUS
from ..history.changes import changes_between
from ..reuse.digests import code_digest
from ..reuse.input_files import InputFiles
from ..score.results import Results
from ..study import Study
from .folder import FORMAT_VERSION, MANIFEST
from .geometries import GEOMETRIES, as_wkb, geo_metadata
from .stored_run import StoredRun
from .tabulation import Tabulated


def write_run(
    folder: Path, now: dt.datetime, done: Tabulated, study: Study, files: InputFiles, last: StoredRun | None
) -> StoredRun:
    """The folder's name is the run's."""
    run_id = schema(RUNS).field("run_id")

    def write(name: str) -> None:
        table = done.tables[name]
        table = table.add_column(0, run_id, pa.repeat(folder.name, len(table)))
        if name in GEOMETRIES:
            if "geometry" not in table.column_names:
                shapes = (
                    last.table(name, ["geometry"])[0]
                    if last and name in done.as_before
                    else pa.array(as_wkb(name, done.results.tables[name]), pa.binary())
                )
                table = table.append_column("geometry", shapes)
            table = table.replace_schema_metadata(
                table.schema.metadata | {b"geo": json.dumps(geo_metadata(name))}
            )
        _write(folder, name, table)

    with ThreadPoolExecutor(pa.cpu_count()) as threads:
        list(threads.map(write, done.tables))
    _write(folder, "runs", to_arrow(RUNS, _summary(done.results, study, now).assign(run_id=folder.name)))
    manifest: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "package_version": version("hazscreen"),
        "run_id": folder.name,
        "published_at": now.isoformat(),
        "notes": [PURPOSE, AHI_CAVEAT, FOOTPRINT_CAVEAT],
        "settings": study.model_dump(mode="json", warnings=False),
        "inputs_sha256": files.sha256,
        "code_sha256": code_digest(),
        "fingerprint": files.fingerprint,
        "rows": {name: len(table) for name, table in done.tables.items()} | {"runs": 1},
    }
    run = StoredRun(folder, manifest)
    _write(folder, "changes", changes := changes_between(last, run))
    manifest["rows"]["changes"] = len(changes)
    (folder / MANIFEST).write_text(
        json.dumps(manifest, indent=2, ensure_ascii=False) + "\n", encoding="utf-8"
    )
    return run


def _write(folder: Path, name: str, table: pa.Table) -> None:
    # No two shapes are alike, and their least and greatest bytes tell nothing.
    plain = [column for column in table.column_names if column != "geometry"]
    options = {"use_dictionary": plain, "write_statistics": plain, "write_page_checksum": True}
    pq.write_table(table, folder / f"{name}.parquet", compression="zstd", **options)


def _summary(results: Results, study: Study, now: dt.datetime) -> pd.DataFrame:
    status, severity = results.tables["screening"]["status"], results.tables["issues"]["severity"]
    row = {
        "published_at": now.replace(tzinfo=None),
        "study": study.title,
        "regulation": study.regulation,
        "package_version": version("hazscreen"),
        "format_version": FORMAT_VERSION,
        "establishments": len(status),
        **{value: (status == value).sum() for value in STATUS.values},
        "errors": (severity == "error").sum(),
        "warnings": (severity == "warning").sum(),
        "hca_break_medium": results.hca_breaks[0],
        "hca_break_high": results.hca_breaks[1],
    }
    return pd.DataFrame([row])
