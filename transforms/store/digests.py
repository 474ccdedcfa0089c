"""Digests of settings, tables, rows and the program itself."""

import datetime as dt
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
import shapely
import xxhash
from pydantic import BaseModel

from ...engines.uncertainty.streams import Keys, bits

_GEOMETRY_COLUMNS = ("shape", "geometry")
_NO_PART_IN_RESULTS = (
    "prefect|httpx|uvicorn|rich|typer|filelock|platformdirs|dask|tzlocal|jinja2|holidays|maplibre|loky|psutil"
)


def digest(*parts: object) -> str:
    """Of settings, frames, arrays, and lists and dictionaries of them."""
    return hashlib.sha256(json.dumps(parts, default=_plain).encode()).hexdigest()


def _plain(part: Any) -> object:
    if isinstance(part, BaseModel):
        return part.model_dump(mode="json", warnings=False)
    if isinstance(part, pd.DataFrame):
        return [list(part), hashlib.sha256(row_hashes(part.reset_index()).tobytes()).hexdigest()]
    if isinstance(part, dt.date):
        return part.isoformat()
    if isinstance(part, np.generic):
        return part.item()
    raise TypeError(f"A {type(part).__name__} has no digest.")


def row_hashes(frame: pd.DataFrame) -> Keys:
    """64 bits for each row, from its cells that are not null and their columns' names."""
    found = np.zeros(len(frame), np.uint64)
    for name, column in frame.items():
        if (known := column.notna().to_numpy()).any():
            salt = np.uint64(int(hashlib.sha256(str(name).encode()).hexdigest()[:16], 16))
            found += bits(bits(_cell_hashes(column), 0) ^ salt, 0) * known
    return found


def _cell_hashes(column: pd.Series) -> Keys:
    if column.name in _GEOMETRY_COLUMNS and column.dtype != "str":
        return pd.util.hash_array(shapely.to_wkb(column.to_numpy()), categorize=False)
    if column.dtype == np.uint64:
        return column.to_numpy()
    if pd.api.types.is_numeric_dtype(column):
        # A column of whole numbers becomes one of floats when another site's cell is blank.
        return column.to_numpy(float, na_value=np.nan).view(np.uint64)
    codes, values = pd.factorize(column)
    texts = values if column.dtype == "str" else list(map(repr, values.tolist()))
    return pd.util.hash_array(np.asarray(texts, dtype=object), categorize=False)[codes]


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


def checksum(path: Path) -> str:
    """To tell whether a large file of our own is still as it was written."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, xxhash.xxh3_128).hexdigest()  # pyright: ignore[reportArgumentType]
