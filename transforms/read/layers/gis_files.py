"""A GIS file as a GeoDataFrame in a known coordinate system."""

import json
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path, PurePosixPath
from typing import Any

import geopandas as gpd
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from shapely.errors import ShapelyError

from ...study import limits
from ...study.issues import InputRefusedError, IssueLog, Place, did_you_mean, listing, refusal, unreadable
from ...study.study_file import LayerSource
from ..files import check_file
from .coordinate_systems import settled_crs
from .shapefiles import BYTES_AS_TEXT, datasets_in, decode_attributes

_OPEN_OPTIONS = {
    ".csv": {
        "X_POSSIBLE_NAMES": "lon,long,lng,longitude,x,kinh độ,Kinh độ",
        "Y_POSSIBLE_NAMES": "lat,latitude,y,vĩ độ,Vĩ độ",
    },
    ".gml": {"DOWNLOAD_SCHEMA": "NO", "WRITE_GFS": "NO"},
}


def is_geoparquet(path: Path) -> bool:
    try:
        return path.is_file() and "primary_column" in json.loads(
            (pq.read_schema(path).metadata or {}).get(b"geo", "{}")
        )
    except (pa.ArrowException, OSError, ValueError):
        return False


@contextmanager
def _gdal(
    place: Place, advice: str, fault: Callable[[Place, str], InputRefusedError] = refusal
) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            # GDAL's remarks on rings, measures and file endings; the geometries are checked afterwards.
            warnings.simplefilter("ignore")
            yield
    except InputRefusedError:
        raise
    except (
        DataSourceError,
        DataLayerError,
        pa.ArrowException,
        ShapelyError,
        zipfile.BadZipFile,
        ValueError,
        LookupError,
        OSError,
    ) as error:
        raise fault(place, f"{advice} ({str(error).split(';')[0]})") from error


def read_features(path: Path, source: LayerSource, log: IssueLog) -> tuple[gpd.GeoDataFrame, np.ndarray]:
    """Every feature, flat and in file order, and which of them `where` keeps."""
    place = Place(source.path, source.layer)
    with _gdal(place, "it cannot be read as a GIS layer. Export it again as a GeoPackage.", unreadable):
        members = check_file(path, "bytes in a GIS file", place)
        features = (
            _geoparquet(path, place)
            if is_geoparquet(path)
            else _through_gdal(path, members, source, place, log)
        )
    features = features.set_geometry(shapely.force_2d(features.geometry.to_numpy()), crs=features.crs)
    bounds = shapely.bounds(features.geometry.to_numpy())
    features = features.set_crs(settled_crs(features.crs, source.crs, bounds, place), allow_override=True)
    if not source.where:
        return features, np.ones(len(features), dtype=bool)
    columns = listing(features.columns.drop(features.geometry.name))
    with _gdal(
        place,
        f'where = "{source.where}" cannot be applied. Put text in single quotes; the columns are {columns}.',
    ):
        return features, _matching(features, source.where)


def _geoparquet(path: Path, place: Place) -> gpd.GeoDataFrame:
    limits.check("features", pq.read_metadata(path).num_rows, place)
    features = gpd.read_parquet(path)
    return features.reset_index(drop=not any(isinstance(name, str) for name in features.index.names))


def _through_gdal(
    path: Path, members: list[str] | None, source: LayerSource, place: Place, log: IssueLog
) -> gpd.GeoDataFrame:
    dataset, layer = _choose_layer(datasets_in(path, members, place), source, place)
    options: dict[str, Any] = _OPEN_OPTIONS.get(PurePosixPath(dataset).suffix.lower(), {})
    info = pyogrio.read_info(dataset, layer=layer, **options)
    limits.check("features", info["features"], place)
    is_shapefile = info["driver"] == "ESRI Shapefile"
    encoding = BYTES_AS_TEXT if is_shapefile else source.encoding
    features = pyogrio.read_dataframe(
        dataset, layer=layer, encoding=encoding, on_invalid="fix", fid_as_index=True, **options
    )
    if not isinstance(features, gpd.GeoDataFrame):
        raise refusal(
            place,
            "it has no geometry. Give a GIS file, or a CSV file with the columns longitude and latitude.",
        )
    if is_shapefile:
        stated = (info["layer_metadata"] or {}).get("SOURCE_ENCODING") or _stated_encoding(path, dataset)
        decode_attributes(features, stated, source.encoding, place, log)
    # A GeoPackage may keep the user's own IDs as its key.
    own_key = info["fid_column"] not in ("", "fid", "FID", *features.columns)
    return features.rename_axis(info["fid_column"]).reset_index(drop=not own_key)


def _stated_encoding(path: Path, dataset: str) -> str | None:
    """What the .cpg file says, where a bare 1258 is a Windows code page."""
    stem = PurePosixPath(dataset.replace("\\", "/")).stem.lower()
    folder: Any = (
        zipfile.Path(path, dataset.removeprefix(f"/vsizip/{path.as_posix()}/")).parent
        if dataset.startswith("/vsizip/")
        else Path(dataset).parent
    )
    found = next((file for file in folder.iterdir() if file.name.lower() == f"{stem}.cpg"), None)
    stated = found.read_bytes().decode("ascii", "ignore").strip().removeprefix("ANSI ") if found else None
    return f"cp{stated}" if stated and stated.isdigit() else stated


def _choose_layer(datasets: list[str], source: LayerSource, place: Place) -> tuple[str, str]:
    layers = {}
    for dataset in datasets:
        for name, geometry in pyogrio.list_layers(dataset):
            if geometry or dataset.lower().endswith(".csv"):
                # Two folders of an archive may hold files of one name.
                layers[f"{name} ({len(layers) + 1})" if name in layers else name] = dataset, name
    if not layers:
        raise refusal(place, "it holds no layer with geometry. Give a GIS file of points, lines or polygons.")
    chosen = source.layer or next(iter(layers))
    if source.layer is None and len(layers) > 1:
        raise refusal(
            place,
            f'it holds the layers {listing(layers)}. Name one in the study, as layer = "{chosen}", and list'
            " the file again for each other that you need.",
        )
    if chosen not in layers:
        raise refusal(
            Place(source.path),
            f'it has no layer "{chosen}"; it has {listing(layers)}.{did_you_mean(chosen, layers)}',
        )
    return layers[chosen]


def _matching(features: gpd.GeoDataFrame, where: str) -> np.ndarray:
    """The attributes go through one format, so that a filter means the same whatever the file's."""
    copy = BytesIO()
    attributes = features.drop(columns=features.geometry.name)
    named = [name for name in attributes.columns if str(name).casefold() in where.casefold()]
    pyogrio.write_dataframe(
        attributes[named].assign(_row=0),
        copy,
        driver="GPKG",
        layer="features",
        layer_options={"FID": "_position"},
    )
    found = pyogrio.read_dataframe(copy, where=where, read_geometry=False, fid_as_index=True)
    return np.isin(np.arange(1, len(features) + 1), found.index)
