"""What a run takes from the last: any site's rows, or a table of the region's, whose key is the same.

The cache holds the keys and the briefs. The rows themselves are those in `runs/`, if each file is byte for
byte as it was written.
"""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from ...engines.arrays import Bools, Ints
from ...engines.threads import each_at_once
from ...engines.uncertainty.streams import Keys
from ...expectations.results import BY_NAME
from ...transforms.store.digests import checksum
from ...transforms.store.run_files import Written
from ...transforms.store.site_rows import ID, parts_of, write_reuse
from ...transforms.store.stored_run import StoredRun
from ...transforms.study.identifiers import among, positions
from .cache import Cache

NEVER = 0
"""The key of a site that is always worked out again."""
_NAME = "last run"


class Kept(NamedTuple):
    sites: pd.Series
    """Each one's key, by ID."""
    keys: dict[str, str]
    """Of the region's jobs."""
    files: dict[str, Path]
    """Of each table and brief."""


NOTHING = Kept(pd.Series(index=pd.Index([], dtype="str"), dtype=np.uint64), {}, {})


def recall(cache: Cache, earlier: list[StoredRun]) -> Kept:
    if not (earlier and cache.folder and (found := cache.load(_NAME, earlier[-1].run_id))):
        return NOTHING
    sites, keys, hashes = found
    files = {
        name: (earlier[-1].folder if name in BY_NAME else cache.folder) / f"{name}.parquet" for name in hashes
    }
    with suppress(OSError):
        if each_at_once(checksum, files.values()) == list(hashes.values()):
            return Kept(sites, keys, files)
    return NOTHING


def remember(
    cache: Cache,
    run_id: str,
    sites: pd.Series,
    keys: dict[str, str],
    written: dict[str, Written],
    aside: Path,
) -> None:
    """The briefs move from `aside` to the cache."""
    cache.save(_NAME, run_id, (sites, keys, {name: own.checksum for name, own in written.items()}))
    if cache.folder:
        with suppress(OSError):
            for name in written.keys() - BY_NAME.keys():
                (aside / f"{name}.parquet").replace(cache.folder / f"{name}.parquet")


def reusable(kept: Kept, ids: pd.Index, keys: Keys) -> Bools:
    return (np.append(kept.sites.to_numpy(), np.uint64(NEVER))[positions(ids, kept.sites.index)] == keys) & (
        keys != NEVER
    )


def set_out_reuse(kept: Kept, reused: pd.Index, lines: Ints, folder: Path) -> None:
    """`lines` are those of the `reused` sites' stock, which is in the order that it had."""
    gone = kept.sites.index[~among(kept.sites.index, reused)]
    stock = pa.concat_tables(parts_of(kept.files["stock"], [ID, "inventory_row"]))
    old = stock["inventory_row"].to_numpy()[~among(stock[ID].to_pandas(), gone)]
    write_reuse(folder, pa.array(gone, pa.string()), old, lines)
