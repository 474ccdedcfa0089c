"""The receptor's view: which sites reach each feature, and the region's totals."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...expectations.results.footprints import ANY_EFFECT
from ...expectations.vocabularies import EFFECT
from ..identifiers import among
from ..read.layers import Layer
from ..spatial.circles import Circles
from ..spatial.geodesy import distance_m
from ..spatial.reach import Ground, circles_at
from .sites import COUNTED_KINDS, count_columns, widest

FEW = 3


class Exposure(NamedTuple):
    features: pd.DataFrame
    sites: pd.DataFrame
    totals: pd.DataFrame


def expose(footprints: pd.DataFrame, stocked: pd.Series, ground: Ground) -> Exposure:
    """`stocked` says of each establishment in scope whether it has an inventory."""
    rows = {effect: footprints[footprints["effect"] == effect] for effect in EFFECT.values}
    rows[ANY_EFFECT] = footprints
    drawn = {effect: widest(table) for effect, table in rows.items()}
    circles = {effect: circles_at(table, table["radius_m"].to_numpy()) for effect, table in drawn.items()}
    views = {
        layer.name: _view(layer, ground, circles, drawn[ANY_EFFECT])
        for layer in ground.of_kind("population", *COUNTED_KINDS)
    }

    def total(effect: str) -> dict[str, object]:
        open_ended = among(stocked.index, rows[effect]["establishment_id"][~rows[effect]["complete"]])
        people = [
            sum(views[layer.name][0][f"people_{effect}"].sum() for layer in census.layers)
            for census in ground.censuses
        ]
        ecosystem = ground.ecosystem and ground.ecosystem[0]
        return {
            "effect": effect,
            "sites": len(drawn[effect]),
            "sites_unknown": (~stocked | open_ended).sum(),
            "people": max(people, default=np.nan),
            "ecosystem_area_km2": (
                ecosystem.share_in_any(circles[effect]) @ ecosystem.area_m2 / 1e6 if ecosystem else np.nan
            ),
            **{
                column: (views[layer.name][0][f"sites_{effect}"] > 0).sum()
                for column, layer in count_columns(ground).items()
            },
        }

    features, sites = (
        pd.concat([view[part] for view in views.values()] or [pd.DataFrame()]) for part in (0, 1)
    )
    names = {f"sites_{ANY_EFFECT}": "sites", f"people_{ANY_EFFECT}": "people_in_reach"}
    return Exposure(features.rename(columns=names), sites, pd.DataFrame(map(total, rows)))


def _view(
    layer: Layer, ground: Ground, circles: dict[str, Circles], longest: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    index, features = ground.index(layer), layer.features
    table = features[["feature", "name", "geometry"]].assign(
        layer=layer.name,
        kind=layer.kind,
        longitude=(index.middles[:, 0] + 180) % 360 - 180,
        latitude=index.middles[:, 1],
        people=features["count"],
    )
    for effect in EFFECT.values:
        table[f"sites_{effect}"] = index.tally(circles[effect]).of_shapes
    _, table[f"sites_{ANY_EFFECT}"], deepest = index.tally(circles[ANY_EFFECT], FEW)
    if layer.kind == "population" and layer.counted:
        for effect, its_circles in circles.items():
            table[f"people_{effect}"] = table["people"] * index.share_in_any(its_circles)

    # A grid's patches of no data are no one's home.
    listed = (features["receptor"] | (features["count"] == 0)).to_numpy()
    feature, rank = np.nonzero((deepest >= 0) & listed[:, None])
    sites = longest.iloc[deepest[feature, rank]].reset_index()
    sites = sites[["establishment_id", "effect", "chemical", "radius_m"]].assign(
        layer=layer.name,
        feature=features["feature"].to_numpy()[feature],
        rank=rank + 1,
        distance_m=distance_m(index.middles[feature], sites[["longitude", "latitude"]].to_numpy()).round(3),
    )
    return table[listed], sites
