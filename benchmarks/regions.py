"""A generated study of any size, at a city's density: long rivers, small wards, a few large reserves."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

CRS = "EPSG:32648"
RATINGS = ["very_low", "low", "medium", "high", "very_high"]
ANSWERS = ["a1", "a2", "a3", "b1", "b2", "b3", "b4", "c1", "c2", "c3"]
_SITES_PER_KM2 = 1
_CHEMICALS = [
    "chlorine",
    "ammonia",
    "Ammonia 25%",
    "LPG",
    "toluene",
    "methanol",
    "acrylonitrile",
    "sulfuric acid",
    "diesel",
    "carbofuran",
]
_STUDY = """
[establishments]
path = "register.csv"
crs = "{crs}"

[survey]
path = "survey.csv"

[inventory]
path = "inventory.csv"
unit = "kg"

[hca]
classes = "log"

[[receptors]]
kind = "population"
path = "wards.gpkg"
count_column = "people"

[[receptors]]
kind = "water"
path = "rivers.gpkg"
drawn_downstream = true
coverage = "everywhere"

[[receptors]]
kind = "buildings"
path = "schools.gpkg"
sensitivity = "high"

[[receptors]]
kind = "ecosystem"
path = "reserves.gpkg"
coverage = "everywhere"
"""


def write_region(folder: Path, sites: int) -> Path:
    """With three inventory rows a site, and a feature for every five sites."""
    random, side = np.random.default_rng(1), 1000 * np.sqrt(sites / _SITES_PER_KM2)
    corner = np.array([500_000 - side / 2, 1_000_000])
    folder.mkdir(parents=True)

    def places(count: int) -> np.ndarray:
        return corner + random.uniform(0, side, (count, 2))

    def layer(name: str, shapes: object, **columns: np.ndarray) -> None:
        gpd.GeoDataFrame(columns, geometry=list(shapes), crs=CRS).to_file(folder / f"{name}.gpkg")

    ids = pd.Series([f"S{number:07d}" for number in range(sites)], name="establishment_id")
    register = pd.DataFrame(places(sites).round(1), ids, ["x", "y"])
    register.assign(name="Works " + register.index).to_csv(folder / "register.csv")
    pd.DataFrame(random.choice(RATINGS, (sites, len(ANSWERS))), ids, ANSWERS).to_csv(folder / "survey.csv")
    stock = {
        "chemical": random.choice(_CHEMICALS, 3 * sites),
        "quantity": random.lognormal(7.5, 1.5, 3 * sites).round(),
    }
    pd.DataFrame(stock, ids.repeat(3)).to_csv(folder / "inventory.csv")

    wards = gpd.GeoSeries(shapely.points(places(sites // 10))).voronoi_polygons()
    wards = wards.clip((*corner, *(corner + side))).segmentize(300)
    layer("wards", wards, people=random.lognormal(8, 1, len(wards)).round())
    layer("schools", shapely.points(places(sites // 10)))
    steps = random.normal((0, -60), 60, (max(sites // 500, 1), 1000, 2))
    layer("rivers", shapely.linestrings(places(len(steps))[:, None] + steps.cumsum(axis=1)))
    layer("reserves", shapely.buffer(shapely.points(places(max(sites // 5000, 1))), 6000, 64))
    (folder / "hazscreen.toml").write_text(_STUDY.format(crs=CRS), encoding="utf-8")
    return folder
