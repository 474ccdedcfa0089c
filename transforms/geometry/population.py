"""The people of a layer's features: spread evenly over a polygon, or gathered at a point."""

import numpy as np
import shapely

from ...engines.arrays import Bools, Floats
from .circles import Circles, ShapeIndex
from .outlines import area_m2

POINT_RADIUS_M = float(np.sqrt(1e6 / np.pi))
"""People at points have a density only over some area: this circle's is 1 km²."""
_SAMPLED, _TILED_SHARE = 100, 0.8


def homes_index(shapes: np.ndarray) -> ShapeIndex:
    """The people of a shape with no area sit at its centre."""
    shapes = shapes.copy()
    thin = shapely.area(shapes) == 0
    shapes[thin] = shapely.centroid(shapes[thin])
    return ShapeIndex(shapes)


def feature_density(shapes: np.ndarray, count: Floats) -> tuple[Floats, Bools]:
    """People per km² at each feature, and where that is an estimate: the square kilometre around a point."""
    km2 = area_m2(shapes) / 1e6
    density = count / np.where(km2 > 0, km2, np.nan)
    gathered = (km2 == 0) & (count > 0)
    if gathered.any():
        longitude, latitude = shapely.get_coordinates(shapely.centroid(shapes[gathered])).T
        around = Circles(longitude, latitude, np.full(len(latitude), POINT_RADIUS_M))
        density[gathered] = homes_index(shapes).sum_within(around, np.nan_to_num(count))
    return density, gathered


def inside_another(polygons: np.ndarray) -> Bools:
    """Which polygons have their middle in one that is at least as large."""
    outer, inner = shapely.STRtree(shapely.point_on_surface(polygons)).query(polygons, predicate="contains")
    area = shapely.area(polygons)
    return np.isin(np.arange(len(polygons)), inner[(outer != inner) & (area[outer] >= area[inner])])


def tile_the_land(shapes: np.ndarray) -> bool:
    """Whether these are like census areas, which lie side by side, and not like settlements."""
    if not shapely.area(shapes).all():
        return False
    sample = np.unique(np.linspace(0, len(shapes) - 1, _SAMPLED).astype(int))
    own, other = shapely.STRtree(shapes).query(shapes[sample], predicate="intersects")
    return len(np.unique(own[sample[own] != other])) >= _TILED_SHARE * len(sample)
