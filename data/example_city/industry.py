"""The example city's register, inventory and assessed releases, from the invented figures in `tables/`.

The sectors are those of Do et al. (2020), and a few more. `stocks` has what a site of each may hold: a
typical quantity, and the share of sites that do.
"""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from .geography import points_in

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


def table(name: str) -> pd.DataFrame:
    return pd.read_csv(Path(__file__).with_name("tables") / f"{name}.csv", dtype={"criterion": "str"})


def draw_register(
    zones: gpd.GeoDataFrame, wards: gpd.GeoDataFrame, random: np.random.Generator
) -> pd.DataFrame:
    sites = [
        (f"{word} {ending}", sector)
        for sector, count, ending in table("sectors").to_numpy()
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
    rows, stocks = [], table("stocks")
    for site, sector in register.loc[register.index % 20 != 9, ["Establishment ID", "Sector"]].to_numpy():
        size = random.lognormal(0, 0.8)
        for held in stocks[stocks["sector"] == sector].itertuples():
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


def draw_accidents(register: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Twelve years of them. Some sectors have far more than others."""
    sector, sectors = pd.factorize(register["Sector"])
    counts = random.poisson(random.gamma(1, 0.8, len(sectors))[sector])
    days = pd.Timestamp("2014-01-01") + pd.to_timedelta(random.integers(0, 4383, counts.sum()), "D")
    return pd.DataFrame(
        {
            "Establishment ID": register["Establishment ID"].repeat(counts).to_numpy(),
            "Date": days.date,
            "Injuries": random.poisson(0.5, len(days)),
            "Description": random.choice(["Leak", "Spill while unloading", "Small fire"], len(days)),
        }
    ).sort_values("Date", kind="stable")


def assessed_releases(register: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """A row that names a sector is of its first site."""
    first_of = register.dropna(subset="Longitude").groupby("Sector")["Establishment ID"].first().to_dict()
    return {
        name: table(name).replace({"sector": first_of}).rename(columns={"sector": "establishment_id"})
        for name in ("scenarios", "consequences", "profiles", "judgements")
    }
