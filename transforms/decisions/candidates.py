"""The places that a planned establishment might take: points that the user names, or a grid."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ...expectations.inputs import ESTABLISHMENTS
from ...expectations.inputs.establishments import PLACED
from ..geometry.degrees import extent, first_touched, points_at, to_degrees, touch_any, transformer
from ..read.layers.attributes import describe_features
from ..read.layers.gis_files import is_gis, read_features
from ..read.layers.surroundings import read_polygons
from ..read.tables.findings import refuse_faults
from ..read.tables.reader import read_table
from ..read.tables.table_files import open_sheets
from ..study.issues import InputRefusedError, IssueLog, Place, listing, refusal
from ..study.study_file import LayerSource, ReceptorSource, Study, TableSource
from ..validate.locate import locate

MOST_CANDIDATES = 50_000
_NAME = ESTABLISHMENTS["name"].but(synonyms="candidate;site;place;tên")
_CANDIDATES = replace(
    ESTABLISHMENTS,
    name="candidates",
    columns=(_NAME, *(ESTABLISHMENTS[name] for name in ("longitude", "latitude", "x", "y", "coordinates"))),
    unique=(),
    needs=PLACED,
)


def named_points(written: list[str], area: np.ndarray | None) -> pd.DataFrame:
    """`candidate`, `longitude` and `latitude`, from texts such as "North=106.7,10.8"."""
    rows = []
    for text in written:
        name, _, place = text.rpartition("=")
        try:
            longitude, latitude = map(float, place.split(","))
        except ValueError:
            longitude = latitude = np.nan
        if not (abs(longitude) <= 180 and abs(latitude) <= 90):
            raise InputRefusedError(f"--at {text}: write the longitude and then the latitude, as 106.7,10.8.")
        if area is not None and first_touched(points_at([longitude], [latitude]), area)[0] < 0:
            raise InputRefusedError(
                f"--at {text}: this is outside the study area. The longitude comes first."
            )
        rows.append((name.strip() or place.strip(), longitude, latitude))
    return pd.DataFrame(rows, columns=["candidate", "longitude", "latitude"])


def points_in_file(
    file: Path, layer: str | None, study: Study, area: np.ndarray | None, log: IssueLog
) -> pd.DataFrame:
    """From a GIS file, or a table whose x and y are in the register's system."""
    source = _source(file, layer, None)
    if is_gis(file):
        places = _from_features(file, source, area, log)
    else:
        sheets = open_sheets(file, source.path, None, log)
        table, _ = read_table(_CANDIDATES, sheets, TableSource(sheet=layer), source.path, log)
        locate(table, study.establishments.crs if "x" in table.titles else None, area, log)
        refuse_faults(table, log)
        names = table.frame["name"].fillna("row " + table.frame["row"].astype("str"))
        places = table.frame[["longitude", "latitude"]].assign(candidate=names)
    if not 0 < len(places) <= MOST_CANDIDATES:
        raise refusal(
            Place(source.path), f"it has {len(places):,} places. Give from 1 to {MOST_CANDIDATES:,}."
        )
    return places


def _from_features(file: Path, source: LayerSource, area: np.ndarray | None, log: IssueLog) -> pd.DataFrame:
    """A plot that is drawn as a polygon is tried at its middle."""
    place, (features, _) = Place(source.path, source.layer), read_features(file, source, log)
    points = shapely.point_on_surface(to_degrees(features.geometry, place))
    placed = shapely.get_num_coordinates(points) == 1
    if area is not None:
        placed[placed] = first_touched(points[placed], area) >= 0
    if not placed.all():
        astray = listing(np.flatnonzero(~placed) + 1)
        raise refusal(
            place, f"feature {astray} has no geometry, or is outside the study area. Move or delete it."
        )
    named = describe_features(features, ReceptorSource(path=source.path, kind="buildings"), log)
    longitude, latitude = shapely.get_coordinates(points).T
    names = named["name"].fillna("feature " + named["feature"].astype("str"))
    return pd.DataFrame(
        {"candidate": names, "longitude": (longitude + 180) % 360 - 180, "latitude": latitude}
    )


def read_outline(file: Path, layer: str | None, where: str | None, log: IssueLog) -> np.ndarray:
    return read_polygons(file, _source(file, layer, where), log)


def _source(file: Path, layer: str | None, where: str | None) -> LayerSource:
    if not file.exists():
        raise refusal(Place(str(file)), "there is no such file. Check its path.")
    return LayerSource(path=str(file), layer=layer, where=where)


def grid(outline: np.ndarray | None, area: np.ndarray | None, spacing_m: float) -> pd.DataFrame:
    """Squares whose centres are in the outline and in the study area, each with its `cell`."""
    bounds = [polygons for polygons in (outline, area) if polygons is not None]
    if not bounds:
        raise InputRefusedError("--grid needs an area, and the study has none. Give one with --within.")
    west, south, east, north = extent(bounds[0])
    local = CRS(
        proj="laea", lon_0=((west + east) / 2 + 180) % 360 - 180, lat_0=(south + north) / 2, datum="WGS84"
    )
    to_globe = transformer(local).transform
    x, y = to_globe(*shapely.get_coordinates(bounds[0]).T, direction="INVERSE")
    too_fine = (
        f"--grid {spacing_m:g} gives more than {MOST_CANDIDATES:,} places. Widen it, or narrow the area with"
        " --within."
    )
    if (
        np.ptp(x) * np.ptp(y) / spacing_m**2 > 40 * MOST_CANDIDATES
        or max(np.ptp(x), np.ptp(y)) / spacing_m > MOST_CANDIDATES
    ):
        raise InputRefusedError(too_fine)
    across, down = np.arange(x.min(), x.max(), spacing_m), np.arange(y.max(), y.min(), -spacing_m)
    column, row = (axis.ravel() for axis in np.meshgrid(np.arange(len(across)), np.arange(len(down))))
    longitude, latitude = to_globe(across[column] + spacing_m / 2, down[row] - spacing_m / 2)
    kept = np.all([touch_any(longitude, latitude, polygons) for polygons in bounds], axis=0)
    if not kept.any():
        raise InputRefusedError(
            f"--grid {spacing_m:g} has no place inside the study area. Narrow it, or check --within."
        )
    if kept.sum() > MOST_CANDIDATES:
        raise InputRefusedError(too_fine)
    column, row, longitude = column[kept], row[kept], longitude[kept]
    corners = to_globe(
        across[column, None] + spacing_m * np.array([0, 0, 1, 1]),
        down[row, None] - spacing_m * np.array([0, 1, 1, 0]),
    )
    whole = longitude[:, None] + (corners[0] - longitude[:, None] + 180) % 360 - 180
    return pd.DataFrame(
        {
            "candidate": [
                f"row {down + 1}, column {along + 1}" for down, along in zip(row, column, strict=True)
            ],
            "longitude": longitude,
            "latitude": latitude[kept],
            "cell": shapely.polygons(np.stack([whole, corners[1]], axis=-1)),
        }
    )
