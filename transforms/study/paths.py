"""Paths for libraries that would take them for addresses."""

import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePath
from urllib.parse import quote

from .language import tr

_PARSED = re.compile(r"[!;?\t\r\n]")


def sqlite_uri(file: PurePath) -> str:
    """Of an absolute path. SQLite takes no server's name before the path, so a share's stays in it.

    >>> from pathlib import PureWindowsPath
    >>> sqlite_uri(PureWindowsPath(r"\\\\server\\share\\50% #1.gpkg"))
    'file:////server/share/50%25%20%231.gpkg'
    """
    path = re.sub(r"^//\?/(UNC/)?", lambda long: "//" if long[1] else "", file.as_posix())
    return "file://" + quote(path if path.startswith("/") else f"/{path}", "/:", errors="surrogateescape")


@contextmanager
def for_gdal(path: Path) -> Iterator[Path]:
    """The same file, by a path that pyogrio leaves whole: it cuts one at "!", ";" or "?".

    A file whose own name holds one of those can only be read.
    """
    path = path.absolute()
    if not _PARSED.search(str(path)):
        yield path
        return
    with tempfile.TemporaryDirectory() as passing:
        folder = Path(passing) / "folder"
        if not _PARSED.search(path.name) and _linked(folder, path.parent):
            yield folder / path.name
            return
        if not path.exists():
            raise OSError(tr('a map cannot be written to a folder with "!" or ";" in its path'))
        folder.mkdir()
        for part in path.parent.iterdir():
            link = folder / _PARSED.sub("_", part.name)
            if part.name.startswith(path.stem) and not _linked(link, part):
                (shutil.copytree if part.is_dir() else shutil.copy)(part, link)
        yield folder / _PARSED.sub("_", path.name)


@contextmanager
def for_duckdb(file: Path) -> Iterator[Path]:
    """Where to write the database `file`. DuckDB cuts its journal's path at "?", even through a link."""
    if "?" not in str(file.resolve()):
        yield file
        return
    with tempfile.TemporaryDirectory() as passing:
        elsewhere = Path(passing) / file.name
        yield elsewhere
        shutil.move(elsewhere, file)


def _linked(link: Path, target: Path) -> bool:
    """Windows lets few users make links."""
    try:
        link.symlink_to(target, target.is_dir())
    except OSError:
        return False
    return True
