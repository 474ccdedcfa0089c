"""Preliminary screening, by closure, sector and threshold. What is not known excludes no one."""

import re

import pandas as pd

from ...expectations.words import fold
from ..study.study_file import Scope
from ..words.reasons import because


def exclusions(sites: pd.DataFrame, holdings: pd.DataFrame, scope: Scope) -> pd.Series:
    """Why each establishment is out of scope; null if it is in."""
    kept = sectors_matching(scope.sectors, sites["sector"])
    other_sector = sites["sector"].notna() & ~sites["sector"].isin(kept) & bool(scope.sectors)
    small = (
        holdings["stocked"]
        & (holdings["unknown_kg"] == 0)
        & ~holdings["rated"]
        & (holdings["ratio"] < scope.min_threshold_ratio)
    )
    by_stock = because(small, "stock_too_small", ratio=holdings["ratio"], least=scope.min_threshold_ratio)
    closed = because(sites["in_operation"] == "no", "closed")
    return closed.fillna(because(other_sector, "other_sector")).fillna(by_stock)


def sectors_matching(patterns: list[str], of_sites: pd.Series) -> set[str]:
    sectors = of_sites.dropna().unique()
    return {sector for pattern in patterns for sector in sectors if _matches(pattern, sector)}


def _matches(pattern: str, sector: str) -> bool:
    """A cell may list several sectors.

    >>> _matches("325*", "42269, 32511"), _matches("dệt nhuộm", "Det nhuom"), _matches("325", "32511")
    (True, True, False)
    """
    expression = ".*".join(re.escape(fold(part)) for part in pattern.split("*"))
    return any(re.fullmatch(expression, fold(part)) for part in (sector, *re.split("[,;]", sector)))
