"""What the page's script shows: the list, the map and the cards. A large study has less detail."""

import json
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from ....engines.arrays import settled
from ....expectations.results.screening import BOUNDS, SCREENING
from ....expectations.vocabularies import RATING
from ...explain.explanation import explain
from ...explain.records import Records
from ...geometry.degrees import extent, points_at
from ...study.identifiers import positions
from ...words import colours
from ...words.wording import label
from .source import Source, may_be_higher

MOST_SITES, MOST_CARDS, MOST_WANTED_CARDS = 100_000, 1_000, 200
_TEXTS = ["establishment_id", "name", "sector", "zone", "status", *colours.CLASSES]
_WHOLE = ["priority_rank", "priority_rank_p05", "priority_rank_p95", "people_in_reach"]
_FIGURES = ["hca_rating", "ahi_uncapped", "eri"]
_DEGREE_PLACES = 5


class Explorer(NamedTuple):
    data: dict[str, Any]
    left_out: list[str]


def gather_explorer(source: Source) -> Explorer:
    """A site whose data is most wanted has a card too, though it may have no rank."""
    everyone = source.sites
    asked = source.run.table("data_wanted", ["establishment_id"])[0].drop_null()[:MOST_WANTED_CARDS]
    wanted = everyone["establishment_id"].isin(asked.to_pylist())
    listed = pd.Index(everyone["establishment_id"][(everyone.index < MOST_SITES) | wanted])
    sites = source.run.frame("screening", SCREENING.names, listed)
    carded = everyone["establishment_id"][(everyone.index < MOST_CARDS) | wanted].tolist()
    placed = sites.dropna(subset="longitude")
    bounds = extent(points_at(placed["longitude"], placed["latitude"])) if len(placed) else None
    middle = (bounds[0] + bounds[2]) / 2 if bounds else 0
    backdrop = source.run.table("backdrop")
    data = {
        "sites": _columns(sites, source, middle),
        "cards": {site: _card(records) for site, records in source.records(carded).items()},
        "backdrop": _features(backdrop, middle),
        "bounds": bounds,
        "ranked": source.summary["ranked"],
        "top": source.top,
        "looks": _looks(source.top),
    }
    left_out = []
    if len(sites) < len(everyone):
        left_out += [
            f"The list and the map hold the first {MOST_SITES:,} of {len(everyone):,} establishments."
        ]
    if len(carded) < len(sites):
        left_out += [
            f"Full cards are given for the first {MOST_CARDS:,} and for those whose data is most wanted."
            " hazscreen explain has the rest."
        ]
    if unplaced := len(sites) - len(placed):
        left_out += [f"Sites with no position, and so not on the map: {unplaced:,}."]
    layers = backdrop.group_by(["layer", "layer_features"], use_threads=False).aggregate([("kind", "count")])
    left_out += [
        f"The map has {row['kind_count']:,} of the {row['layer_features']:,} features of {row['layer']}."
        for row in layers.to_pylist()
        if row["kind_count"] < row["layer_features"]
    ]
    return Explorer(data, left_out)


def _listed(values: Any, kind: pa.DataType | None = None) -> list[Any]:
    return pa.array(values, kind, from_pandas=True).to_pylist()


def _turns(longitude: Any, middle: float) -> Any:
    """What to add so that a study across the antimeridian stays in one piece."""
    return 360 * np.round((middle - longitude) / 360)


def _columns(sites: pd.DataFrame, source: Source, middle: float) -> dict[str, list[Any]]:
    footprints = source.footprints(sites)
    at = positions(footprints["establishment_id"], sites["establishment_id"])
    footprints = footprints.assign(at=at)
    columns = {name: _listed(sites[name]) for name in _TEXTS}
    whole = {name: sites[name].astype(float) for name in _WHOLE}
    for effect in colours.EFFECTS:
        own = footprints[footprints["effect"] == effect].set_index("at")
        whole[effect] = own["radius_m"].reindex(range(len(sites)))
    columns |= {name: _listed(values.round(), pa.int64()) for name, values in whole.items()}
    columns |= {name: _listed(settled(sites[name], 6)) for name in _FIGURES}
    for name, values in may_be_higher(sites, footprints).items():
        columns[f"{str(name).lower()}_open"] = values.astype(int).tolist()
    longitude = sites["longitude"] + _turns(sites["longitude"], middle)
    return columns | {
        "longitude": _listed(longitude.round(_DEGREE_PLACES)),
        "latitude": _listed(sites["latitude"].round(_DEGREE_PLACES)),
    }


def _card(records: Records) -> dict[str, Any]:
    return {
        "parts": [part._asdict() for part in explain(records)],
        "triangle": [records.site[f"r_{bound}"] for bound in BOUNDS],
        "history": [
            [f"{row['published_at']:%Y-%m-%d}", row["priority_rank"]] for row in records.tables["history"]
        ],
    }


def _features(backdrop: pa.Table, middle: float) -> dict[str, Any]:
    shapes = shapely.from_wkb(backdrop["geometry"].to_numpy()) if len(backdrop) else np.empty(0, dtype=object)
    points, shape = shapely.get_coordinates(shapes, return_index=True)
    points[:, 0] += _turns(shapely.bounds(shapes)[:, 0], middle)[shape]
    shapes = shapely.set_coordinates(shapes, points.round(_DEGREE_PLACES))
    features = [
        {
            "type": "Feature",
            "geometry": json.loads(geometry),
            "properties": {
                "kind": row["kind"],
                "level": RATING.values.index(row["sensitivity"]),
                "name": f"{row['name']} ({row['layer']})" if row["name"] else row["layer"],
            },
        }
        for geometry, row in zip(
            shapely.to_geojson(shapes),
            backdrop.select(["layer", "kind", "name", "sensitivity"]).to_pylist(),
            strict=True,
        )
    ]
    return {"type": "FeatureCollection", "features": features}


def _looks(top: int) -> dict[str, Any]:
    own = {"first": f"the first {top:,}", "top_class": "an index in its top class", "other": "the others"}
    classes = {
        column: {
            value: look._asdict() | {"label": own.get(value, label(value))} for value, look in looks.items()
        }
        for column, looks in (colours.CLASSES | {"priority": colours.PRIORITY}).items()
    }
    return {
        "classes": classes,
        "unknown": colours.UNKNOWN._asdict() | {"label": "unknown"},
        "outline": colours.OUTLINE,
        "effects": colours.EFFECTS,
        "receptors": colours.RECEPTORS,
    }
