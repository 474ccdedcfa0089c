"""Sizes far beyond real use. An input past one is refused at once, before it can exhaust the machine."""

import zipfile
from pathlib import Path
from typing import Literal

from .issues import Place, refusal, unreadable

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
}
_REMEDY = "Cut it down to the region and the columns that you screen."


def check(measure: Measure, amount: float, place: Place, remedy: str = _REMEDY) -> None:
    if amount > LIMITS[measure]:
        raise refusal(
            place, f"it has {amount:,.0f} {measure}, and the limit is {LIMITS[measure]:,}. {remedy}"
        )


def is_zip(path: Path) -> bool:
    """By its start alone, so that one that is cut short still counts."""
    with path.open("rb") as file:
        return file.read(4) == b"PK\x03\x04"


def check_file(path: Path, measure: Measure, place: Place) -> None:
    """Its size, and its unpacked size if it is a zip archive, as .xlsx and .ods are."""
    if not path.is_file():
        if not path.is_dir():
            raise refusal(place, "this is not an ordinary file. Give a saved file.")
        return
    size = path.stat().st_size
    if not size:
        raise unreadable(place, "the file is empty. Save it again.")
    check(measure, size, place)
    if not is_zip(path):
        return
    try:
        with zipfile.ZipFile(path) as archive:
            check("bytes when unpacked", sum(member.file_size for member in archive.infolist()), place)
    except zipfile.BadZipFile as error:
        raise unreadable(place, "the file is cut short or damaged. Copy or save it again.") from error
