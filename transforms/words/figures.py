"""Figures, classes and the papers' action levels, in words."""

import math
import re
from collections.abc import Mapping
from typing import Any

from ...expectations.results.history import WHAT
from ...expectations.vocabularies import AHI_CLASS, RATING, STATUS, TOLERABILITY

_PLAIN_NAMES = {
    "others_moved": "others moved",
    "eri_tolerability": "ERI verdict",
    "ahi_uncapped": "uncapped AHI",
    "priority_rank": "rank",
    "n_chem": "quantity held",
    "r_chem": "stock against threshold",
    "aside blank to": "aside 0 to",
    "alarp": "ALARP",
    **{f"d_{kind}": f"closeness to {kind}" for kind in ("population", "water", "buildings")},
    **{f"s_{kind}": f"sensitivity of {kind}" for kind in ("population", "water", "buildings")},
    **{name: name.upper() for name in ("ahi", "eri")},
    **{
        name: name[:3].upper() + " " + name[4:]
        for name in ("hca_class", "hca_rating", "hca_rank", "ahi_class")
    },
    **{
        name: name.replace("_", " ")
        for vocabulary in (RATING, STATUS, AHI_CLASS, TOLERABILITY, WHAT)
        for name in vocabulary.values
        if "_" in name and not name.startswith(("hca", "ahi", "eri", "priority"))
    },
}
_NAMES = re.compile(rf"(?<![\w\[])({'|'.join(_PLAIN_NAMES)})(?!\w)")


def plainly(text: str) -> str:
    """The words of a change, without the names of columns.

    >>> plainly("hca_class low to high; others_moved: [ahi] d_water very_low to low")
    'HCA class low to high; others moved: [ahi] closeness to water very low to low'
    """
    return _NAMES.sub(lambda found: _PLAIN_NAMES[found[0]], text)


def label(value: str | None) -> str:
    return {None: "unknown", "alarp": "ALARP"}.get(value) or str(value).replace("_", " ")


def amount(value: float | None, unit: str = "") -> str:
    """Three significant digits, or the whole number where that has more.

    >>> amount(1234.5, "m"), amount(0.012345), amount(0.00002), amount(None, "m")
    ('1,234 m', '0.0123', '2e-05', 'unknown')
    """
    if value is None:
        return "unknown"
    return f"{value:{',.0f' if value >= 100 else '.3g'}} {unit}".rstrip()


def span(low: object, high: object) -> str:
    return str(low) if low == high else f"{low} to {high}"


def interval(site: Mapping[str, Any], column: str, form: str = ",") -> str:
    """From the 5th to the 95th percentile of a column of `screening`; empty if there were no draws."""
    low, high = site[f"{column}_p05"], site[f"{column}_p95"]
    return "" if low is None else span(format(low, form), format(high, form))


def chance(share: float) -> str:
    """Some draws are never all, or none.

    >>> chance(0.9995), chance(0.0005), chance(0.254), chance(1)
    ('over 99%', 'under 1%', '25%', '100%')
    """
    return "under 1%" if 0 < share < 0.01 else "over 99%" if 0.99 < share < 1 else f"{share:.0%}"


def sentence(text: str) -> str:
    return text + "." * (not text.endswith("."))


def figure(value: float | None, complete: bool = True, rank: object = None, places: int | None = None) -> str:
    """An index and its class. A + marks one that may be higher.

    >>> figure(1234.5, False), figure(7.25, True, "high"), figure(0.0123), figure(None)
    ('1,234+', '7.2 high', '0.012', 'unknown')
    """
    if value is None or math.isnan(value):
        return "unknown"
    # An ERI of 1 is a major accident, so nothing less is rounded up to it.
    value = min(value, 0.99) if value < 1 and places is None else value
    form = f",.{places or 0}f" if places is not None or value >= 100 else ".1f" if value >= 1 else ".2g"
    return f"{value:{form}}{'' if complete else '+'} {rank if isinstance(rank, str) else ''}".rstrip()
