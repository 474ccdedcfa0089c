"""Receptor layers and the study area, checked and brought to longitude and latitude."""

from dataclasses import dataclass
from pathlib import PurePosixPath

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...engines.arrays import UNKNOWN, band
from ...expectations.vocabularies import RATING, RATING_OF_URBAN_GRADE, URBAN_GRADE
from ...expectations.words import key
from ..issues import IssueLog, Place, did_you_mean, listing, refusal
from ..spatial.degrees import box, extent, padded, polygons_of, to_degrees
from ..spatial.geodesy import area_m2
from ..study import RIVER_KEYS, LayerSource, ReceptorSource, Study
from .cells import choice, distinct, each, text
from .gis_files import read_features
from .numbers import marks_proved, read_number

COVERAGE_MARGIN_M = 2_000
AREA_MARGIN_M = 25_000
_MEDIUM = RATING.values.index("medium")


@dataclass
class Layer:
    name: str
    kind: str
    place: Place
    features: pd.DataFrame
    """`feature` (from 1), `name`, `geometry`, `count`, `level`, `basis`, and the river's measures.

    `level` is the sensitivity, from 0 to 4. A feature with no people is kept for its area, with
    `receptor` false.
    """
    extent: tuple[float, float, float, float]
    coverage: np.ndarray | None
    """Polygons where the layer is complete; None if that is everywhere."""
    counted: bool


@dataclass
class Surroundings:
    layers: list[Layer]
    area: np.ndarray | None
    """The study area's polygons; None if the study has neither an area nor a layer."""


def read_surroundings(study: Study, log: IssueLog) -> Surroundings:
    """A layer that cannot be read leaves its refusal in the log."""
    layers: list[Layer] = []
    for source in study.receptors:
        with log.deferring():
            layer = _read_layer(study, source, log)
            if any(layer.name == other.name for other in layers):
                layer.name += f" ({len(layers) + 1})"
            layers.append(layer)
    area = None
    if study.area:
        with log.deferring():
            area = _read_polygons(study, study.area)
    elif layers:
        area = np.array(
            [box(extent(np.array([box(padded(layer.extent, AREA_MARGIN_M)) for layer in layers])))]
        )
    return Surroundings(layers, area)


def _read_polygons(study: Study, source: LayerSource) -> np.ndarray:
    features, kept = read_features(study.find(source.path), source)
    polygons, _ = polygons_of(to_degrees(features.geometry[kept], Place(source.path)))
    if not len(polygons):
        raise refusal(
            Place(source.path, source.layer), "it has no polygons. Give the area's outline as a polygon."
        )
    return polygons


def _read_layer(study: Study, source: ReceptorSource, log: IssueLog) -> Layer:
    place = Place(source.path, source.layer)
    read, kept = read_features(study.find(source.path), source)
    geometry = to_degrees(read.geometry, place)
    present = shapely.is_geometry(geometry) & ~shapely.is_empty(geometry)
    if not (kept & present).any():
        cause = (
            f'where = "{source.where}" keeps no feature'
            if present.any()
            else "it has no feature with a geometry"
        )
        raise refusal(place, f"{cause}. Correct it, or remove the layer from the study.")
    numbers = np.arange(1, len(read) + 1)
    log.add(
        "warning",
        "features without geometry",
        "This feature has no geometry and was left out. Draw it, or delete it.",
        place,
        row=numbers[kept & ~present],
    )
    invalid = kept & present & ~shapely.is_valid(read.geometry.to_numpy())
    if invalid.any():
        log.add(
            "info",
            "geometries repaired",
            f"{invalid.sum()} invalid geometries were repaired: features {listing(numbers[invalid])}.",
            place,
        )

    read = read[kept & present]
    features = pd.DataFrame({"feature": numbers[kept & present], "geometry": geometry[kept & present]})
    name_column = source.name_column or next(
        (column for column in read.columns if key(str(column)) in ("name", "ten")), None
    )
    features["name"] = pd.array(each(_cells(read, name_column, place), text), dtype="str")
    features["count"] = _amounts(read, source.count_column, place, log)
    features["receptor"] = (features["count"] != 0) | (source.kind != "population")
    for measure in RIVER_KEYS:
        given = getattr(source, measure)
        values = (
            _amounts(read, given, place, log)
            if isinstance(given, str)
            else np.full(len(read), given or np.nan)
        )
        features[measure] = np.where(values > 0, values, np.nan)
    _rate(features, read, source, study, log)
    # The whole file shows where its maker looked, whatever `where` keeps.
    bounds = extent(geometry[present])
    name = source.name or source.layer or PurePosixPath(source.path.replace("\\", "/")).stem
    return Layer(
        name,
        source.kind,
        place,
        features,
        bounds,
        _coverage(study, source, features, bounds),
        bool(source.count_column),
    )


def _cells(read: gpd.GeoDataFrame, column: str | None, place: Place) -> np.ndarray:
    if column is None:
        return np.full(len(read), None, dtype=object)
    names = [str(name) for name in read.columns if name != read.geometry.name]
    found = [column] if column in names else [name for name in names if key(name) == key(column)]
    if len(found) != 1:
        raise refusal(
            place, f'it has no column "{column}"; it has {listing(names)}.{did_you_mean(column, names)}'
        )
    values = read[found[0]]
    return values.astype(object).where(values.notna(), None).to_numpy()


def _amounts(read: gpd.GeoDataFrame, column: str | None, place: Place, log: IssueLog) -> np.ndarray:
    """A column of counts or measures, with NaN for a blank, a negative code such as -999, or other text."""
    cells = _cells(read, column, place)
    codes, values = distinct(cells)
    readings = [read_number(value) for value in values]
    marks = marks_proved(readings)
    mark = marks.pop() if len(marks) == 1 else None
    amounts = np.array([np.nan if reading.suffix else reading.value(mark) for reading in readings])[codes]
    unknown = ~(amounts >= 0)
    if column and unknown.all():
        raise refusal(place, "it holds no usable numbers. Name a numeric column.", column)
    if column:
        message = (
            "This is not a plain number of 0 or more, so it counts as unknown. Enter the figure if it is"
            " known."
        )
        log.add(
            "warning",
            "unknown values in layers",
            message,
            place,
            row=read.index[unknown] + 1,
            column=column,
            value=each(cells[unknown], text),
        )
    return np.where(unknown, np.nan, amounts)


def _rate(
    features: pd.DataFrame, read: gpd.GeoDataFrame, source: ReceptorSource, study: Study, log: IssueLog
) -> None:
    """Sensitivity from the feature's own rating, else the layer's, else its density, else medium."""
    place = Place(source.path, source.layer)
    grades = {spelling: RATING_OF_URBAN_GRADE[grade] for spelling, grade in URBAN_GRADE.by_key.items()}
    words = (grades if source.kind == "population" else {}) | RATING.by_key
    for given in (source.sensitivity, *source.values.values()):
        if given is not None and key(given) not in words:
            raise refusal(
                place, f'the study gives it "{given}", which is not a rating. Use {", ".join(RATING.values)}.'
            )
    words |= {key(word): words[key(meaning)] for word, meaning in source.values.items()}

    own = each(_cells(read, source.sensitivity_column, place), lambda cell: choice(cell, RATING, words))
    level = pd.Index(RATING.values).get_indexer(own)
    if (strange := pd.notna(own) & (level == UNKNOWN)).any():
        raise refusal(
            place,
            f"{listing(pd.unique(own[strange]))} is not a rating (feature"
            f" {features['feature'][strange].iloc[0]}). "
            f'Use {", ".join(RATING.values)}, or map it under this layer, as values = {{ "{own[strange][0]}"'
            ' = "high" }.',
            source.sensitivity_column,
        )
    if source.sensitivity:
        level = np.where(level == UNKNOWN, RATING.values.index(words[key(source.sensitivity)]), level)
    basis = np.where(level == UNKNOWN, "assumed", "surveyed")
    if source.kind == "population" and source.count_column:
        km2 = area_m2(features["geometry"].to_numpy()) / 1e6
        density = features["count"].to_numpy() / np.where(km2 > 0, km2, np.nan)
        by_density = band(density, study.hca.density_bands_per_km2, upper_included=False)
        basis = np.where((level == UNKNOWN) & (by_density != UNKNOWN), "measured", basis)
        level = np.where(level == UNKNOWN, by_density, level)
    if source.sensitivity_column:
        message = (
            "This feature has no rating, so medium was assumed. Rate it, or give the layer a sensitivity."
        )
        log.add(
            "warning",
            "unknown values in layers",
            message,
            place,
            row=features["feature"][level == UNKNOWN],
            column=source.sensitivity_column,
        )
    features["level"] = np.where(level == UNKNOWN, _MEDIUM, level)
    features["basis"] = basis


def _coverage(
    study: Study, source: ReceptorSource, features: pd.DataFrame, bounds: tuple[float, float, float, float]
) -> np.ndarray | None:
    place = Place(source.path, source.layer)
    match source.coverage:
        case "everywhere":
            return None
        case "extent":
            return np.array([box(padded(bounds, COVERAGE_MARGIN_M))])
        case "features":
            polygons, _ = polygons_of(features["geometry"].to_numpy())
            if not len(polygons):
                raise refusal(
                    place, 'coverage = "features" needs a layer of polygons. Remove it, or give a file.'
                )
            return polygons
        case str(path):
            return _read_polygons(study, LayerSource(path=path))
        case (west, south, east, north):
            if not (-90 <= south < north <= 90 and max(abs(west), abs(east)) <= 180 and west != east):
                raise refusal(place, "its coverage must be [west, south, east, north], in degrees.")
            return np.array([box((west, south, east + 360 * (east < west), north))])
