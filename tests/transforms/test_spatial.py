"""The fast methods beside plain shapely in a local projection, and beside geodesics."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pyproj import Transformer

from hazscreen.transforms.issues import Place
from hazscreen.transforms.spatial.circles import AreaIndex, PointIndex
from hazscreen.transforms.spatial.degrees import to_degrees
from hazscreen.transforms.spatial.geodesy import area_m2
from hazscreen.transforms.spatial.nearest import NearestIndex
from studies import GEOD

PLACES = {"tropics": (106.7, 10.8), "zone edge": (-96, 29.8), "arctic": (20, 78), "antimeridian": (180, -17)}


def local(place):
    return f"+proj=aeqd +lon_0={place[0]} +lat_0={place[1]} +ellps=WGS84"


def in_degrees(shapes, place):
    return to_degrees(gpd.GeoSeries(shapes, crs=local(place)), Place())


def mixed_shapes(random, count=60):
    """Points, long-edged lines, and polygons with holes, within 20 km, in metres."""
    centres = shapely.points(random.uniform(-20_000, 20_000, (count, 2)))
    radii = random.uniform(100, 2500, count)
    rings = shapely.difference(
        shapely.buffer(centres, radii, quad_segs=5), shapely.buffer(centres, radii / 2)
    )
    lines = [
        shapely.LineString(np.cumsum(random.normal(0, 4000, (5, 2)), axis=0) + random.uniform(-2e4, 2e4, 2))
        for _ in range(6)
    ]
    return np.array([*rings[:25], shapely.union_all(rings[25:30]), *centres[30:], *lines])


@pytest.mark.parametrize("place", PLACES.values(), ids=PLACES)
@pytest.mark.parametrize("outlines", [False, True])
def test_nearest_equals_shapely(place, outlines):
    random = np.random.default_rng(1)
    shapes, sites = mixed_shapes(random), shapely.points(random.uniform(-25_000, 25_000, (300, 2)))
    sites = shapely.buffer(sites, 400, cap_style="square") if outlines else sites
    plain = shapely.distance(sites[:, None], shapes)
    distance, nearest = NearestIndex(in_degrees(shapes, place)).query(in_degrees(sites, place))
    assert (plain.min(axis=1) == 0).any()
    assert distance == pytest.approx(plain.min(axis=1), rel=1e-4, abs=0.6)
    assert plain[np.arange(len(sites)), nearest] == pytest.approx(distance, rel=1e-4, abs=0.6)


def test_nearest_is_geodesic_across_a_continent():
    random = np.random.default_rng(2)
    features, sites = (random.uniform((-130, 20), (-60, 65), (count, 2)) for count in (12, 200))
    geodesic = [min(GEOD.inv(*site, *feature)[2] for feature in features) for site in sites]
    distance, _ = NearestIndex(shapely.points(features)).query(shapely.points(sites))
    assert distance == pytest.approx(geodesic, rel=2e-4)


@pytest.mark.parametrize("place", PLACES.values(), ids=PLACES)
def test_sums_in_circles_equal_buffer_and_overlay(place):
    random = np.random.default_rng(3)
    shapes = mixed_shapes(random)
    weights, centres = random.uniform(1, 9, len(shapes)), random.uniform(-20_000, 20_000, (40, 2))
    radii = random.choice([30, 800, 5000, 40_000], 40).astype(float)
    circles = shapely.buffer(shapely.points(centres), radii, quad_segs=256)
    longitude, latitude = Transformer.from_crs(local(place), 4326, always_xy=True).transform(*centres.T)
    found = AreaIndex(in_degrees(shapes, place), weights).within(longitude, latitude, radii)
    assert found == pytest.approx(
        shapely.area(shapely.intersection(circles[:, None], shapes)) @ weights, rel=1e-3, abs=50
    )

    points = shapely.centroid(shapes)
    found = PointIndex(in_degrees(points, place), weights).within(longitude, latitude, radii)
    assert found == pytest.approx(shapely.contains(circles[:, None], points) @ weights)


@pytest.mark.parametrize("bounds", [(106, 10, 106.01, 10.01), (-100, 25, -85, 40), (10, 70, 30, 80)])
def test_area_is_geodesic(bounds):
    box = shapely.segmentize(shapely.box(*bounds), 0.01)
    assert area_m2(np.array([box])) == pytest.approx(GEOD.geometry_area_perimeter(box)[0], rel=5e-4)
