"""A key for each site, made of all that its block's steps are given about it and about the study.

Line numbers are left out, so that a line added at the top of a file changes no other site's key.
"""

import numpy as np
import pandas as pd

from ...engines.arrays import Ints
from ...engines.uncertainty.streams import Keys, bits
from ...transforms.chemicals.stock import Stock
from ...transforms.store.digests import digest, row_hashes
from ...transforms.validate.inputs import Inputs

_LEFT_OUT = ["establishment_id", "row", "inventory_row", "material"]


def site_keys(inputs: Inputs, owners: dict[str, Ints], of_study: str) -> Keys:
    """`owners` is `Inputs.owners`, and `of_study` a digest of what all sites share."""
    count = len(inputs.register)
    keys, lines = np.full(count + 1, _number(of_study), np.uint64), _lines(inputs.stock, owners["stock"])
    for name, table in inputs.of_sites.items():
        if not len(table) or name == "set_aside":
            continue
        own = table if name == "carried" else table.drop(columns=_LEFT_OUT, errors="ignore")
        if name in ("stock", "estimated"):
            own = own.assign(material=_materials(getattr(inputs, name))[table["material"]])
        if name == "stock":
            own["of_one_product"] = _within(own["of_one_product"].where(lambda each: each >= 0), owners[name])
        if name in ("stock", "scenarios") and "inventory_row" in table:
            own = own.assign(line=lines.reindex(table["inventory_row"]).to_numpy())
        # Rows that change places may change the order of a site's results.
        place = pd.Series(owners[name]).groupby(owners[name]).cumcount().to_numpy()
        np.add.at(keys, owners[name], bits(row_hashes(own) ^ _number(digest(name)), place))
    return keys[:count]


def _number(hexadecimal: str) -> np.uint64:
    return np.uint64(int(hexadecimal[:16], 16))


def _lines(stock: Stock, site: Ints) -> pd.Series:
    """For each line of the inventory, which of its own site's it is."""
    lines = stock.held["inventory_row"]
    return _within(lines, site).set_axis(lines)


def _within(numbers: pd.Series, site: Ints) -> pd.Series:
    """Numbers that run through the whole file, counted within each site."""
    return numbers.groupby(site).rank(method="dense")


def _materials(stock: Stock) -> Keys:
    keys, totals = row_hashes(stock.materials), stock.totals
    material, place = totals["material"].to_numpy(dtype=int), totals.groupby("material").cumcount()
    np.add.at(keys, material, bits(row_hashes(totals.drop(columns="material")), place))
    return keys
