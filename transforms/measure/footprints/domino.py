"""Sites within one another's blast or fire distance. Nothing here holds all the pairs."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ....engines.spatial.geodesy import distance_m
from ...geometry.circles import ShapeIndex
from ..reach import circles_at
from .exposure import FEW
from .sites import enclosing, known_radius_m


class Domino(NamedTuple):
    sites: pd.DataFrame
    """Indexed by establishment."""
    neighbours: pd.DataFrame


def domino_radius_m(footprints: pd.DataFrame, stocked: pd.Series) -> pd.Series:
    return known_radius_m(footprints[footprints["effect"] != "toxic"], stocked)


def find_domino_groups(placed: pd.DataFrame, footprints: pd.DataFrame, stocked: pd.Series) -> Domino:
    """Every placed establishment can be reached, even one that has no footprint of its own."""
    radius_m = domino_radius_m(footprints, stocked).reindex(placed.index)
    centres = enclosing(placed)
    index, circles = ShapeIndex(placed["shape"].to_numpy()), circles_at(centres, radius_m.to_numpy())
    links = index.links(circles, FEW)
    size = np.bincount(links.group, minlength=len(placed))
    number = np.empty(len(placed))
    number[np.argsort(-size, kind="stable")] = np.arange(1, len(placed) + 1)
    sites = pd.DataFrame(
        {
            "domino_group": np.where(size > 1, number, np.nan)[links.group],
            "group_size": size[links.group],
            "radius_m": radius_m,
            "sites_in_reach": np.where(radius_m.notna(), links.reaches, np.nan),
            "reached_by": links.reached_by,
        }
    )
    site, rank = np.nonzero(links.nearest >= 0)
    other, points = links.nearest[site, rank], centres[["longitude", "latitude"]].to_numpy()
    neighbours = {
        "establishment_id": placed.index[site],
        "rank": rank + 1,
        "neighbour_id": placed.index[other],
        "distance_m": distance_m(points[site], points[other]).round(3),
        "reaches": index.touch(other, circles, site),
        "reached_by": index.touch(site, circles, other),
    }
    return Domino(sites, pd.DataFrame(neighbours))
