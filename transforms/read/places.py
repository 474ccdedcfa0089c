"""A place in one cell: a pair of coordinates, a form's GPS point, or a shape as WKT, WKB or GeoJSON."""

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import shapely

from .numbers import read_coordinate

_WKT = re.compile(
    r"(?i)\s*(?:SRID=(\d+);)?\s*((?:MULTI|GEOMETRY)?(?:POINT|LINESTRING|POLYGON|COLLECTION)[\sZM]*[(E])"
)
_HEX = re.compile(r"0[01](?:[0-9A-Fa-f]{2}){20,}")
_GPS_POINT = re.compile(r"(-?\d+(?:\.\d+)?) (-?\d+(?:\.\d+)?)(?: -?\d+(?:\.\d+)?){1,2}")
_LABELLED = re.compile(r"(?i)lat\w*[\s:=]+(-?\d+\.\d+)[\s,;]+(?:lon|lng)\w*[\s:=]+(-?\d+\.\d+)")
_SPLITS = (r"\s*[;|/]\s*", r"\s*,\s+", r"(?<=[NSEW])[\s,]*(?=[-+\d])", r"[\s,]+(?=[NSEW])", r"\s+", ",")


class Pair(NamedTuple):
    first: float
    second: float
    latitude_first: bool | None = None
    """None if the cell does not say."""


def read_shape(cell: Any) -> shapely.Geometry | None:
    """With the SRID that it states.

    >>> read_shape("SRID=4326;POINT Z (8 50 1)").wkt, read_shape("POINT (8"), read_shape("8, 50")
    ('POINT Z (8 50 1)', None, None)
    """
    if isinstance(cell, bytes) or (isinstance(cell, str) and _HEX.fullmatch(cell)):
        return shapely.from_wkb(cell, on_invalid="ignore")
    if not isinstance(cell, str):
        return None
    if cell.startswith("{"):
        return shapely.from_geojson(cell, on_invalid="ignore")
    if not (found := _WKT.match(cell)):
        return None
    shape = shapely.from_wkt(cell[found.start(2) :], on_invalid="ignore")
    return shapely.set_srid(shape, int(found[1][:9])) if found[1] and shape else shape


def read_pair(cell: Any) -> Pair | None:
    """
    >>> [tuple(read_pair(cell)) for cell in ("29.75, -95.2", "95,2 W; 29,75 N", "10.85 106.7 12.0 4.8")]
    [(29.75, -95.2, None), (-95.2, 29.75, False), (10.85, 106.7, True)]
    """
    if not isinstance(cell, str) or len(cell) > 300:
        return None
    if gps := _GPS_POINT.fullmatch(cell) or _LABELLED.fullmatch(cell):
        return Pair(float(gps[1]), float(gps[2]), True)
    # An address may stand before it.
    inner = re.search(r"[(\[]([^()\[\]]+)[)\]]$", cell)
    for parts in _halves(inner[1].strip() if inner else cell):
        fits = {
            latitude_first: values
            for latitude_first, sides in ((True, ("NS", "EW")), (False, ("EW", "NS")))
            if not math.isnan(sum(values := [*map(_coordinate, parts, sides)]))
        }
        for latitude_first, (first, second) in fits.items():
            return Pair(first, second, latitude_first if len(fits) == 1 else None)
    return None


def _halves(typed: str) -> Iterator[list[str]]:
    for split in _SPLITS:
        parts = re.split(split, typed)
        # "29,75" is one number.
        if len(parts) == 2 and (split != "," or re.search(r"[.°]|,-", typed)):
            yield parts


def _coordinate(typed: str, sides: str) -> float:
    reading = read_coordinate(typed, sides)
    return min(reading.point, reading.comma, key=abs) if reading.ambiguous else reading.value(None)


def is_place(cell: Any, *, titled: bool) -> bool:
    """Unless its column is `titled` as one, a pair must have the look of one."""
    if read_shape(cell) is not None:
        return True
    return read_pair(cell) is not None and (titled or len(re.findall(r"\d[.,]\d\d|°", cell)) > 1)
