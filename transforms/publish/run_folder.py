"""`runs/RUN_ID/`: the record of one run. It is written once, and all else is built from it."""

import datetime as dt
import json
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ...engines.arrays import Floats
from ...engines.threads import each_at_once
from ...expectations.arrow import schema, to_arrow
from ...expectations.results import RESULTS, RUNS
from ...expectations.results.record import AHI_CAVEAT, FOOTPRINT_CAVEAT, PURPOSE
from ...expectations.vocabularies import STATUS
from ..history.changes import changes_between
from ..store.folder import FORMAT_VERSION, MANIFEST
from ..store.geometries import with_geometry
from ..store.stored_run import StoredRun
from ..store.tabulation import Tabulated
from ..study.study_file import Study


def write_run(
    folder: Path,
    now: dt.datetime,
    done: Tabulated,
    study: Study,
    inputs: dict[str, Any],
    last: StoredRun | None,
) -> StoredRun:
    """The folder's name is the run's. `inputs` is what the manifest says of the files and the code."""
    run_id = schema(RUNS).field("run_id")

    def parts(name: str) -> Iterator[pa.Table]:
        for part in (spool := done.tables[name]):
            yield with_geometry(
                name, part.add_column(0, run_id, pa.repeat(folder.name, len(part))), spool.rows
            )

    each_at_once(lambda name: _write(folder, name, parts(name)), done.tables)
    manifest: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "package_version": version("hazscreen"),
        "run_id": folder.name,
        "published_at": now.isoformat(),
        "notes": [PURPOSE, AHI_CAVEAT, FOOTPRINT_CAVEAT],
        "settings": study.model_dump(mode="json", warnings=False),
        **inputs,
        "rows": {table.name: done.tables[table.name].rows for table in RESULTS if table.name in done.tables},
    }
    run = StoredRun(folder, manifest)
    _write(folder, "runs", [to_arrow(RUNS, _summary(run, done.hca_breaks, study, now))])
    manifest["rows"]["runs"] = 1
    _write(folder, "changes", [changes := changes_between(last, run)])
    manifest["rows"]["changes"] = len(changes)
    (folder / MANIFEST).write_text(
        json.dumps(manifest, indent=2, ensure_ascii=False) + "\n", encoding="utf-8"
    )
    return run


def _write(folder: Path, name: str, parts: Iterable[pa.Table]) -> None:
    with ExitStack() as stack:
        file = None
        for part in parts:
            # No two shapes are alike, and their least and greatest bytes tell nothing.
            plain = [column for column in part.column_names if column != "geometry"]
            options = {"use_dictionary": plain, "write_statistics": plain, "write_page_checksum": True}
            file = file or stack.enter_context(
                pq.ParquetWriter(folder / f"{name}.parquet", part.schema, compression="zstd", **options)
            )
            file.write_table(part)


def _summary(run: StoredRun, hca_breaks: Floats, study: Study, now: dt.datetime) -> pd.DataFrame:
    status, severity = (
        run.frame("screening", ["status"])["status"],
        run.frame("issues", ["severity"])["severity"],
    )
    row = {
        "run_id": run.run_id,
        "published_at": now.replace(tzinfo=None),
        "study": study.title,
        "regulation": study.regulation,
        "package_version": version("hazscreen"),
        "format_version": FORMAT_VERSION,
        "establishments": len(status),
        **{value: (status == value).sum() for value in STATUS.values},
        "errors": (severity == "error").sum(),
        "warnings": (severity == "warning").sum(),
        "hca_break_medium": hca_breaks[0],
        "hca_break_high": hca_breaks[1],
        "language": study.language,
    }
    return pd.DataFrame([row])
