"""What a site's classes call for, and what its scores lack."""

from collections.abc import Mapping
from typing import Any

from ..words.figures import label

_REVIEW = "Review its safety system in detail"


_ACTION_LEVELS = {
    "ahi_class": {
        "catastrophe": "Act at once: find its weak points and plan for them",
        "severe_accident": _REVIEW,
        "accident": _REVIEW,
    },
    "hca_class": {"high": "Target it for inspection and enforcement"},
    "eri_tolerability": {
        "intolerable": "Its risk to the environment must be reduced",
        "needs_assessment": "Assess its releases to water",
        "alarp": "Reduce its risk to the environment as far as is reasonably practicable",
    },
}
"""The AHI's follow Khan & Abbasi (1997), the HCA's Do et al. (2020), and the ERI's Ali, except for
`needs_assessment`, which is ours."""


def actions(site: Mapping[str, Any]) -> list[str]:
    """For a row of `screening`."""
    return [
        f"{levels[site[column]]} ({column[:3].upper()} {label(site[column])})."
        for column, levels in _ACTION_LEVELS.items()
        if site[column] in levels
    ]


def gaps(site: Mapping[str, Any], high_above: float | None) -> list[str]:
    """What a row of `screening` lacks, or why it has no scores."""
    if site["status"] != "scored":
        return [site["status_reason"]]
    found = [site["status_reason"]]
    if site["hca_class"] == "high" and high_above and site["hca_rating_min"] <= high_above:
        found += ["HCA: with what is unknown at its best, it would not be high"]
    found += [
        f"{name.upper()}: {site[f'{name}_reason']}" for name in ("ahi", "eri") if site[f"{name}_reason"]
    ]
    return list(filter(None, found))
