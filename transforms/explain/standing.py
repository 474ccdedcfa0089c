"""What a site's band calls for, and what its scores lack."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..words.wording import PHRASES, say


def actions(site: Mapping[str, Any]) -> list[str]:
    """For a row of `screening`."""
    codes = (f"act_{site[column]}" for column in ("priority_basis", "priority_band", "eri_tolerability"))
    return [say(code) for code in codes if code in PHRASES]


def rates_note(rates: Sequence[Mapping[str, Any]]) -> str:
    """What the likelihood rests on, from some rows of `rates`; empty for a run that has none."""
    return "" if not rates else say("rates_fitted", **rates[0]) if rates[0]["until"] else say("rates_shipped")


def gaps(site: Mapping[str, Any], high_above: float | None) -> list[str]:
    """What a row of `screening` lacks, or why it has no scores."""
    if site["status"] != "scored":
        return [site["status_reason"]]
    found = [site["status_reason"]]
    if site["hca_class"] == "high" and high_above and site["hca_rating_min"] <= high_above:
        found += [say("may_not_be_high")]
    found += [
        say("of_index", index=name.upper(), why=why)
        for name in ("ahi", "eri")
        if (why := site[f"{name}_reason"])
    ]
    return list(filter(None, found))
