"""Sizes far beyond real use. An input past one is refused at once, before it can exhaust the machine."""

from typing import Literal

from .issues import Place, refusal
from .language import marked, tr, translated

Measure = Literal[
    "bytes in a table file",
    "bytes in a GIS file",
    "bytes when unpacked",
    "rows",
    "columns",
    "cells",
    "features",
    "vertices",
    "grid cells",
    "grid cells with people",
    "bytes in an XML file",
    "levels of XML",
    "basic events",
    "branches of event trees",
    "steps to expand event trees",
]
LIMITS: dict[Measure, int] = {
    "bytes in a table file": 1_000_000_000,
    "bytes in a GIS file": 10_000_000_000,
    "bytes when unpacked": 4_000_000_000,
    "rows": 10_000_000,
    "columns": 2_000,
    "cells": 100_000_000,
    "features": 10_000_000,
    "vertices": 50_000_000,
    "grid cells": 200_000_000,
    "grid cells with people": 3_000_000,
    "bytes in an XML file": 50_000_000,
    "levels of XML": 100,
    "basic events": 10_000,
    "branches of event trees": 100_000,
    "steps to expand event trees": 1_000_000,
}
_REMEDY = marked("Cut it down to the region and the columns that you screen.")


def check(measure: Measure, amount: float, place: Place, remedy: str = _REMEDY) -> None:
    if amount > LIMITS[measure]:
        message = tr(
            "it has {amount:,.0f} {things}, and the limit is {limit:,}.",
            amount=amount,
            things=translated(measure, "limit"),
            limit=LIMITS[measure],
        )
        raise refusal(place, f"{message} {translated(remedy)}")
