"""What a site's classes call for, and what its scores lack."""

from collections.abc import Mapping
from typing import Any

from ..words.wording import PHRASES, say


def actions(site: Mapping[str, Any]) -> list[str]:
    """For a row of `screening`."""
    codes = (f"act_{site[column]}" for column in ("ahi_class", "hca_class", "eri_tolerability"))
    return [say(code) for code in codes if code in PHRASES]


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
