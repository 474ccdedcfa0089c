"""`runs/RUN_ID/`: the record of one run. It is written once, and all else is built from it."""

import datetime as dt
import json
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ...expectations.arrow import to_arrow
from ...expectations.results import RESULTS
from ...expectations.results.record import AHI_CAVEAT, FOOTPRINT_CAVEAT, PURPOSE
from ...expectations.vocabularies import STATUS
from ..score.results import Results
from ..study import Study
from .folder import FORMAT_VERSION, MANIFEST
from .geometries import GEOMETRIES, as_wkb, geo_metadata


def write_run(
    folder: Path, run_id: str, now: dt.datetime, results: Results, study: Study, hashes: dict[str, str]
) -> None:
    frames = results.tables | {"runs": _summary(results, study, now)}
    for declared in RESULTS:
        frame = frames[declared.name]
        table = to_arrow(declared, frame.assign(run_id=run_id))
        pq.write_table(
            _with_geometry(declared.name, table, frame) if declared.name in GEOMETRIES else table,
            folder / f"{declared.name}.parquet",
            compression="zstd",
        )
    manifest: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "package_version": version("hazscreen"),
        "run_id": run_id,
        "published_at": now.isoformat(),
        "notes": [PURPOSE, AHI_CAVEAT, FOOTPRINT_CAVEAT],
        "settings": study.model_dump(mode="json", warnings=False),
        "inputs_sha256": hashes,
        "rows": {name: len(frame) for name, frame in frames.items()},
    }
    (folder / MANIFEST).write_text(
        json.dumps(manifest, indent=2, ensure_ascii=False) + "\n", encoding="utf-8"
    )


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


def _with_geometry(name: str, table: pa.Table, frame: pd.DataFrame) -> pa.Table:
    table = table.append_column("geometry", pa.array(as_wkb(name, frame), pa.binary()))
    return table.replace_schema_metadata(table.schema.metadata | {b"geo": json.dumps(geo_metadata(name))})
