"""A table's rows in another order, with only a stretch of them in memory."""

import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa

from ...engines.arrays import Ints
from .site_rows import read_piece, write_piece

_SORTED_AT_ONCE = 300_000


def reordered(parts: Iterable[pa.Table], place: Ints, folder: Path) -> Iterator[pa.Table]:
    """Each row goes to its `place`, from 0, or is left out if that is -1. The others wait in the `folder`."""
    stretch, count = place // _SORTED_AT_ONCE, max(place.max(initial=0), 0) // _SORTED_AT_ONCE + 1
    if count == 1:
        yield pa.concat_tables(parts).take(np.argsort(place)[np.count_nonzero(place < 0) :])
        return
    with tempfile.TemporaryDirectory(dir=folder) as passing:
        waiting, read, pieces = Path(passing), 0, 0
        for part in parts:
            for number in range(count):
                write_piece(
                    waiting, f"{number} {pieces}", part.filter(stretch[read : read + len(part)] == number)
                )
            read, pieces = read + len(part), pieces + 1
        for number in range(count):
            own = (read_piece(waiting, f"{number} {piece}") for piece in range(pieces))
            yield pa.concat_tables(own).take(np.argsort(place[stretch == number]))
