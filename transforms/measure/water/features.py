"""The features of all layers of one kind, as one table."""

import numpy as np
import pandas as pd
import shapely

from ...read.layers.surroundings import Layer
from ...study.study_file import RIVER_KEYS
from ...words.columns import feature_label

_COLUMNS = {"layer": "str", "feature": int, "name": "str", "geometry": object, "count": float}


def features_of(layers: list[Layer], kind: str, *keys: str) -> pd.DataFrame:
    """With a `label`, and a column for each of these keys of the layers in the study."""
    types = _COLUMNS | dict.fromkeys(RIVER_KEYS, float) | dict.fromkeys(keys, object)
    parts = [
        layer.features.assign(layer=layer.name, **{key: getattr(layer.source, key) for key in keys})
        for layer in layers
        if layer.kind == kind
    ]
    table = (pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()).reindex(columns=list(types))
    table = table.astype(types)
    return table.assign(label=feature_label(table["layer"], table["feature"], table["name"]))


def water_features(layers: list[Layer]) -> pd.DataFrame:
    """Each is a `body`: river, lake or estuary. A `directed` one is a line that is drawn with the flow."""
    table = features_of(layers, "water", "water_body", "drawn_downstream")
    shapes = table["geometry"].to_numpy()
    table["area"] = shapely.area(shapes) > 0
    by_default = pd.Series(np.where(table["flow_m3_s"].isna(), "lake", "river"), table.index)
    table["body"] = table["water_body"].fillna(by_default).where(table["area"], "river").astype("str")
    table["directed"] = table["drawn_downstream"].astype(bool) & ~table["area"] & (shapely.length(shapes) > 0)
    return table
