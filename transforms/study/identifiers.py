"""Long columns of IDs. pandas' own `isin` makes a Python object of each text, and takes 30 times as long."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...engines.arrays import Bools, Ints

ID = "establishment_id"
Tables = dict[str, pd.DataFrame]


def positions(ids: pd.Series | pd.Index, known: pd.Series | pd.Index) -> Ints:
    """Where each ID first is among the known ones; -1 if it is not.

    >>> positions(pd.Index(["b", "z", None]), pd.Index(["a", "b", None])).tolist()
    [1, -1, -1]
    """
    texts, options = (
        pa.array(each.array if each.dtype == "str" else each.astype("str"), pa.large_string())
        for each in (ids, known)
    )
    found = pc.call_function("index_in", [texts], pc.SetLookupOptions(options, skip_nulls=True))
    return found.fill_null(-1).to_numpy().astype(int)


def among(ids: pd.Series | pd.Index, known: pd.Series | pd.Index) -> Bools:
    return positions(ids, known) >= 0


def mapped(words: pd.Series, meanings: Mapping[str, Any], dtype: Any = "str") -> pd.Series:
    """As `Series.map`, which makes a Python object of each text too.

    >>> mapped(pd.Series(["b", None, "z"]), {"a": 1, "b": 2}, float).tolist()
    [2.0, nan, nan]
    """
    values = pd.Series([*meanings.values(), None], dtype=dtype).array
    return pd.Series(values.take(positions(words, pd.Index(list(meanings), dtype="str"))), words.index, dtype)


def kinds_of_rows(*columns: pd.Series | np.ndarray) -> Ints:
    """Rows that are alike in these columns get one number, from 0 in order of appearance. Nulls are alike.

    >>> kinds_of_rows(pd.Series(["b", "a", "b", "b"]), pd.Series([None, 1, None, 2])).tolist()
    [0, 1, 0, 2]
    """
    which, kinds = np.zeros(len(columns[0]), dtype=np.intp), 1
    for column in columns:
        if kinds == len(which):
            break
        codes, values = pd.factorize(column, use_na_sentinel=False)
        if kinds > 1 and len(values) > 1:
            codes, values = pd.factorize(which * len(values) + codes)
        if len(values) > 1:
            which, kinds = codes, len(values)
    return which


def stacked(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """A column that is blank in one part may have any type there, and must not turn text into objects."""
    frames = [frame for frame in frames if len(frame)] or frames[:1]
    texts = [{name for name, dtype in frame.dtypes.items() if dtype == "str"} for frame in frames]
    anywhere = set().union(*texts)
    return pd.concat(
        frame.assign(**{name: frame[name].astype("str") for name in anywhere - own})
        for frame, own in zip(frames, texts, strict=True)
    )
