"""The two spatial measures beside what geopandas offers, on generated layers. Prints ratios of time."""

import time
from collections.abc import Callable
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from hazscreen.transforms.issues import Place
from hazscreen.transforms.spatial.circles import Circles, ShapeIndex
from hazscreen.transforms.spatial.degrees import to_degrees
from hazscreen.transforms.spatial.nearest import NearestIndex

CRS = "EPSG:32648"
CORNERS = (450_000, 1_150_000), (550_000, 1_250_000)


def timed(work: Callable[[], Any]) -> tuple[float, np.ndarray]:
    start = time.perf_counter()
    result = np.asarray(work())
    return time.perf_counter() - start, result


def compare(name: str, ours: Callable[[], Any], plain: Callable[[], Any], slack: float) -> None:
    (fast, found), (slow, expected) = timed(ours), timed(plain)
    np.testing.assert_allclose(found, expected, rtol=0.002, atol=slack)
    print(f"{name}: {slow / fast:.1f} times the speed, with results within 0.2%")


def main() -> None:
    random = np.random.default_rng(1)

    def points(count: int) -> gpd.GeoSeries:
        return gpd.GeoSeries(shapely.points(random.uniform(*CORNERS, (count, 2))), crs=CRS)

    sites = points(50_000)
    rivers = [
        shapely.LineString(start + random.normal(10, 60, (2000, 2)).cumsum(axis=0))
        for start in random.uniform(*CORNERS, (50, 2))
    ]
    features = gpd.GeoSeries([*points(5000).buffer(60, 4), *rivers], crs=CRS)

    def joined() -> Any:
        pairs = gpd.sjoin_nearest(sites.to_frame("geometry"), features.to_frame("geometry"), distance_col="m")
        return pairs.groupby(level=0)["m"].first()

    compare(
        "Nearest of 5,050 features to 50,000 sites, beside sjoin_nearest",
        lambda: NearestIndex(to_degrees(features, Place())).query(to_degrees(sites, Place()))[0],
        joined,
        slack=1,
    )

    wards = (
        points(3000)
        .voronoi_polygons()
        .clip((*CORNERS[0], *CORNERS[1]))
        .segmentize(100)
        .reset_index(drop=True)
    )
    density, some = random.uniform(1e-4, 1e-2, len(wards)), sites[:3000]

    def overlaid() -> Any:
        circles = gpd.GeoDataFrame({"site": some.index}, geometry=some.buffer(5000, 64))
        pieces = gpd.overlay(circles, gpd.GeoDataFrame({"density": density}, geometry=wards))
        return (pieces.area * pieces["density"]).groupby(pieces["site"]).sum()

    def summed() -> Any:
        centres = some.to_crs(4326)
        index = ShapeIndex(to_degrees(wards, Place()))
        circles = Circles(centres.x.to_numpy(), centres.y.to_numpy(), np.full(len(some), 5000.0))
        return index.sum_within(circles, density * index.area_m2)

    compare("People within 5 km of 3,000 sites, beside buffer and overlay", summed, overlaid, slack=1)


if __name__ == "__main__":
    main()
