"""A GIS file as a GeoDataFrame in a known coordinate system."""

import json
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS
from pyproj.exceptions import CRSError

from ..issues import InputRefusedError, Place, did_you_mean, listing, refusal
from ..study import LayerSource


def is_geoparquet(path: Path) -> bool:
    try:
        return path.is_file() and "primary_column" in json.loads(
            (pq.read_schema(path).metadata or {}).get(b"geo", "{}")
        )
    except (pa.ArrowException, OSError, ValueError):
        return False


def parse_crs(written: str | int, place: Place) -> CRS:
    try:
        crs = CRS.from_user_input(written)
    except CRSError as error:
        raise refusal(
            place, f'crs = "{written}" is not a coordinate system. Write it as "EPSG:4326".'
        ) from error
    return crs


@contextmanager
def _gdal(place: Place, advice: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            # GDAL's remarks on rings, measures and file endings; the geometries are checked afterwards.
            warnings.simplefilter("ignore")
            yield
    except InputRefusedError:
        raise
    except (DataSourceError, DataLayerError, pa.ArrowException, ValueError, LookupError, OSError) as error:
        raise refusal(place, f"{advice} ({str(error).split(';')[0]})") from error


def read_features(path: Path, source: LayerSource) -> tuple[gpd.GeoDataFrame, np.ndarray]:
    """Every feature, flat and in file order, and which of them `where` keeps."""
    place = Place(source.path, source.layer)
    layer = None
    with _gdal(place, "it cannot be read as a GIS layer. Export it again as a GeoPackage."):
        if is_geoparquet(path):
            features = gpd.read_parquet(path)
        else:
            layer = _choose_layer(path, source, place)
            features = pyogrio.read_dataframe(
                path, layer=layer, encoding=source.encoding, fid_as_index=True, on_invalid="fix"
            )
    kept = np.ones(len(features), dtype=bool)
    if source.where:
        columns = listing(features.columns.drop(features.geometry.name))
        with _gdal(
            place,
            f'where = "{source.where}" cannot be applied. Put text in single quotes; the columns are'
            f" {columns}.",
        ):
            kept = _matching(path, layer, features, source)
    if not any(isinstance(name, str) for name in features.index.names) or layer:
        features = features.reset_index(drop=True)
    else:
        features = features.reset_index()
    features = features.set_geometry(shapely.force_2d(features.geometry.to_numpy()), crs=features.crs)
    return features.set_crs(_crs(features, source, place), allow_override=True), kept


def _choose_layer(path: Path, source: LayerSource, place: Place) -> str:
    names = [name for name, geometry in pyogrio.list_layers(path) if geometry]
    if not names:
        raise refusal(place, "it holds no layer with geometry. Give a GIS file of points, lines or polygons.")
    if source.layer is None and len(names) > 1:
        raise refusal(
            place, f'it holds the layers {listing(names)}. Name one in the study, as layer = "{names[0]}".'
        )
    if source.layer is not None and source.layer not in names:
        raise refusal(
            Place(source.path),
            f'it has no layer "{source.layer}"; it has {listing(names)}.{did_you_mean(source.layer, names)}',
        )
    return source.layer or names[0]


def _matching(path: Path, layer: str | None, features: gpd.GeoDataFrame, source: LayerSource) -> np.ndarray:
    if layer is None:
        # GDAL's wheels do not read Parquet, so the attributes go through a format that it does.
        copy = BytesIO()
        attributes = features.drop(columns=features.geometry.name).reset_index(drop=True)
        pyogrio.write_dataframe(
            attributes, copy, driver="GPKG", layer="features", layer_options={"FID": "_position"}
        )
        found = pyogrio.read_dataframe(copy, where=source.where, read_geometry=False, fid_as_index=True)
        return np.isin(np.arange(1, len(features) + 1), found.index)
    found = pyogrio.read_dataframe(
        path,
        layer=layer,
        encoding=source.encoding,
        where=source.where,
        read_geometry=False,
        fid_as_index=True,
    )
    return features.index.isin(found.index)


def _crs(features: gpd.GeoDataFrame, source: LayerSource, place: Place) -> CRS:
    crs = parse_crs(source.crs, place) if source.crs else features.crs
    if crs is None or not (crs.is_geographic or crs.is_projected) or "undefined" in crs.name.casefold():
        raise refusal(
            place,
            "it does not say what its coordinate system is. Ask its maker, and give it in the study, as crs ="
            ' "EPSG:32648".',
        )
    if shapely.is_geometry(features.geometry.to_numpy()).any():
        west, south, east, north = features.total_bounds
        in_degrees = max(abs(west), abs(east)) <= 360 and max(abs(south), abs(north)) <= 90
        if in_degrees != crs.is_geographic and not np.isnan(west):
            looks = "degrees" if in_degrees else "not longitudes and latitudes"
            raise refusal(
                place,
                f"its coordinate system is {crs.name}, but its coordinates ({west:.7g}, {south:.7g}) are"
                f' {looks}. Give the right one in the study, as crs = "EPSG:...".',
            )
    return crs
