"""`runs/RUN_ID/`: the record of one run. It is written once, and all else is built from it."""

import datetime as dt
import json
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import shapely

from ...expectations.arrow import schema
from ...expectations.columns import Table
from ...expectations.results import RESULTS
from ...expectations.results.record import AHI_CAVEAT, PURPOSE
from ...expectations.vocabularies import STATUS
from ..score.results import Results
from ..study import Study
from .folder import FORMAT_VERSION, MANIFEST

_GEO = {
    "version": "1.1.0",
    "primary_column": "geometry",
    "columns": {"geometry": {"encoding": "WKB", "geometry_types": ["Point"]}},
}


def write_run(
    folder: Path, run_id: str, now: dt.datetime, results: Results, study: Study, hashes: dict[str, str]
) -> None:
    frames = results.tables | {"runs": _summary(results, study, now)}
    for declared in RESULTS:
        table = _to_arrow(declared, frames[declared.name].assign(run_id=run_id))
        pq.write_table(
            _with_points(table) if declared.name == "screening" else table,
            folder / f"{declared.name}.parquet",
            compression="zstd",
        )
    manifest: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "package_version": version("hazscreen"),
        "run_id": run_id,
        "published_at": now.isoformat(),
        "notes": [PURPOSE, AHI_CAVEAT],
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


def _to_arrow(declared: Table, frame: pd.DataFrame) -> pa.Table:
    fields = schema(declared)
    for name in frame.columns.difference(declared.names, sort=False):
        fields = fields.append(
            pa.field(name, pa.string(), metadata={"description": "Carried from the register."})
        )
    return pa.table(
        [pa.array(frame[field.name], from_pandas=True).cast(field.type) for field in fields], schema=fields
    )


def _with_points(table: pa.Table) -> pa.Table:
    """GeoParquet; its default coordinate system is longitude and latitude on WGS 84."""
    longitude, latitude = table["longitude"].to_numpy(), table["latitude"].to_numpy()
    points = pa.array(
        shapely.to_wkb(shapely.points(longitude, latitude)), pa.binary(), mask=np.isnan(longitude)
    )
    return table.append_column("geometry", points).replace_schema_metadata(
        table.schema.metadata | {b"geo": json.dumps(_GEO)}
    )
