"""Where the sites are: their coordinate system, and the law that is likely there."""

import re
from contextlib import suppress

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS
from pyproj.aoi import AreaOfInterest
from pyproj.database import query_crs_info
from pyproj.enums import PJType

from ...expectations.words import fold, spaced
from ..geometry.degrees import Bounds, extent, padded, to_degrees, transformer
from ..read.cells import each
from ..read.numbers import read_coordinate
from ..study.issues import InputRefusedError, Place
from ..study.study_file import BUILT_IN, Study
from .columns import place_columns
from .draft import Setting
from .folder import Seen

# Rough boxes, which take in some neighbours: west, south, east, north.
_LAWS: list[tuple[str, str, str, list[Bounds]]] = [
    (
        "us-rmp",
        "the United States",
        r"\b(epa|rmp|naics|tier ii|ehs)\b",
        [(-125, 24.5, -66.9, 49.4), (-170, 51, -141, 72), (-161, 18.5, -154, 22.5), (-68, 17.5, -64.5, 18.6)],
    ),
    ("vn-24-2026", "Vietnam", r"\b(co so|hoa chat|doanh nghiep|kcn)\b", [(102.1, 8.4, 109.5, 23.4)]),
    ("eu-seveso-3", "Europe", r"\b(seveso|comah|nace|naf|ied)\b", [(-11, 35.8, 30, 71.2)]),
]
_MARGIN_M, _TRIED, _CHOICES = 25_000, 200, 4


def coordinates_of(seen: Seen) -> np.ndarray:
    """As a table gives them, in two columns."""
    titles = list((place_columns(seen) or {}).values())
    if len(titles) != 2:
        return np.zeros((0, 2))
    axes = zip(titles, ("EW", "NS"), strict=True)
    values = [
        each(seen.columns[title], lambda cell, sides=sides: read_coordinate(cell, sides).value("."))
        for title, sides in axes
    ]
    points = np.column_stack(values).astype(float)
    return points[np.isfinite(points).all(axis=1)]


def in_degrees(points: np.ndarray) -> bool:
    return not len(points) or np.median(np.abs(points).max(axis=1)) <= 360


def shapes_of(seen: Seen) -> np.ndarray:
    """In degrees; none if they cannot be had."""
    if seen.geometry is None:
        points = coordinates_of(seen) if seen.sheet else np.zeros((0, 2))
        return np.asarray(shapely.points(points if in_degrees(points) else points[:0]))
    with suppress(InputRefusedError):
        return to_degrees(
            gpd.GeoSeries(seen.geometry[~seen.geometry.isna() & ~seen.geometry.is_empty]), Place()
        )
    return np.zeros(0, dtype=object)


def crs_settings(seen: Seen, layers: list[Seen]) -> list[Setting]:
    """For a table in metres or feet: the systems that would put its rows among the layers."""
    points = coordinates_of(seen)
    if in_degrees(points):
        return []
    drawn = [
        (layer.geometry.crs, shapes)
        for layer in layers
        if layer.geometry is not None and len(shapes := shapes_of(layer))
    ]
    ask = "these are not degrees. Ask their maker for the system's EPSG code."
    if not drawn:
        return [Setting("crs", "EPSG:...", "choice", ask)]
    west, south, east, north = padded(
        min((extent(shapes) for _, shapes in drawn), key=lambda box: -(box[2] - box[0])), _MARGIN_M
    )

    def fits(crs: CRS) -> bool:
        x, y = np.asarray(transformer(crs).transform(*points[:: len(points) // 50 + 1].T))
        return crs.is_projected and ((west <= x) & (x <= east) & (south <= y) & (y <= north)).mean() > 0.8

    own = {crs.to_string() for crs, _ in drawn if crs and fits(crs)}
    if len(own) == 1:
        return [
            Setting(
                "crs",
                own.pop(),
                "guess",
                "a layer is in this system, and it puts these rows among the layers.",
            )
        ]
    here = AreaOfInterest(max(west, -180), south, min(east, 180), north)
    local = query_crs_info("EPSG", PJType.PROJECTED_CRS, here)
    local.sort(
        key=lambda entry: entry.area_of_use.east - entry.area_of_use.west if entry.area_of_use else 360
    )
    fitting = [entry for entry in local[:_TRIED] if fits(CRS.from_epsg(entry.code))][:_CHOICES]
    choices = [
        Setting("crs", f"EPSG:{entry.code}", "choice", f"{entry.name} would put them among the layers.")
        for entry in fitting
    ]
    return [Setting("crs", "EPSG:...", "choice", ask), *choices]


def regulation_settings(sites: np.ndarray, tables: list[Seen]) -> list[Setting]:
    """By where most sites are, else by the words of the headers."""
    headers = " ".join(fold(spaced(title)) for seen in tables for title in seen.columns)
    x, y = sites.T
    for law, country, _, boxes in _LAWS if len(sites) else ():
        inside = [
            (west <= x) & (x <= east) & (south <= y) & (y <= north) for west, south, east, north in boxes
        ]
        if np.any(inside, axis=0).mean() > 0.5:
            return [
                Setting("regulation", law, "guess", f"most sites lie in or near {country}. {_others(law)}")
            ]
    for law, country, words, _ in _LAWS:
        if found := re.search(words, headers):
            return [
                Setting(
                    "regulation", law, "guess", f'a header says "{found[0]}", as in {country}. {_others(law)}'
                )
            ]
    default = Study.model_fields["regulation"].default
    why = f'the law whose thresholds apply, or your own table. Until you choose, it is "{default}".'
    return [Setting("regulation", law, "choice", why * (law == BUILT_IN[0])) for law in BUILT_IN]


def _others(law: str) -> str:
    return (
        "The others are "
        + ", ".join(f'"{other}"' for other in BUILT_IN if other != law)
        + " and your own table."
    )
