"""A run's rows of single sites: those that its blocks wrote, among those that the last run left."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...engines.arrays import Ints
from ...expectations.results import SCREENING
from .parquet_parts import row_groups

ID = "establishment_id"
Read = Callable[[str, list[str] | None], pa.Table]
"""Some columns, or all, of every site's rows of a table."""
_LINES = ("inventory_row", "other_inventory_row")
_GONE, _MOVED = "sites not reused", "lines moved"


def write_piece(folder: Path, name: str, table: pa.Table) -> None:
    """As Arrow holds it: this is read again within the run, and only then encoded as Parquet."""
    options = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
    with (
        (folder / f"{name}.arrow").open("wb") as file,
        pa.ipc.new_file(file, table.schema, options=options) as out,
    ):
        out.write_table(table)


def read_piece(folder: Path, name: str, columns: list[str] | None = None) -> pa.Table:
    with pa.OSFile(str(folder / f"{name}.arrow")) as file:
        names = pa.ipc.open_file(file).schema.names
        fields = [names.index(column) for column in columns or names]
        options = pa.ipc.IpcReadOptions(included_fields=fields, use_threads=False)
        return pa.ipc.open_file(file, options=options).read_all().select(columns or names)


def parts_of(file: Path, columns: list[str] | None = None, *, geometry: bool = False) -> Iterator[pa.Table]:
    """Of a Parquet file, without `run_id`."""
    left_out = ("run_id",) if geometry else ("run_id", "geometry")
    return row_groups(file, lambda stored: columns or [name for name in stored if name not in left_out])


def write_reuse(folder: Path, gone: pa.Array, old_lines: Ints, new_lines: Ints) -> None:
    """`gone` are the last run's sites whose rows no longer hold. The others' stock is now on new lines."""
    moved = old_lines != new_lines
    write_piece(folder, _GONE, pa.table({ID: gone.cast(pa.string())}))
    write_piece(folder, _MOVED, pa.table({"old": old_lines[moved], "new": new_lines[moved]}))


@dataclass(frozen=True)
class SiteRows:
    """Every table comes in order of ID, but for `screening`."""

    blocks: list[Path]
    """The folders of their pieces, in order of ID."""
    earlier: dict[str, Path]
    """The last run's file of each table; none if nothing is reused."""
    folder: Path
    """Where `write_reuse` wrote."""

    def parts(self, name: str, columns: list[str] | None = None) -> "Parts":
        return Parts(self, name, columns)

    def read(self, name: str, columns: list[str] | None = None) -> pa.Table:
        return pa.concat_tables(self.parts(name, columns))


class Parts(Iterable[pa.Table]):
    as_before = False
    """Once all are read: whether they are just the last run's rows."""

    def __init__(self, rows: SiteRows, name: str, columns: list[str] | None) -> None:
        self._rows, self._name, self._columns = rows, name, columns

    def __iter__(self) -> Iterator[pa.Table]:
        rows, name, columns = self._rows, self._name, self._columns
        if not rows.earlier:
            return (read_piece(block, name, columns) for block in rows.blocks)
        wanted = columns and list(dict.fromkeys([ID, *columns]))
        fresh = (read_piece(block, name, wanted) for block in rows.blocks)
        parts = self._spliced(parts_of(rows.earlier[name], wanted), fresh)
        return (part.select(columns) for part in parts) if columns else parts

    def _spliced(self, earlier: Iterator[pa.Table], fresh: Iterator[pa.Table]) -> Iterator[pa.Table]:
        gone, moved = read_piece(self._rows.folder, _GONE)[0], read_piece(self._rows.folder, _MOVED)
        in_order = self._name != SCREENING.name
        waiting = taken = given = None
        same = in_order
        for old in earlier:
            out = pc.call_function("is_in", [old[ID]], pc.SetLookupOptions(gone)).to_numpy()
            # A register may carry a column of any name into `screening`.
            if in_order and len(moved) and (lines := [name for name in _LINES if name in old.column_names]):
                old, same = _renumbered(old, lines, moved), False
            if not (in_order and len(old)):
                yield old.filter(~out)
                continue
            last = old[ID][-1]
            if waiting is None or taken is None or given is None:
                waiting = taken = given = old[:0]
            while not len(waiting) or waiting[ID][-1].as_py() <= last.as_py():
                if (more := next(fresh, None)) is None:
                    break
                waiting = pa.concat_tables([waiting, more])
            due = np.count_nonzero(pc.call_function("less_equal", [waiting[ID], last]))
            new, waiting = waiting[:due], waiting[due:]
            if same:
                taken, given = pa.concat_tables([taken, old.filter(out)]), pa.concat_tables([given, new])
                both = min(len(taken), len(given))
                same, taken, given = taken[:both].equals(given[:both]), taken[both:], given[both:]
            yield _merged(old, out, new)
        same = same and not (taken or given)
        for rest in chain([waiting] if waiting else [], fresh):
            same = same and not rest
            yield rest
        self.as_before = same


def _merged(old: pa.Table, out: np.ndarray, new: pa.Table) -> pa.Table:
    if not len(new):
        return old.filter(~out) if out.any() else old
    both = pa.concat_tables([old, new])
    order = pc.call_function("sort_indices", [both[ID]]).to_numpy()
    return both.take(order[np.append(~out, np.ones(len(new), dtype=bool))[order]])


def _renumbered(table: pa.Table, columns: list[str], moved: pa.Table) -> pa.Table:
    old, new = moved["old"].to_numpy(), moved["new"].to_numpy()
    for name in columns:
        lines = table[name].fill_null(0).to_numpy()
        line_of = np.arange(max(old.max(), lines.max(initial=0)) + 1)
        line_of[old] = new
        at = table.column_names.index(name)
        table = table.set_column(at, table.field(at), pa.array(line_of[lines], mask=lines == 0))
    return table
