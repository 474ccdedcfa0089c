"""Where each row is: coordinates as their headers mean them, or the place that one cell gives."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ....expectations.words import fold, key, spaced
from ...study.issues import IssueLog, listing, refusal
from ...study.language import marked, tr
from ..cells import distinct, each, means_unknown
from ..coordinate_systems import parse_crs
from ..places import read_pair, read_shape
from ..units import units_in
from .header_units import beside
from .input_table import InputTable

AXES = ("longitude", "latitude", "x", "y")
# For each axis: the side that is negative, the other side, and the words of the other axis.
_ACROSS = (r"w|west|tay|ouest|oeste|ovest", r"e|east|dong", r"northing|latitude|lat")
_UP = (r"s|south|nam|sud|sur|sul", r"n|north|bac", r"easting|longitude|lon|lng")
_SIGNED = re.compile(
    r"(?i)negative|minus|\bneg\b|[(\[ ,][-−] ?[=:]? ?(w|s)|\b(w|s|west|south) ?[=:]? ?[-−] ?[)\],;]"
)
_POSITIVE = re.compile(r"\b(\w+) (?:is )?positive\b")
_RUN_ON = re.compile(r"^(LONG?|LAT)(?=[WS]$)")
_MINUTES_AS_DECIMALS = re.compile(r"(?i)\bd+[.,]mm")
_DATUM = re.compile(r"nad ?(19)?27|vn ?2000|ed ?(19)?50|osgb|hanoi|indian|pulkovo|gcj|tokyo|sad ?69|agd")
_NAMES_THE_ORDER = re.compile(r"(lon|lng|kinhdo|x(?=y$)|^x(?=y)|easting)|(lat|vido|y(?=x$)|^y(?=x)|northing)")


def settle_positions(table: InputTable, stated: str | int | None, log: IssueLog) -> None:
    """`stated` is the study's word for the coordinates' system."""
    crs = parse_crs(stated, table.place) if stated else None
    for name in (name for name in (*AXES, "coordinates") if name in table.titles):
        if not crs and _DATUM.search(fold(spaced(table.titles[name]))):
            message = tr(
                'This header names a datum, but WGS 84 was used. Give the system, as crs = "EPSG:...".'
            )
            log.add("warning", marked("datum shift unknown"), message, table.place, column=table.titles[name])
        if name != "coordinates" and table.titles[name] != name:
            _heed_header(table, name, crs, log)
        if name != "coordinates":
            _heed_sides(table, name, log)
    if "coordinates" in table.titles:
        _from_one_cell(table, crs, log)


def choose_axes(table: InputTable, stated: str | int | None) -> tuple[str, str, CRS]:
    """The two columns that hold the coordinates, and their system."""
    crs = parse_crs(stated or "EPSG:4326", table.place)
    pairs = [pair for pair in (AXES[:2], AXES[2:]) if set(pair) <= set(table.titles)]
    if not pairs:
        raise refusal(
            table.place,
            tr("it needs both longitude and latitude, or both x and y. Rename the columns to one pair."),
        )
    across, up = pairs[-1 if crs.is_projected or "coordinates" in table.titles else 0]
    values = table.frame[[across, up]].dropna().abs().max(axis=1)
    values = values[values > 0]
    if len(values) and ((values > 360).mean() > 0.5) != crs.is_projected:
        problem = (
            tr('these are degrees, but the study says crs = "{stated}". Remove it.', stated=stated)
            if crs.is_projected
            else tr(
                'these are not degrees. Give their coordinate system under [{table}], as crs = "EPSG:9210".',
                table=table.declared.name,
            )
        )
        raise refusal(table.place, problem, table.titles[across])
    return across, up, crs


def _has(words: str, title: str) -> bool:
    return bool(re.search(rf"\b({words})\b", fold(spaced(title))))


def _heed_header(table: InputTable, name: str, crs: CRS | None, log: IssueLog) -> None:
    title, (_, _, other_axis) = table.titles[name], _ACROSS if name in ("longitude", "x") else _UP
    own_axis = (_UP if name in ("longitude", "x") else _ACROSS)[2]
    if _has(other_axis, title) and not _has(own_axis, title) and _has(name, title) and name in AXES[2:]:
        raise refusal(
            table.place,
            tr(
                "x is the easting and y the northing, and this header says otherwise. Map both under"
                ' [{table}], as columns = {{ x = "the easting", y = "the northing" }}.',
                table=table.declared.name,
            ),
            title,
        )
    if _MINUTES_AS_DECIMALS.search(title):
        message = tr(
            "this header says that the decimals are minutes. Write the values as 29°45'30\" or in decimal"
            " degrees, and correct the header."
        )
        raise refusal(table.place, message, title)
    projected = bool(crs and crs.is_projected)
    own = crs.axis_info[0].unit_conversion_factor if crs else np.pi / 180
    for named in units_in(title):
        # The two feet differ by two parts in a million, and a header means its system's.
        if named.kind == ("length" if projected else "angle") and not np.isclose(named.size, own, rtol=1e-5):
            table.frame[name] *= named.size / own
            message = tr("These were converted from the header's unit to that of the coordinate system.")
            log.add("info", marked("units in headers"), message, table.place, column=title)
            return


def _says_far_side(table: InputTable, title: str, far: str, near: str, log: IssueLog) -> bool:
    """Whether a header says that its plain numbers are west, or south."""
    if (positive := _POSITIVE.search(fold(title))) and _has(f"{far}|{near}", positive[1]):
        return _has(far, positive[1])
    if _has(near, title) or _SIGNED.search(title):
        return False
    if far == _ACROSS[0] and _has("o", title) and _has(r"lon\w*", title):
        message = tr('"O" was taken for west. If it is east, write E in the header.')
        log.add("warning", marked("coordinates to check"), message, table.place, column=title)
        return True
    return _has(far, re.sub(r"(?i:d\W*m\W*s|'s)|(?<=[a-z])\(s\)", "", _RUN_ON.sub(r"\1 ", title)))


def _heed_sides(table: InputTable, name: str, log: IssueLog) -> None:
    """A hemisphere in the header, or in a column beside it."""
    title, values = table.titles[name], table.frame[name].to_numpy()
    far, near, _ = _ACROSS if name in ("longitude", "x") else _UP
    letters = beside(table, name, "hemisphere|hem|direction|dir|ref|ew|ns")
    for other in table.others:
        if key(other) in (("ew", "we") if far == _ACROSS[0] else ("ns", "sn")):
            letters = table.others[other]
    if letters is not None:
        beyond = letters.str.fullmatch(f"(?i){far}").to_numpy()
    elif _says_far_side(table, title, far, near, log):
        beyond = np.ones(len(values), dtype=bool)
    else:
        return
    # A northing in the southern hemisphere is positive.
    beyond = beyond & (np.abs(values) <= 360)
    contrary = each(table.cells[name], lambda cell: isinstance(cell, str) and _has(near[0], cell)).astype(
        bool
    )
    table.flag(
        name, beyond & contrary, tr("names another hemisphere than its column does. Correct the wrong one.")
    )
    if (signed := beyond & (values < 0)).any() and (beyond & (values > 0)).any():
        message = tr("Others here have no sign. This was put in the same hemisphere as they are. Check it.")
        table.report(log, "warning", marked("coordinates to check"), name, signed, message)
    if (beyond & (values > 0)).any():
        message = tr("These are west or south, as the table says, and were given a minus sign.")
        log.add("info", marked("units in headers"), message, table.place, column=title)
    table.frame[name] = np.where(beyond, -np.abs(values), values)


def _from_one_cell(table: InputTable, crs: CRS | None, log: IssueLog) -> None:
    """Points become `x` and `y`. If any cell is a line or an outline, all become `geometry`."""
    title, cells = table.titles["coordinates"], table.cells["coordinates"]
    codes, values = distinct(cells)
    shapes = np.array([read_shape(value) for value in values], dtype=object)
    pairs = {at: pair for at, value in enumerate(values) if shapes[at] is None and (pair := read_pair(value))}
    if pairs:
        first, second, said = np.array(list(pairs.values()), dtype=float).T
        latitude_first = np.where(np.isnan(said), _latitude_first(table, first, second, said, log), said) == 1
        # Outside brackets, "South" may be the name of a gate.
        sides = " ".join(re.findall(r"\((.*?)\)", title))
        points = np.where(latitude_first, [second, first], [first, second])
        for axis, (far, near, _) in zip(points, (_ACROSS, _UP), strict=True):
            if _says_far_side(table, sides, far, near, log):
                unsigned = np.isnan(said) & (np.abs(axis) <= 360)
                axis[unsigned] = -np.abs(axis[unsigned])
        shapes[list(pairs)] = shapely.points(points.T)
    stated = set(shapely.get_srid(shapes).tolist()) - {0, -1}
    if len(stated) > 1:
        raise refusal(
            table.place,
            tr("its shapes are in the systems {systems}. Use one.", systems=listing(sorted(stated))),
            title,
        )
    own = crs or parse_crs(f"EPSG:{stated.pop() if stated else 4326}", table.place)
    unread = [
        shape is None and not (value is None or means_unknown(value))
        for shape, value in zip(shapes, values, strict=True)
    ]
    for name in AXES:
        table.titles.pop(name, None)
        table.problems.pop(name, None)
    if (shapely.get_num_coordinates(shapes) > 1).any() or (not crs and own != "EPSG:4326"):
        table.geometry = gpd.GeoSeries(shapely.force_2d(shapes)[codes], crs=own)
        return
    for name, column in zip(AXES[2:], shapely.bounds(shapes)[codes, :2].T, strict=True):
        table.frame[name], table.titles[name], table.cells[name] = column, title, cells
    table.frame["coordinates"] = pd.Series(index=table.frame.index, dtype="str")
    table.flag(
        "x",
        np.array(unread)[codes],
        tr('is not a place. Write the latitude and the longitude, as "29.75, -95.2", or WKT.'),
    )


def _latitude_first(
    table: InputTable, first: np.ndarray, second: np.ndarray, said: np.ndarray, log: IssueLog
) -> bool:
    """For pairs that do not say: by the header, else by which of the two can be a latitude."""
    title = table.titles["coordinates"]
    if named := _NAMES_THE_ORDER.search(key(title)):
        return not named[1]
    if np.median(np.abs(second)) > 360:
        return False
    beyond = (np.abs(first) > 90).sum(), (np.abs(second) > 90).sum()
    if 2 * max(beyond) <= len(first) and np.isnan(said).any():
        message = tr(
            "Either number could be the latitude, and the first was taken for it. To settle it, head the"
            ' column "lat, lon" or "lon, lat".'
        )
        log.add("warning", marked("coordinates to check"), message, table.place, column=title)
        return True
    return beyond[1] >= beyond[0]
