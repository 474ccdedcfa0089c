"""Files that a command writes beside a run's: all of them are put in place, or none."""

import csv
import errno
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa

from ..study.errors import ResultsError
from ..study.language import tr
from ..words.plain_text import for_spreadsheet

_ROWS_AT_ONCE = 100_000


def write_csv(file: Path, table: pa.Table) -> None:
    def cells(column: pa.ChunkedArray) -> list[object]:
        if column.type != pa.string():
            return column.to_pylist()
        coded = column.combine_chunks().dictionary_encode()
        safe = pa.array(map(for_spreadsheet, coded.dictionary.to_pylist()), pa.string())
        return safe.take(coded.indices).to_pylist()

    # With the mark at its start, Excel reads the file as UTF-8.
    with file.open("w", encoding="utf-8-sig", newline="") as text:
        writer = csv.writer(text)
        writer.writerow(map(for_spreadsheet, table.column_names))
        for start in range(0, len(table), _ROWS_AT_ONCE):
            writer.writerows(zip(*map(cells, table[start : start + _ROWS_AT_ONCE].columns), strict=True))


@contextmanager
def made_aside(folder: Path) -> Iterator[Path]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as temporary:
            (new := Path(temporary, "new")).mkdir()
            yield new
            _swap(sorted(new.iterdir()), folder, Path(temporary))
    except OSError as error:
        raise ResultsError(
            tr(
                "The files cannot be written to {folder}: {why}. Close them if they are open, or choose"
                " another folder with --out.",
                folder=folder,
                why=error.strerror,
            )
        ) from error


def _swap(files: list[Path], folder: Path, old: Path) -> None:
    """Windows refuses to move a file that is open. The others then go back."""
    names, moved = [file.name for file in files], []
    try:
        for name in names:
            if (folder / name).is_dir():
                raise IsADirectoryError(errno.EISDIR, f"{name}: {os.strerror(errno.EISDIR)}")
            if (folder / name).exists():
                moved.append((folder / name).replace(old / name))
        for file in files:
            file.replace(folder / file.name)
    except BaseException:
        for file in moved:
            file.replace(folder / file.name)
        raise
