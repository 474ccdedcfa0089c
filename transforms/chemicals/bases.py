"""A `_source` cell is two codes: a basis, a colon, and a source, as in "estimated: from_lc50"."""

import pandas as pd


def rests_on(sources: pd.Series, *bases: str) -> pd.Series:
    return sources.str.startswith(tuple(f"{basis}: " for basis in bases))


def source_names(sources: pd.Series) -> pd.Series:
    return sources.str.replace(r"^\w+: ", "", regex=True)
