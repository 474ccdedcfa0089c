"""Generated studies and layers of any size, with one site to the square kilometre."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

CRS = "EPSG:32648"
RATINGS = ["very_low", "low", "medium", "high", "very_high"]
ANSWERS = ["a1", "a2", "a3", "b1", "b2", "b3", "b4", "c1", "c2", "c3"]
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


class Land:
    """A square with room for this many sites. Its shapes are in metres."""

    def __init__(self, sites: int) -> None:
        self.random, self.side = np.random.default_rng(1), 1000 * np.sqrt(sites)
        self.corner = np.array([500_000 - self.side / 2, 1_000_000])

    def places(self, count: int) -> np.ndarray:
        return self.corner + self.random.uniform(0, self.side, (count, 2))

    def wards(self, count: int) -> np.ndarray:
        """They tile the land, with about 40 vertices each."""
        cells = gpd.GeoSeries(shapely.points(self.places(count))).voronoi_polygons()
        cells = cells.clip((*self.corner, *(self.corner + self.side))).sort_index()
        return cells.segmentize(0.1 * self.side / np.sqrt(count)).to_numpy()

    def rivers(self, count: int) -> np.ndarray:
        """Each runs south for 60 km as the crow flies, in 1,000 vertices."""
        steps = self.random.normal((0, -60), 60, (count, 1000, 2))
        return shapely.linestrings(self.places(count)[:, None] + steps.cumsum(axis=1))

    def blots(self, count: int, radius_m: float, vertices: int) -> np.ndarray:
        """Polygons with a ragged shore."""
        angle, waves = np.linspace(0, 2 * np.pi, vertices, endpoint=False), np.array([3, 7, 19, 53, 211])
        phases = self.random.uniform(0, 2 * np.pi, (count, 1, len(waves)))
        radius = radius_m * (1 + (0.6 / waves * np.sin(angle[:, None] * waves + phases)).sum(axis=2))
        ring = radius[..., None] * np.column_stack([np.cos(angle), np.sin(angle)])
        return shapely.polygons(self.places(count)[:, None] + ring)


def write_region(folder: Path, sites: int, features: int | None = None) -> Path:
    """With three inventory rows a site, and by default a feature for every five sites."""
    land, features = Land(sites), features or sites // 5
    folder.mkdir(parents=True)

    def layer(name: str, shapes: np.ndarray, **columns: np.ndarray) -> None:
        gpd.GeoDataFrame(columns, geometry=shapes, crs=CRS).to_file(folder / f"{name}.gpkg")

    ids = pd.Series([f"S{number:07d}" for number in range(sites)], name="establishment_id")
    register = pd.DataFrame(land.places(sites).round(1), ids, ["x", "y"])
    register.assign(name="Works " + register.index).to_csv(folder / "register.csv")
    answers = land.random.choice(np.array(RATINGS, dtype=object), (sites, len(ANSWERS)))
    pd.DataFrame(answers, ids, ANSWERS).to_csv(folder / "survey.csv")
    stock = {
        "chemical": land.random.choice(np.array(_CHEMICALS, dtype=object), 3 * sites),
        "quantity": land.random.lognormal(7.5, 1.5, 3 * sites).round(),
    }
    pd.DataFrame(stock, ids.repeat(3)).to_csv(folder / "inventory.csv")

    wards, rivers = land.wards(features // 2), land.rivers(max(features // 100, 1))
    reserves = np.append(
        land.blots(max(features // 1000, 1), 4_000, 500), land.blots(3, land.side / 12, 20_000)
    )
    layer("wards", wards, people=(land.random.lognormal(8, 1, len(wards)) * sites / features / 5).round())
    layer("rivers", rivers)
    layer("reserves", reserves)
    layer("schools", shapely.points(land.places(features - len(wards) - len(rivers) - len(reserves))))
    (folder / "hazscreen.toml").write_text(_STUDY.format(crs=CRS), encoding="utf-8")
    return folder
