"""The intakes and designated areas, each on the reach or lake that it draws from or lies by."""

from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from ....engines.arrays import Floats
from ...geometry.degrees import points_at
from ...geometry.nearest import NearestIndex
from ...geometry.outlines import area_m2
from ...read.layers.surroundings import Layer
from ...study.issues import IssueLog
from ...study.language import marked, tr
from .features import features_of
from .network import NONE, Network


class Uses:
    """`intakes` has the columns of `Network.enter`. `by_reaches` pairs an `area` with a `reach`, and
    `in_lakes` with a `lake`, their overlap and its `part_m2`."""

    def __init__(self, network: Network, layers: list[Layer], log: IssueLog) -> None:
        self.network = network
        self.intakes = _intakes(network, layers, log)
        areas, reaches = network.areas, network.reaches[network.reaches["lake"] == NONE]
        middles = network.point_on(reaches.index.to_numpy(), reaches["length_m"].to_numpy() / 2)
        area, reach = shapely.STRtree(points_at(*middles.T)).query(
            areas["banks"].to_numpy(), predicate="intersects"
        )
        self.by_reaches = pd.DataFrame({"area": area, "reach": reaches.index[reach]})

        shapes, lakes = areas["geometry"].to_numpy(), network.lakes["geometry"].to_numpy()
        lake, area = shapely.STRtree(areas["banks"].to_numpy()).query(lakes, predicate="intersects")
        overlap = shapely.intersection(shapes[area], lakes[lake])
        # An area that ends at the shore has only the water just beside it.
        beside = shapely.area(overlap) == 0
        overlap[beside] = shapely.intersection(areas["banks"].to_numpy()[area[beside]], lakes[lake[beside]])
        in_lakes = pd.DataFrame({"area": area, "lake": lake, "overlap": overlap, "part_m2": area_m2(overlap)})
        self.in_lakes = in_lakes[in_lakes["part_m2"] > 0]

    @cached_property
    def _unfollowed(self) -> dict[tuple[str, bool], NearestIndex]:
        features, areas = self.network.features, self.network.areas
        area, water = shapely.STRtree(features["geometry"].to_numpy()).query(
            areas["banks"].to_numpy(), predicate="intersects"
        )
        loose = ((features["body"] == "river") & ~features["directed"]).to_numpy()[water]
        on_the_map = (self.intakes["lake"] != NONE) | (self.intakes["reach"] != NONE)
        groups = {
            ("intake", False): self.intakes["geometry"],
            ("intake", True): self.intakes["geometry"][~on_the_map],
            ("ecosystem", False): areas["geometry"].iloc[np.unique(area)],
            ("ecosystem", True): areas["geometry"].iloc[np.unique(area[loose])],
        }
        return {name: NearestIndex(shapes.to_numpy()) for name, shapes in groups.items() if len(shapes)}

    def nearest_unfollowed_m(self, kind: str, sites: np.ndarray, followed: np.ndarray) -> Floats:
        """From each site to the nearest use that its spill might reach unseen; infinite if there is none.

        That is any use of water, or for a spill that was `followed`, one of a river with no direction.
        """
        metres = np.full(len(sites), np.inf)
        for was_followed in (False, True):
            if (index := self._unfollowed.get((kind, was_followed))) and (
                rows := followed == was_followed
            ).any():
                metres[rows] = index.query(sites[rows])[0]
        return metres


def _intakes(network: Network, layers: list[Layer], log: IssueLog) -> pd.DataFrame:
    intakes, water = features_of(layers, "intake"), network.features["geometry"].to_numpy()
    shapes, within = intakes["geometry"].to_numpy(), network.settings.intake_within_m
    metres, feature = np.full(len(shapes), np.inf), np.full(len(shapes), NONE)
    if len(shapes) and len(water):
        metres, feature = NearestIndex(water).query(shapes)
    message = tr(
        "No water is drawn within {within:,.0f} m of this intake, so no spill reaches it. Draw its "
        "water, or raise intake_within_m under [eri].",
        within=within,
    )
    for layer in layers:
        if layer.kind == "intake":
            dry = intakes["feature"][(metres > within) & (intakes["layer"] == layer.name)]
            log.add("warning", marked("intakes far from water"), message, layer.place, row=dry)
    return intakes.join(network.enter(shapes, feature))[metres <= within]
