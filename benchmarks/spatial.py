"""The two spatial measures beside geopandas.

Each starts from shapes that are already in its own coordinates, and its time includes building its index.
"""

from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from regions import CRS, Land
from timing import SHARED, report, timed

from hazscreen.transforms.geometry.circles import Circles, ShapeIndex
from hazscreen.transforms.geometry.degrees import to_degrees
from hazscreen.transforms.geometry.nearest import NearestIndex
from hazscreen.transforms.study.issues import Place

HOUSTON_CRS = "+proj=tmerc +lon_0=-95.4 +ellps=WGS84"


def nearest(name: str, sites: gpd.GeoSeries, features: gpd.GeoSeries, least: float | None = None) -> None:
    def joined() -> np.ndarray:
        left, right = (gpd.GeoDataFrame(geometry=each.to_numpy(), crs=each.crs) for each in (sites, features))
        return gpd.sjoin_nearest(left, right, distance_col="m").groupby(level=0)["m"].first().to_numpy()

    points, shapes = to_degrees(sites, Place()), to_degrees(features, Place())
    fast, found = timed(lambda: NearestIndex(shapes).query(points)[0], 3)
    slow, expected = timed(joined)
    # The projection's own scale is up to 0.04% off.
    np.testing.assert_allclose(found, expected, rtol=5e-4, atol=0.01)
    report(
        f"times sjoin_nearest's speed: {len(sites):,} sites and {len(features):,} {name}",
        slow / fast,
        f"{fast:.2f} s beside {slow:.1f} s; distances within 0.05%",
        least=least,
    )


def people(
    name: str, sites: gpd.GeoSeries, wards: gpd.GeoDataFrame, radii: tuple[int, ...], least: float | None
) -> None:
    def overlaid(sites: gpd.GeoSeries, sides_a_quarter: int) -> np.ndarray:
        found, dense = [], wards.assign(density=wards["people"] / wards.area)
        for radius in radii:
            circles = sites.buffer(radius, sides_a_quarter).to_frame("geometry").assign(site=sites.index)
            pieces = gpd.overlay(circles, dense, keep_geom_type=False)
            sums = (pieces.area * pieces["density"]).groupby(pieces["site"]).sum()
            found.append(sums.reindex(sites.index, fill_value=0).to_numpy())
        return np.array(found)

    def summed() -> list[np.ndarray]:
        index = ShapeIndex(shapes)
        return [index.sum_within(Circles(*centres.T, np.full(len(sites), r)), wards["people"]) for r in radii]

    centres, shapes = sites.to_crs(4326).get_coordinates().to_numpy(), to_degrees(wards.geometry, Place())
    (fast, found), (slow, expected) = timed(summed, 3), timed(lambda: overlaid(sites, 32))
    # A buffer's straight sides fall short of the circle, which tells where it only grazes the people.
    if (grazing := ~np.isclose(found, expected, rtol=0.005, atol=1).all(axis=0)).any():
        expected[:, grazing] = overlaid(sites[grazing], 512)
    np.testing.assert_allclose(found, expected, rtol=0.005, atol=1)
    within = " and ".join(f"{radius // 1000} km" for radius in radii)
    report(
        f"times buffer and overlay's speed: {within} around {len(sites):,} sites, in {len(wards):,} {name}",
        slow / fast,
        f"{fast:.2f} s beside {slow:.1f} s; people within 0.5%",
        least=least,
    )


def generated() -> None:
    land = Land(200_000)
    sites = gpd.GeoSeries(shapely.points(land.places(200_000)), crs=CRS)
    shapes = [land.blots(199_595, 80, 12), land.rivers(400), land.blots(5, 25_000, 20_000)]
    nearest("generated ponds, rivers and lakes", sites, gpd.GeoSeries(np.concatenate(shapes), crs=CRS), 15)

    wards = gpd.GeoDataFrame(
        {"people": land.random.lognormal(8, 1, 20_000)}, geometry=land.wards(20_000), crs=CRS
    )
    people("generated wards", sites[:10_000], wards, (1000, 5000), 15)

    land = Land(10_000)
    blocks = gpd.GeoDataFrame(
        {"people": land.random.lognormal(4, 1, 50_000)}, geometry=land.wards(50_000), crs=CRS
    )
    people(
        "generated blocks", gpd.GeoSeries(shapely.points(land.places(30)), crs=CRS), blocks, (40_000,), None
    )


def real() -> None:
    wards, *waters = (
        gpd.read_file(SHARED / "houston" / name).to_crs(HOUSTON_CRS)
        for name in ("population_precincts_2020.gpkg", "COH_WATERWAY.zip", "galveston_bay.gpkg")
    )
    # An overlay would take an unknown count for 0.
    wards = wards.dropna(subset="pop")
    wards = gpd.GeoDataFrame({"people": wards["pop"]}, geometry=wards.make_valid(method="structure"))
    west, south, east, north = wards.total_bounds
    places = np.random.default_rng(1).uniform((west, south), (east, north), (200_000, 2))
    sites = gpd.GeoSeries(shapely.points(places), crs=HOUSTON_CRS)
    shapes = np.concatenate([water.geometry.dropna().to_numpy() for water in waters])
    nearest("waters of Harris County", sites[:20_000], gpd.GeoSeries(shapes, crs=HOUSTON_CRS).force_2d())
    people("precincts of Harris County", sites[:5_000], wards, (1000, 5000), 15)


def main(_: Path) -> None:
    generated()
    if SHARED.is_dir():
        real()
