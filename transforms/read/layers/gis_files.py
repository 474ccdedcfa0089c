"""A GIS file as a GeoDataFrame in a known coordinate system."""

import json
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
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
from ...study.language import tr
from ...study.paths import for_gdal
from ...study.study_file import LayerSource
from ..cells import cells_of
from ..coordinate_systems import settled_crs
from ..files import check_file
from ..filters import kept_by
from ..tables.table_files import ENDINGS
from .offline import offline, refuse_remote_sources
from .shapefiles import BYTES_AS_TEXT, datasets_in, decode_attributes, file_of, parts_of, stated_encoding
from .table_layers import read_table_layer
from .whole_files import refuse_cut_off, refuse_uneven_parts

_OPEN_OPTIONS = {".gml": {"DOWNLOAD_SCHEMA": "NO", "WRITE_GFS": "NO"}}
_SHAPEFILE = (".shp", ".shx", ".dbf")


def _is_geoparquet(path: Path) -> bool:
    try:
        return path.is_file() and "primary_column" in json.loads(
            (pq.read_schema(path).metadata or {}).get(b"geo", "{}")
        )
    except (pa.ArrowException, OSError, ValueError):
        return False


def is_gis(path: Path) -> bool:
    return _is_geoparquet(path) or path.suffix.lower() not in ENDINGS


def _is_table(path: Path) -> bool:
    """A download may be GeoJSON or a GeoPackage under any name."""
    if is_gis(path) or not path.is_file():
        return False
    with path.open("rb") as file:
        return not file.read(100).lstrip(b"\xef\xbb\xbf \t\r\n").startswith((b"{", b"<", b"SQLite", b"fgb"))


@contextmanager
def _reading(place: Place) -> Iterator[None]:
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
        NotImplementedError,
        ValueError,
        LookupError,
        OSError,
    ) as error:
        advice = tr("it cannot be read as a GIS layer. Export it again as a GeoPackage.")
        raise unreadable(place, f"{advice} ({str(error).split(';')[0]})") from error


def read_features(path: Path, source: LayerSource, log: IssueLog) -> tuple[gpd.GeoDataFrame, np.ndarray]:
    """Every feature, flat and in file order, and which of them `where` keeps."""
    place = Place(source.path, source.layer)
    with _reading(place):
        is_table = _is_table(path)
    features = read_table_layer(path, source, log) if is_table else _read_gis(path, source, place, log)
    features = features.set_geometry(shapely.force_2d(features.geometry.to_numpy()), crs=features.crs)
    bounds = shapely.bounds(features.geometry.to_numpy())
    crs = settled_crs(features.crs, source.crs, bounds, place, log)
    features = features.set_crs(crs, allow_override=True)
    if not source.where:
        return features, np.ones(len(features), dtype=bool)
    names = [str(name) for name in features.columns if name != features.geometry.name]
    numbers = np.arange(1, len(features) + 1)
    return features, kept_by(source, names, lambda name: cells_of(features[name]), numbers, place, log)


def layers_in(path: Path, written: str) -> list[str | None]:
    """What `layer` could name. A file of one layer needs no name."""
    with _reading(place := Place(written)):
        members = check_file(path, "bytes in a GIS file", place)
        if _is_geoparquet(path):
            return [None]
        refuse_remote_sources(path, place)
        with for_gdal(path) as plain, offline():
            names: list[str | None] = [*_layers(datasets_in(plain, members, place))]
    return [None] if len(names) == 1 else names


def _read_gis(path: Path, source: LayerSource, place: Place, log: IssueLog) -> gpd.GeoDataFrame:
    with _reading(place):
        members = check_file(path, "bytes in a GIS file", place)
        if _is_geoparquet(path):
            return _geoparquet(path, place)
        refuse_remote_sources(path, place)
        with for_gdal(path) as plain, offline() as asked:
            features = _through_gdal(plain, members, source, place, log)
    if asked and not source.crs:
        # GDAL has taken it for WGS 84.
        code = re.search(r"(?i)epsg\W+(?:0/)?(\d{4,6})", asked[0])
        raise refusal(
            place,
            tr(
                'it links to "{address}", as for its coordinate system, and nothing is fetched. Give that'
                ' system in the study, as crs = "EPSG:{code}".',
                address=asked[0],
                code=code[1] if code else "...",
            ),
        )
    return features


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
    parts = parts_of(path, dataset, layer) if is_shapefile else {}
    if set(_SHAPEFILE) <= set(parts):
        refuse_uneven_parts({ending: parts[ending] for ending in _SHAPEFILE}, place)
    encoding = BYTES_AS_TEXT if is_shapefile else source.encoding
    features = pyogrio.read_dataframe(
        dataset, layer=layer, encoding=encoding, on_invalid="fix", fid_as_index=True, **options
    )
    if not isinstance(features, gpd.GeoDataFrame):
        raise refusal(place, tr("it has no geometry. Give a GIS file, or a table with coordinates."))
    if is_shapefile:
        stated = (info["layer_metadata"] or {}).get("SOURCE_ENCODING") or stated_encoding(parts)
        decode_attributes(features, stated, source.encoding, place, log)
    elif (file := file_of(path, dataset)).is_file():
        refuse_cut_off(file, len(features), place)
    # A GeoPackage may keep the user's own IDs as its key.
    own_key = info["fid_column"] not in ("", "fid", "FID", *features.columns)
    return features.rename_axis(info["fid_column"]).reset_index(drop=not own_key)


def _layers(datasets: list[str]) -> dict[str, tuple[str, str]]:
    layers = {}
    for dataset in datasets:
        for name, geometry in pyogrio.list_layers(dataset):
            if geometry:
                # Two folders of an archive may hold files of one name.
                layers[f"{name} ({len(layers) + 1})" if name in layers else name] = dataset, name
    return layers


def _choose_layer(datasets: list[str], source: LayerSource, place: Place) -> tuple[str, str]:
    layers = _layers(datasets)
    if not layers:
        raise refusal(
            place, tr("it holds no layer with geometry. Give a GIS file of points, lines or polygons.")
        )
    chosen = source.layer or next(iter(layers))
    if source.layer is None and len(layers) > 1:
        raise refusal(
            place,
            tr(
                'it holds the layers {layers}. Name one in the study, as layer = "{chosen}", and list the'
                " file again for each other that you need.",
                layers=listing(layers),
                chosen=chosen,
            ),
        )
    if chosen not in layers:
        raise refusal(
            Place(source.path),
            tr('it has no layer "{name}"; it has {layers}.', name=chosen, layers=listing(layers))
            + did_you_mean(chosen, layers),
        )
    return layers[chosen]
