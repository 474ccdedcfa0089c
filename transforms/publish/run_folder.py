"""`runs/RUN_ID/`: the record of one run. It is written once, and all else is built from it."""

import datetime as dt
import json
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from ...engines.arrays import Floats
from ...expectations.arrow import to_arrow
from ...expectations.results import RESULTS, RUNS
from ...expectations.results.record import AHI_CAVEAT, FOOTPRINT_CAVEAT, PURPOSE
from ...expectations.vocabularies import STATUS
from ..history.changes import changes_between
from ..store.folder import FORMAT_VERSION, MANIFEST
from ..store.locking import flush
from ..store.run_files import evened, write_parquet
from ..store.stored_run import StoredRun
from ..study.study_file import Study


def finish_run(
    folder: Path,
    now: dt.datetime,
    rows: dict[str, int],
    hca_breaks: Floats,
    study: Study,
    inputs: dict[str, Any],
    last: StoredRun | None,
) -> StoredRun:
    """Adds `runs`, `changes` and the manifest. `inputs` is what that says of the files and the code."""
    manifest: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "package_version": version("hazscreen"),
        "run_id": folder.name,
        "published_at": now.isoformat(),
        "notes": [PURPOSE, AHI_CAVEAT, FOOTPRINT_CAVEAT],
        "settings": study.model_dump(mode="json", warnings=False),
        **inputs,
        "rows": {table.name: rows[table.name] for table in RESULTS if table.name in rows},
    }
    run = StoredRun(folder, manifest)
    summary = to_arrow(RUNS, _summary(run, hca_breaks, study, now))
    manifest["rows"]["runs"] = write_parquet(folder / "runs.parquet", [summary]).rows
    changes = evened([changes_between(last, run)])
    manifest["rows"]["changes"] = write_parquet(folder / "changes.parquet", changes).rows
    (folder / MANIFEST).write_text(
        json.dumps(manifest, indent=2, ensure_ascii=False) + "\n", encoding="utf-8"
    )
    flush(folder / MANIFEST, folder)
    return run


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
