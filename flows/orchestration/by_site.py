"""Work in which each site's answer depends on that site alone: kept, shared out, and merged again."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple
from weakref import WeakKeyDictionary

import geopandas as gpd
import numpy as np
import pandas as pd

from ...transforms.measure.region import Region
from ...transforms.store.digests import digest, row_hashes
from ...transforms.study.identifiers import Tables, among, positions, stacked
from .cache import Cache

ID = "establishment_id"
_REGIONS: WeakKeyDictionary[Region, str] = WeakKeyDictionary()


class Batch(NamedTuple):
    sites: pd.DataFrame
    """Indexed by ID, with `longitude` and `latitude`."""
    rows: pd.DataFrame
    """Any number for each site, with a column of IDs."""

    def only(self, chosen: np.ndarray) -> "Batch":
        sites = self.sites[chosen]
        return Batch(sites, self.rows[among(self.rows[ID], sites.index)])

    def partitions(self, count: int) -> list["Batch"]:
        """Of about equal size, each a stretch of a Hilbert curve, and so of sites that lie together."""
        points = gpd.GeoSeries.from_xy(self.sites["longitude"], self.sites["latitude"])
        order = np.argsort(points.hilbert_distance().to_numpy(), kind="stable")
        part = np.argsort(order) * count // len(order)
        return [self.only(part == number) for number in np.unique(part)]


Work = partial[Tables]
"""It takes a Region and a Batch. Its keywords are all the settings that it has."""
Spread = Callable[[str, Work, Region, Batch], list[Tables]]
"""Does the work of that name somewhere, in any number of parts."""


def here(name: str, work: Work, region: Region, batch: Batch, /) -> list[Tables]:
    return [work(region, batch)]


def region_digest(region: Region) -> str:
    """Of what was read, whichever files and settings gave it."""
    if region not in _REGIONS:
        shapes = [
            None if each.coverage is None else pd.DataFrame({"shape": each.coverage})
            for each in region.layers
        ]
        _REGIONS[region] = digest([vars(layer) | {"coverage": None} for layer in region.layers], shapes)
    return _REGIONS[region]


def by_site(name: str, work: Work, region: Region, batch: Batch, cache: Cache, spread: Spread) -> Tables:
    """The work's tables, in the order of the sites. A site's key is made of all that the work is given."""
    index = batch.sites.index
    if index.empty:
        return work(region, batch)
    if not cache:
        return _merged(spread(name, work, region, batch), index)
    key = digest(region_digest(region), work.keywords, list(batch.sites), list(batch.rows))
    hashes, (known, kept) = _site_hashes(batch), cache.load(name, key) or (np.zeros(0, np.uint64), {})
    if np.array_equal(known, hashes):
        return kept
    done = pd.Index(hashes).isin(known)
    parts = (
        [{table: rows[among(rows[ID], index[done])] for table, rows in kept.items()}] if done.any() else []
    )
    parts += [] if done.all() else spread(name, work, region, batch.only(~done))
    tables = _merged(parts, index)
    cache.save(name, key, (hashes, tables))
    return tables


def numbered(rows: pd.DataFrame, column: str) -> tuple[pd.DataFrame, Callable[[pd.DataFrame], pd.DataFrame]]:
    """The rows, with `column` counting within each site, and the way to put it back in an answer.

    A line that is added at the top of a file then changes no other site's key. The rows are in order of site.
    """
    within = rows.groupby(ID).cumcount()

    def restored(table: pd.DataFrame) -> pd.DataFrame:
        known = table[column].notna().to_numpy()
        at = positions(table[ID][known], rows[ID]) + table[column].to_numpy()[known].astype(int)
        return table.assign(**{column: pd.Series(rows[column].to_numpy()[at], table.index[known])})

    return rows.assign(**{column: within}), restored


def _site_hashes(batch: Batch) -> np.ndarray:
    of_rows = np.zeros(len(batch.sites), np.uint64)
    np.add.at(
        of_rows, positions(batch.rows[ID], batch.sites.index), pd.util.hash_array(row_hashes(batch.rows))
    )
    return row_hashes(batch.sites.rename_axis(ID).reset_index().assign(rows=of_rows))


def _merged(parts: list[Tables], index: pd.Index) -> Tables:
    merged = {}
    for name in parts[0]:
        table = stacked([part[name] for part in parts])
        order = np.argsort(positions(table[ID], index), kind="stable")
        merged[name] = (table if (np.diff(order) == 1).all() else table.take(order)).reset_index(drop=True)
    return merged
