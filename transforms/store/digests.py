"""Digests of settings, files and the program itself."""

import hashlib
import json
import re
import sys
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, requires, version
from pathlib import Path

_NO_PART_IN_RESULTS = (
    "prefect|httpx|uvicorn|rich|typer|filelock|platformdirs|dask|tzlocal|jinja2|holidays|maplibre|loky|psutil"
)


def digest(*parts: object) -> str:
    """Of texts, numbers, and lists and dictionaries of them."""
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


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
