"""Place each establishment in WGS 84, and mend a sign or a swap where only one mend can be meant."""

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ...engines.arrays import Bools, Floats
from ..geometry.degrees import box, padded, points_at, to_degrees, touch_any, transformer
from ..read.coordinate_systems import settled_crs
from ..read.datums import warn_of_unknown_shift
from ..read.tables.input_table import InputTable
from ..read.tables.positions import choose_axes
from ..study.issues import IssueLog, tr_each
from ..study.language import filled, marked, tr, translated

_BEYOND_ITS_AREA_M = 200_000
_LOST = marked(
    "is outside the study area, and no one change of sign or order brings it in. Correct its position, "
    "check crs, or widen the area with [area]."
)


def locate(register: InputTable, stated: str | int | None, area: np.ndarray | None, log: IssueLog) -> None:
    """Give the register `longitude`, `latitude` and `shape` (a point or an outline), or flag the row.

    `stated` is the study's word for the coordinates' system.
    """
    frame = register.frame
    if register.geometry is not None:
        for name in ("longitude", "latitude", "x", "y"):
            register.problems.pop(name, None)
        if "coordinates" in register.titles:
            settled_crs(register.geometry.crs, None, register.geometry.bounds, register.place, log)
        longitude, latitude, shapes = _from_geometry(register, area, log)
    else:
        longitude, latitude = _from_columns(register, stated, area, log)
        shapes = points_at(longitude, latitude)
    frame["longitude"], frame["latitude"] = np.where(longitude > 180, longitude - 360, longitude), latitude
    frame["shape"] = np.where(np.isnan(longitude), np.array(None), shapes)


def _lands(longitude: Floats, latitude: Floats, area: np.ndarray | None) -> Bools:
    lands = (longitude >= -180) & (longitude <= 360) & (np.abs(latitude) <= 90)
    if area is not None:
        lands[lands] = touch_any(longitude[lands], latitude[lands], area)
    return lands


def _from_columns(
    register: InputTable, stated: str | int | None, area: np.ndarray | None, log: IssueLog
) -> tuple[Floats, Floats]:
    if register.frame.empty:
        return np.array([]), np.array([])
    across, up, crs = choose_axes(register, stated)
    for unused in {"longitude", "latitude", "x", "y"} - {across, up}:
        register.problems.pop(unused, None)
    x, y = register.frame[across].to_numpy(), register.frame[up].to_numpy()
    for name, values in ((across, x), (up, y))[: 1 if "coordinates" in register.titles else 2]:
        register.flag(
            name,
            np.isnan(values),
            tr("holds no coordinate, so the establishment cannot be placed. Enter one."),
        )
    warn_of_unknown_shift(crs, x, y, register.place, log)
    origin = (x == 0) & (y == 0)
    register.flag(
        across, origin, tr("with 0 beside it is a placeholder, not a place. Enter the coordinates.")
    )
    longitude, latitude = _place(register, np.where(origin, np.nan, x), y, crs, area, (across, up), log)
    if area is None and crs.is_projected and crs.area_of_use:
        meant = np.array([box(padded(crs.area_of_use.bounds, _BEYOND_ITS_AREA_M))])
        far = ~np.isnan(longitude) & ~_lands(longitude, latitude, meant)
        message = tr(
            "This point is far from where {system} is used. x is the easting; a VN-2000 register "
            "often calls that Y. Check the columns and crs.",
            system=crs.name,
        )
        register.report(log, "warning", marked("coordinates to check"), across, far, message)
    lost = np.flatnonzero(np.isnan(longitude) & ~np.isnan(x + y))
    beside = pd.Series(register.shown(up, lost), dtype="str")
    one_cell = register.titles[across] == register.titles[up]
    with_other = tr_each(
        'with "{other}" is outside the study area, and no one change of sign or order brings it in. '
        "Correct its position, check crs, or widen the area with [area].",
        other=beside,
    )
    register.flag(across, lost, translated(_LOST) if one_cell else with_other)
    return longitude, latitude


def _from_geometry(
    register: InputTable, area: np.ndarray | None, log: IssueLog
) -> tuple[Floats, Floats, np.ndarray]:
    given = register.geometry.to_numpy()
    drawn = shapely.is_geometry(given) & ~shapely.is_empty(given)
    single = drawn & (shapely.get_num_coordinates(given) == 1)
    x, y = np.where(single, shapely.bounds(given)[:, :2].T, np.nan)
    longitude, latitude = _place(register, x, y, register.geometry.crs, area, None, log)
    shapes, outlined = points_at(longitude, latitude), drawn & ~single
    shapes[outlined] = to_degrees(register.geometry[outlined], register.place)
    east, north = shapely.get_coordinates(shapely.point_on_surface(shapes[outlined])).T
    longitude[outlined], latitude[outlined] = np.where(_lands(east, north, area), [east, north], np.nan)
    register.flag(register.declared.names[0], ~drawn, tr("has no geometry. Draw its point or outline."))
    register.flag(register.declared.names[0], np.isnan(longitude), translated(_LOST))
    return longitude, latitude, shapes


def _place(
    register: InputTable,
    x: Floats,
    y: Floats,
    crs: CRS,
    area: np.ndarray | None,
    columns: tuple[str, str] | None,
    log: IssueLog,
) -> tuple[Floats, Floats]:
    """Degrees, mended where one mend fits; NaN for a point that stays outside."""
    transform = transformer(crs).transform
    longitude, latitude = map(np.array, transform(x, y))
    placed = _lands(longitude, latitude, area)
    astray = np.flatnonzero(~placed & ~np.isnan(x + y))
    across, up = columns or ("establishment_id", "establishment_id")
    first, second = (f'"{register.titles[name]}"' for name in columns) if columns else ("x", "y")
    signed = marked(
        "This point is outside the study area, and only one change brings it in, so the sign of {axis} "
        "was changed. Correct the register."
    )
    swapped = tr(
        "This point is outside the study area, and only one change brings it in, so the two coordinates "
        "were swapped. Correct the register."
    )
    mends = {
        filled(translated(signed), {"axis": first}): (across, -x, y),
        filled(translated(signed), {"axis": second}): (up, x, -y),
        swapped: (across, y, x),
    }
    options = [np.array(transform(east[astray], north[astray])) for _, east, north in mends.values()]
    lands = np.array([_lands(east, north, area) for east, north in options])
    for (message, (column, _, _)), option, fits in zip(mends.items(), options, lands, strict=True):
        sure = fits & (lands.sum(axis=0) == 1)
        longitude[astray[sure]], latitude[astray[sure]] = option[:, sure]
        placed[astray[sure]] = True
        register.report(log, "warning", marked("coordinates mended"), column, astray[sure], message)
    return np.where(placed, longitude, np.nan), np.where(placed, latitude, np.nan)
