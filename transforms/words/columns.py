"""Columns of numbers and levels as the words that explain a result."""

from typing import Any

import numpy as np
import pandas as pd

from ...expectations.columns import Vocabulary
from ..study.identifiers import positions
from .figures import amount


def words(levels: Any, vocabulary: Vocabulary, index: pd.Index) -> pd.Series:
    """The vocabulary's value at each position; null for UNKNOWN."""
    return pd.Series(pd.array([*vocabulary.values, None], dtype="str").take(np.asarray(levels)), index)


def levels(values: pd.Series, vocabulary: Vocabulary) -> np.ndarray:
    return positions(values, pd.Index(vocabulary.values))


def figures(values: pd.Series) -> pd.Series:
    """The `amount` of each; null stays null.

    >>> figures(pd.Series([0.012345, 7.0, 12345.6])).tolist()
    ['0.0123', '7', '12,346']
    """
    codes, distinct = pd.factorize(values.where(values < 100, values.round()))
    return pd.Series(pd.array([*map(amount, distinct), None], dtype="str").take(codes), values.index)


def when(condition: pd.Series, text: Any) -> pd.Series:
    """The text where the condition holds, and null elsewhere."""
    if text is None or isinstance(text, str):
        return pd.Series(
            pd.array([None, text], dtype="str").take(condition.to_numpy(dtype=int)), condition.index
        )
    return pd.Series(text, condition.index, dtype="str").where(condition)


def joined(*parts: pd.Series, separator: str = "; ") -> pd.Series:
    """The parts that are not null, in order; null if all are."""
    whole = parts[0]
    for part in parts[1:]:
        # Most parts are about something rare.
        if part.notna().any() or not part.index.equals(whole.index):
            whole = (whole + separator + part).fillna(whole).fillna(part)
    return whole


def first_few(texts: pd.Series, sites: pd.Series, index: pd.Index, most: int = 3) -> pd.Series:
    """For each site, the first few of its distinct texts."""
    said = pd.DataFrame({"site": sites, "text": texts}).dropna().drop_duplicates().sort_values("text")
    place = said.groupby("site").cumcount()
    parts = [
        said[place == number].set_index("site")["text"].reindex(index).astype("str") for number in range(most)
    ]
    more = said["site"].value_counts().reindex(index, fill_value=0) - most
    return joined(*parts, when(more > 0, "and " + more.astype("str") + " more"))


def feature_label(layer: pd.Series, feature: pd.Series, name: pd.Series) -> pd.Series:
    return layer + " no. " + feature.astype("Int64").astype("str") + (" (" + name + ")").fillna("")


def rows_lost(count: pd.Series, table: str) -> pd.Series:
    return when(
        count > 0,
        count.astype("str") + np.where(count == 1, f" {table} row is", f" {table} rows are") + " set aside",
    )
