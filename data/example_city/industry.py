"""The example city's register and inventory. The sectors are those of Do et al. (2020), and a few more."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from .geography import points_in


class Held(NamedTuple):
    """What a site of a sector may hold: a typical quantity, and the share of sites that do."""

    chemical: str
    quantity: float
    unit: str
    share: float = 1.0
    cas: str | None = None
    concentration_pct: float | None = None


_AMMONIA = Held("Ammonia", 5, "t", cas="7664-41-7")
_CAUSTIC = Held("Sodium hydroxide", 8, "t", 0.8, "1310-73-2")
_DIESEL = Held("Diesel", 8, "m3", 0.4)
_LPG = Held("LPG", 6, "t", 0.5)
_SULFURIC = Held("Axit sunfuric", 6, "t", 0.9, concentration_pct=98)
_TOLUENE = Held("Toluene", 5000, "L", cas="108-88-3")
_CARBOFURAN = Held("Carbofuran", 1500, "kg", cas="1563-66-2")
# The number of sites, the end of their names, and what they hold.
_SECTORS = {
    "Pesticide": (
        10,
        "Crop Care",
        [
            _CARBOFURAN,
            Held("Chlorpyrifos", 3, "t", 0.6),
            Held("Xylene", 15, "t"),
            Held("Methanol", 8, "t", 0.5),
        ],
    ),
    "Pesticide and fertilizer": (
        4,
        "Agrochemicals",
        [Held("Ammonium nitrate", 60, "t"), _AMMONIA._replace(quantity=30), Held("Methomyl", 900, "kg", 0.7)],
    ),
    "Textile dyeing": (
        13,
        "Dyeworks",
        [
            _CAUSTIC,
            Held("Hydrogen peroxide 50%", 6, "t"),
            Held("Acetic acid", 3, "t", 0.7),
            _LPG,
            Held("Chlorine", 900, "kg", 0.3),
        ],
    ),
    "Tanning": (
        6,
        "Tannery",
        [
            _SULFURIC,
            Held("Sodium sulfide", 4, "t"),
            Held("Formic acid", 2, "t", 0.7),
            Held("Sodium dichromate", 2, "t", 0.6),
        ],
    ),
    "Cold storage warehouse": (8, "Cold Store", [_AMMONIA, _DIESEL]),
    "Food processing and cold storage": (
        6,
        "Foods",
        [_AMMONIA, _LPG, Held("Sodium hypochlorite", 2, "t", 0.6, concentration_pct=12)],
    ),
    "Alcoholic products": (
        4,
        "Distillery",
        [Held("Ethanol", 120, "m3", concentration_pct=96), _AMMONIA._replace(share=0.6)],
    ),
    "Cosmetic production": (
        5,
        "Cosmetics",
        [
            Held("Ethanol", 15, "t"),
            Held("Butane", 12, "t", 0.7),
            Held("Formalin", 800, "kg", 0.5, concentration_pct=37),
        ],
    ),
    "Footwear": (
        6,
        "Footwear",
        [_TOLUENE, Held("MEK", 3, "t"), Held("Fictibond 40", 2, "t", 0.8), Held("TDI", 8, "t", 0.4)],
    ),
    "Electroplating": (
        6,
        "Plating",
        [Held("Sodium cyanide", 600, "kg"), Held("Chromic acid", 900, "kg", 0.7), Held("HCl 32%", 5, "t")],
    ),
    "Chemical trading": (
        4,
        "Chemicals",
        [
            Held("Chlorine", 30, "t", cas="7782-50-5"),
            Held("Methanol", 400, "t"),
            _TOLUENE._replace(quantity=2e5),
            Held("Nitric acid", 40, "t", 0.7, concentration_pct=68),
        ],
    ),
    "Gas filling": (
        3,
        "Gas",
        [
            Held("LPG", 500, "t"),
            Held("LPG", 300, "t", 0.7),
            Held("Acetylene", 4, "t", 0.6),
            Held("Oxygen", 20, "t"),
        ],
    ),
    "Garment sewing": (5, "Garments", [_DIESEL._replace(share=1)]),
}
_WORDS = [
    "Amber",
    "Bamboo",
    "Comet",
    "Delta",
    "Egret",
    "Firefly",
    "Granite",
    "Heron",
    "Indigo",
    "Monsoon",
    "Pebble",
    "Sao Đỏ",
    "Tre Xanh",
    "Cò Trắng",
]
_IN_ZONES = 0.85


def draw_register(
    zones: gpd.GeoDataFrame, wards: gpd.GeoDataFrame, random: np.random.Generator
) -> pd.DataFrame:
    sites = [
        (f"{word} {ending}", sector)
        for sector, (count, ending, _) in _SECTORS.items()
        for word in random.choice(_WORDS, count, replace=False)
    ]
    register = pd.DataFrame(sites, columns=["Name", "Sector"]).sample(
        frac=1, random_state=random, ignore_index=True
    )
    count = len(register)
    register.insert(0, "Establishment ID", [f"{number + 1:03d}" for number in range(count)])
    zone, zoned = zones.iloc[random.integers(len(zones), size=count)], random.random(count) < _IN_ZONES
    ward = wards.iloc[random.integers(len(wards), size=count)]
    ground = np.where(zoned, zone.geometry.to_numpy(), ward.geometry.to_numpy())
    places = gpd.GeoSeries(points_in(ground, random), crs=zones.crs).to_crs(4326)
    register["Zone"] = pd.Series(zone["name"].to_numpy()).where(zoned)
    register["Longitude"], register["Latitude"] = places.x.round(6), places.y.round(6)
    register["Asset density (USD/m2)"] = pd.Series(random.integers(4, 20, count) * 10).where(
        register["Zone"] == "Port IZ"
    )
    register["Employees"] = random.lognormal(4.5, 0.9, count).astype(int)

    # Wrong on purpose: one pair of coordinates is swapped, and one is missing.
    register.loc[11, ["Longitude", "Latitude"]] = register.loc[11, ["Latitude", "Longitude"]].to_numpy()
    register.loc[57, ["Longitude", "Latitude"]] = np.nan
    return register


def draw_inventory(register: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Every twentieth site has sent none."""
    rows = []
    for site, sector in register.loc[register.index % 20 != 9, ["Establishment ID", "Sector"]].to_numpy():
        size = random.lognormal(0, 0.8)
        for held in _SECTORS[sector][2]:
            quantity = float(f"{held.quantity * size * random.lognormal(0, 0.4):.2g}")
            if random.random() < held.share:
                rows.append((site, held.chemical, held.cas, quantity, held.unit, held.concentration_pct))
    inventory = pd.DataFrame(
        rows, columns=["Establishment ID", "Chemical", "CAS", "Quantity", "Unit", "Concentration (%)"]
    )

    # One cylinder store has had its accident worked out, and two names are not known.
    store = (
        inventory.loc[inventory["Chemical"] == "Chlorine", "Quantity"]
        .where(inventory["Unit"] == "t")
        .idxmin()
    )
    inventory.loc[store, ["Scenario", "Released (kg)"]] = ["toxic_release", 900]
    # Large tanks of solvent stand in bunds, and the cold stores' ammonia is indoors.
    tanks = inventory["Chemical"].isin(["Methanol", "Toluene", "Ethanol"])
    tonnes = inventory["Quantity"] * inventory["Unit"].map({"L": 0.0009, "m3": 0.8, "t": 1})
    inventory["Bund area (m2)"] = (1.5 * tonnes).round(-1).where(tanks & (tonnes > 50))
    cold = inventory["Establishment ID"].isin(
        register["Establishment ID"][register["Sector"].str.startswith("Cold")]
    )
    inventory.loc[cold & (inventory["Chemical"] == "Ammonia"), "In building"] = "yes"
    inventory.loc[inventory.index[inventory["Chemical"] == "Acetic acid"][0], "Chemical"] = "Dye fixer DF-9"
    inventory.loc[inventory.index[inventory["Chemical"] == "Methanol"][0], "Chemical"] = "Methanoll"
    return inventory


def own_chemicals() -> pd.DataFrame:
    glue = {
        "chemical": "Fictibond 40",
        "state": "liquid",
        "toxic": "no",
        "heat_of_combustion_kj_kg": 30_000,
        "molecular_weight": 80,
        "vapour_pressure_kpa": 9,
        "density_kg_m3": 870,
        "aquatic_lc50_mg_l": 20,
        "hazard_category": "P5c",
        "source": "invented for the example",
    }
    return pd.DataFrame([glue])
