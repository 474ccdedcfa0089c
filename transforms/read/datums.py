"""Coordinate systems that cannot be tied to WGS 84, so that every place in them may be off."""

from contextlib import suppress
from functools import lru_cache

import numpy as np
from pyproj import CRS, Geod, Transformer
from pyproj.aoi import AreaOfInterest
from pyproj.database import query_crs_info
from pyproj.enums import PJType
from pyproj.exceptions import ProjError

from ..geometry.degrees import transformer
from ..study.issues import IssueLog, Place
from ..study.language import marked, tr

_WIDEST_LOCAL_DEGREES = 150


def warn_of_unknown_shift(crs: CRS, x: np.ndarray, y: np.ndarray, place: Place, log: IssueLog) -> None:
    """PROJ then takes the datum for WGS 84, and says nothing."""
    known = np.isfinite(x + y)
    if crs == "EPSG:4326" or not known.any():
        return
    middle = np.argsort(x[known])[known.sum() // 2]
    to_globe = transformer(crs)
    longitude, latitude = to_globe.transform(x[known][middle], y[known][middle])
    if not np.isfinite(longitude + latitude) or not _guessed(to_globe):
        return
    shifts = _local_shifts(round((longitude + 180) % 360 - 180, 2), round(latitude, 2))
    alike = [each for each in shifts if _same_ellipsoid(each[1], crs) and each[0] > 1]
    metres, other = max(alike or shifts, key=lambda each: each[0], default=(0, None))
    error = (
        tr(
            "Its places may be off by up to about {metres:,.0f} m, as they would be in {system}.",
            metres=float(f"{metres:.2g}"),
            system=other.name,
        )
        if other and metres > 1
        else tr("Its places may be off by an unknown distance.")
    )
    datum = crs.datum.name if crs.datum else "unknown"
    cause = (
        tr("Its coordinate system names no datum, so none was applied.")
        if "unknown" in datum.casefold()
        else tr(
            "Its coordinate system is on the datum {datum}, whose shift to WGS 84 is not known here, so none"
            " was applied.",
            datum=datum,
        )
    )
    remedy = tr(
        'Ask its maker for the EPSG code, and give it as crs = "EPSG:...", or add the shift to crs, as'
        " +towgs84=."
    )
    log.add("warning", marked("datum shift unknown"), f"{cause} {error} {remedy}", place)


def _guessed(used: Transformer) -> bool:
    """Of several operations, it chooses one for each point."""
    with suppress(ProjError):
        used = used.get_last_used_operation()
    return "ballpark" in used.description.casefold()


def _same_ellipsoid(one: CRS, other: CRS) -> bool:
    first, second = one.ellipsoid, other.ellipsoid
    return bool(first and second and abs(first.semi_major_metre - second.semi_major_metre) < 1)


@lru_cache(maxsize=16)
def _local_shifts(longitude: float, latitude: float) -> list[tuple[float, CRS]]:
    """How far the point moves, in metres, in each datum that is used there."""
    here = AreaOfInterest(longitude, latitude, longitude, latitude)
    shifts = []
    for entry in query_crs_info("EPSG", PJType.GEOGRAPHIC_2D_CRS, here):
        area, crs = entry.area_of_use, CRS.from_epsg(entry.code)
        in_degrees = crs.axis_info[0].unit_name == "degree" and not getattr(
            crs.prime_meridian, "longitude", 0
        )
        if area and in_degrees and (area.east - area.west) % 360.001 < _WIDEST_LOCAL_DEGREES:
            moved = transformer(crs).transform(longitude, latitude)
            shifts.append((Geod(ellps="WGS84").inv(longitude, latitude, *moved)[2], crs))
    return [each for each in shifts if np.isfinite(each[0])]
