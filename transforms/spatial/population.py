"""The people of a layer's features: spread evenly over a polygon, or gathered at a point."""

import numpy as np
import shapely

from ...engines.arrays import Bools, Floats
from .circles import AreaIndex, PointIndex
from .geodesy import area_m2

POINT_RADIUS_M = float(np.sqrt(1e6 / np.pi))
"""People at points have a density only over some area: this circle's is 1 km²."""


def people_within(
    shapes: np.ndarray, count: Floats, longitude: Floats, latitude: Floats, radius_m: Floats
) -> Floats:
    """Those of a line sit at its centre."""
    shapes, count = shapes[count > 0], count[count > 0]
    area = area_m2(shapes)
    spread = AreaIndex(shapes[area > 0], count[area > 0] / area[area > 0])
    gathered = PointIndex(shapely.centroid(shapes[area == 0]), count[area == 0])
    return spread.within(longitude, latitude, radius_m) + gathered.within(longitude, latitude, radius_m)


def feature_density(shapes: np.ndarray, count: Floats) -> tuple[Floats, Bools]:
    """People per km² at each feature, and where that is an estimate: the square kilometre around a point."""
    km2 = area_m2(shapes) / 1e6
    density = count / np.where(km2 > 0, km2, np.nan)
    gathered = (km2 == 0) & (count > 0)
    if gathered.any():
        longitude, latitude = shapely.get_coordinates(shapely.centroid(shapes[gathered])).T
        density[gathered] = people_within(
            shapes, count, longitude, latitude, np.full(len(latitude), POINT_RADIUS_M)
        )
    return density, gathered


def inside_another(polygons: np.ndarray) -> Bools:
    """Which polygons have their middle in one that is at least as large."""
    outer, inner = shapely.STRtree(shapely.point_on_surface(polygons)).query(polygons, predicate="contains")
    area = shapely.area(polygons)
    return np.isin(np.arange(len(polygons)), inner[(outer != inner) & (area[outer] >= area[inner])])
