"""Digests of settings, tables, rows and the program itself."""

import hashlib
import json
import re
import sys
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, requires, version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely
from pydantic import BaseModel

_GEOMETRY_COLUMNS = ("shape", "geometry")
_NO_PART_IN_RESULTS = (
    "prefect|httpx|uvicorn|rich|typer|filelock|platformdirs|dask|tzlocal|jinja2|holidays|maplibre"
)


def digest(*parts: object) -> str:
    """Of settings, frames, arrays, and lists and dictionaries of them."""
    return hashlib.sha256(json.dumps(parts, default=_plain).encode()).hexdigest()


def _plain(part: Any) -> object:
    if isinstance(part, BaseModel):
        return part.model_dump(mode="json", warnings=False)
    if isinstance(part, pd.DataFrame):
        return [list(part), hashlib.sha256(row_hashes(part.reset_index()).tobytes()).hexdigest()]
    if isinstance(part, pa.Table):
        # Equal tables may differ in their chunks, which costs only a missed chance of reuse.
        found = hashlib.sha256(part.schema.serialize())
        for chunk in (chunk for column in part.columns for chunk in column.chunks):
            buffers = [buffer or b"" for buffer in chunk.buffers()]
            found.update(str([chunk.offset, len(chunk), *map(len, buffers)]).encode())
            for buffer in buffers:
                found.update(buffer)
        return found.hexdigest()
    if isinstance(part, np.generic):
        return part.item()
    raise TypeError(f"A {type(part).__name__} has no digest.")


def row_hashes(frame: pd.DataFrame) -> np.ndarray:
    """64 bits for each row."""
    shapes = {name: shapely.to_wkb(frame[name].to_numpy()) for name in _GEOMETRY_COLUMNS if name in frame}
    return pd.util.hash_pandas_object(frame.assign(**shapes), index=False).to_numpy()


@cache
def code_digest() -> str:
    """Of the package's version, source and data, and of the libraries that it computes with.

    The version alone would miss an install from another commit.
    """
    sources = hashlib.sha256()
    for package in ("data", "engines", "expectations", "flows", "transforms"):
        folder = Path(__file__).parents[2] / package
        for name in sorted(file.relative_to(folder).as_posix() for file in folder.rglob("*")):
            if name.endswith((".py", ".csv", ".parquet", ".po", ".toml")):
                sources.update(name.encode() + (folder / name).read_bytes().replace(b"\r\n", b"\n"))
    libraries = {}
    for need in requires("hazscreen") or []:
        name = re.split(r"[^\w-]", need)[0]
        if "extra" not in need and not re.match(_NO_PART_IN_RESULTS, name):
            with suppress(PackageNotFoundError):
                libraries[name] = version(name)
    return digest(version("hazscreen"), sources.hexdigest(), libraries, sys.version_info[:2])


def file_sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
