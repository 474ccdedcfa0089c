"""EPA's worked examples (EPA 550-B-99-009), each run as a study, and what lies in the circles."""

import tracemalloc

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from chemicals import Antoine
from chemicals.vapor_pressure import Psat_data_Landolt_Antoine

from hazscreen.engines import plumes, releases
from hazscreen.transforms.chemicals.catalogue import reference_substances, reference_table
from hazscreen.transforms.measure.footprints.distances import epa_tables
from hazscreen.transforms.measure.footprints.domino import find_domino_groups
from studies import HOME, LENIENT, SHARED, Bench, at, needs_shared, square

LB, FT, MILE = 0.45359237, 0.3048, 1609.344
# Chemical, pounds, terrain, bund in ft², indoors and °C.
CASES = {
    "1": ("diborane", 2500, "urban", None, "", ""),
    "2": ("diborane", 2500, "urban", None, "yes", ""),
    "4": ("acrylonitrile", 20_000, "urban", None, "", ""),
    "5": ("acrylonitrile", 20_000, "urban", None, "", 60),
    "6": ("bromine", 20_000, "rural", 100, "", 25),
    "14": ("ethylene oxide", 10_000, "rural", None, "", ""),
    "16": ("propane", 50_000, "rural", None, "", ""),
    "29": ("ethyl ether", 15_000, "rural", None, "", ""),
    "warm": ("acrylonitrile", 20_000, "urban", None, "", 40),
    "wide bund": ("acrylonitrile", 20_000, "urban", 50_000, "", ""),
    "pool indoors": ("acrylonitrile", 20_000, "urban", None, "yes", ""),
    "chlorine": ("chlorine", 2000, "rural", None, "", ""),
    "much chlorine": ("chlorine", 180_000, "rural", None, "", ""),
    "sulfur dioxide": ("sulfur dioxide", 10_000, "urban", None, "", ""),
    "ammonia": ("ammonia", 10_000, "urban", None, "", ""),
    "cold ammonia": ("ammonia", 100_000, "rural", 5000, "", -33),
    "cold propane": ("propane", 50_000, "rural", 400, "", -42),
    "sphere": ("propane", 2_000_000, "rural", None, "", ""),
    "toluene": ("toluene", 20_000, "rural", None, "", ""),
    "nitrate": ("ammonium nitrate", 100_000, "rural", None, "", ""),
    "mystery": ("Mystery", 1000, "rural", None, "", ""),
    "nitrogen": ("nitrogen", 1000, "rural", None, "", ""),
}


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp("epa"))
    bench.table(
        "establishments",
        "id,lon,lat,plume_terrain\n"
        + "".join(f"{site},{HOME[0]},{HOME[1]},{case[2]}\n" for site, case in CASES.items()),
    )
    rows = (
        f"{site},{name},{pounds},lb,{bund * FT**2 if bund else ''},{indoors},{degrees}"
        for site, (name, pounds, _, bund, indoors, degrees) in CASES.items()
    )
    table = bench.stock(*rows, columns=",bund_area_m2,in_building,temperature_c").run().footprints
    table = table.assign(lb_min=table["release_rate_kg_min"] / LB, miles=table["distance_m"] / MILE)
    return table.assign(feet=table["distance_m"] / FT).set_index(["establishment_id", "effect"])


# Example, its case above, the effect, the figure, EPA's value, and half of its last digit.
EXAMPLES = [
    ("1", "1", "toxic", "lb_min", 250, 0.5),
    ("2", "2", "toxic", "lb_min", 138, 0.501),
    ("4", "4", "toxic", "lb_min", 307, 0.7),
    ("5", "5", "toxic", "lb_min", 1880, 5),
    ("6", "6", "toxic", "lb_min", 10, 0.5),
    ("13", "1", "toxic", "miles", 8.1, 1e-6),
    ("14", "14", "toxic", "miles", 3.6, 1e-6),
    ("15", "4", "toxic", "miles", 2.9, 1e-6),
    ("16", "16", "overpressure", "miles", 0.3, 0.005),
    ("29", "29", "heat", "feet", 440, 5),
]


@pytest.mark.parametrize(("example", "site", "effect", "figure", "published", "within"), EXAMPLES)
def test_epa_worked_examples(found, example, site, effect, figure, published, within):
    assert found.at[(site, effect), figure] == pytest.approx(published, abs=within), example


@needs_shared
def test_those_are_all_of_the_worked_examples(found):
    table = pd.read_csv(SHARED / "reference" / "worked_examples.csv").query("model == 'epa_oca'")
    ours = {example: found.at[(site, effect), figure] for example, site, effect, figure, *_ in EXAMPLES}
    assert ours == pytest.approx(dict(zip(table["example"], table["recomputed"], strict=True)), rel=0.001)


@pytest.mark.parametrize(
    ("site", "table", "lb_min", "miles"),
    [
        ("chlorine", 11, 200, 3.0),
        ("sulfur dioxide", 12, 1000, 3.1),
        ("ammonia", 9, 1000, 1.2),
        ("cold ammonia", 10, 1.4 * 0.073 * 5000, 1.2),
        ("wide bund", 8, 307.4, 2.9),
        ("pool indoors", 8, 30.74, 0.7),
    ],
)
def test_each_release_is_read_in_its_own_table(found, site, table, lb_min, miles):
    row = found.loc[site, "toxic"]
    assert row["model"].startswith(f"Table {table}:")
    assert (row["lb_min"], row["miles"], row["distance_or_more"]) == pytest.approx(
        (lb_min, miles, 0), rel=0.001
    )


def test_a_warm_pool_evaporates_as_its_vapour_pressure_rises(found):
    # Antoine's equation (Landolt-Börnstein, in the package chemicals) gives the rise from 25 to 40 °C.

    cool, warm = (
        Antoine(t, *Psat_data_Landolt_Antoine.loc["107-13-1", ["A", "B", "C"]], base=np.e) / t
        for t in (298.15, 313.15)
    )
    assert found.at[("warm", "toxic"), "lb_min"] == pytest.approx(307.4 * warm / cool, rel=0.03)


def test_the_end_of_a_table_is_flagged(found):
    assert found.loc[("much chlorine", "toxic"), ["miles", "distance_or_more"]].tolist() == [
        pytest.approx(25),
        1,
    ]
    assert [found.at[(site, "heat"), "distance_or_more"] for site in ("16", "sphere")] == [0, 1]


def test_a_pool_explodes_by_what_it_loses_in_ten_minutes(found):
    toluene_lb = 10 * 1.4 * (0.284 * 92.14 ** (2 / 3) * 28.53 / (82.05 * 298)) * 0.566 * 20_000
    assert found.at[("toluene", "overpressure"), "miles"] == pytest.approx(
        0.0081 * (0.1 * toluene_lb * 40_525 / 4680) ** (1 / 3), rel=0.002
    )
    propane_lb = 10 * 1.4 * (0.284 * 44.1 ** (2 / 3) * 760 / (82.05 * 231.1)) * 400
    assert found.at[("cold propane", "overpressure"), "released_kg"] == pytest.approx(
        propane_lb * LB, rel=0.005
    )
    assert found.at[("cold propane", "heat"), "feet"] == pytest.approx(5.7 * 20, rel=0.001)


def test_an_oxidiser_detonates(found):
    assert found.at[("nitrate", "overpressure"), "miles"] == pytest.approx(
        0.0081 * 30_000 ** (1 / 3), rel=1e-4
    )


def test_unknown_is_null_and_no_hazard_has_no_row(found):
    assert found.loc["mystery", "reason"].to_dict() == dict.fromkeys(
        ("toxic", "overpressure", "heat"), "Mystery: not identified"
    )
    assert found.loc["mystery", ["distance_m", "people"]].isna().all(axis=None)
    assert "nitrogen" not in found.index
    assert list(found.loc["chlorine"].index) == ["toxic"]


@needs_shared
def test_every_cell_of_the_distance_tables_is_read_back():
    def read(table, rate, endpoint, urban=False):
        count = len(table)
        reach = plumes.toxic_reach(
            epa_tables(),
            table["reference_table"].to_numpy(),
            np.asarray(rate) * LB,
            np.broadcast_to(endpoint, count),
            np.full(count, urban),
        )
        return pytest.approx(reach.distance_m / MILE)

    dense, buoyant, chemical = (
        pd.read_csv(SHARED / "reference" / f"epa_oca_distance_{name}.csv")
        for name in ("dense", "buoyant", "chemical")
    )
    assert dense["distance_miles"].to_numpy() == read(
        dense, dense["release_rate_lb_min"], dense["toxic_endpoint_mg_l"]
    )
    assert buoyant["distance_miles"].to_numpy() == read(
        buoyant, buoyant["rate_over_endpoint_from"] + 0.5, 1.0
    )
    for terrain in ("rural", "urban"):
        rates = chemical["release_rate_lb_min"]
        assert chemical[f"{terrain}_miles"].to_numpy() == read(chemical, rates, 1.0, terrain == "urban")
    for table, is_dense in ((dense, True), (buoyant, False)):
        number = plumes.table_number(is_dense, table["terrain"] == "urban", table["release_minutes"], 100)
        assert number.tolist() == table["reference_table"].tolist()


def test_a_tie_takes_the_larger_rate_and_the_smaller_endpoint():
    reach = plumes.toxic_reach(
        epa_tables(), np.array([5]), np.array([200 * LB]), np.array([0.015]), np.array([False])
    )
    assert reach.distance_m == pytest.approx(6.2 * MILE)


def test_the_estimates_for_other_substances_reproduce_epas_own():
    table = reference_table("epa_factors").merge(reference_substances(), on="cas")
    toxic = table.dropna(subset="worst_case_plume")
    dense = plumes.is_dense(
        toxic["molecular_weight"], toxic["vapour_pressure_kpa"].mask(toxic["state"] == "gas")
    )
    assert (len(toxic), dense.tolist()) == (74, (toxic["worst_case_plume"] == "dense").tolist())
    fuels = table.dropna(subset="pool_fire_factor").query(
        "state == 'liquid' and heat_of_combustion_kj_kg_source == 'epa_oca'"
    )
    factor = releases.pool_fire_factor(
        fuels["heat_of_combustion_kj_kg"], fuels["molecular_weight"], fuels["boiling_point_c"] + 273.15
    )
    assert factor == pytest.approx(fuels["pool_fire_factor"].to_numpy(), rel=0.07)


def placed(bench, **places):
    rows = "".join("{},{},{}\n".format(site, *at(*np.atleast_1d(place))) for site, place in places.items())
    return bench.table("establishments", "id,lon,lat\n" + rows)


def test_terrain_follows_the_people_within_three_kilometres(bench):
    placed(bench, town=0, fields=20_000, beyond=60_000)
    bench.layer("population", [square(5000), square(5000, 20_000)], 'count_column = "n"', n=[76_000, 74_000])
    (bench.folder / "area.geojson").write_text(shapely.to_geojson(square(80_000)))
    found = bench.stock(*(f"{site},chlorine,2000,lb" for site in ("town", "fields", "beyond"))).run(
        "[area]\npath = 'area.geojson'"
    )
    rows = found.footprints.set_index("establishment_id").loc[["town", "fields", "beyond"]]
    assert rows[["terrain", "terrain_basis"]].to_numpy().tolist() == [
        ["urban", "estimated"],
        ["rural", "estimated"],
        ["rural", "assumed"],
    ]
    assert (rows["distance_m"] / MILE).tolist() == pytest.approx([1.3, 3, 3])
    assert pd.isna(rows.at["beyond", "people"])


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """Two chlorine stores 3 km apart, each reaching 3 miles, on land with 100 people a km²."""
    bench = placed(Bench(tmp_path_factory.mktemp("town")), A=0, B=3000, C=(0, 9000))
    bench.stock("A,chlorine,2000,lb", "A,chlorine,500,lb", "B,chlorine,2000,lb", "B,Mystery,5,kg")
    bench.layer(
        "population",
        [square(10_000), square(10_000, 20_000)],
        'count_column = "n"\nname = "wards"',
        n=[40_000] * 2,
    )
    schools = shapely.points([at(-1000), at(2000), at(7000), at(9000)])
    bench.layer("buildings", schools, 'name = "Trường học"\ncoverage = "everywhere"', name=list("wxyz"))
    bench.layer("buildings", shapely.points([at(9000, 9000)]), 'name = "hospitals"')
    return bench.layer("ecosystem", [square(500, -2000), square(500, -2500)]).run()


def test_what_lies_in_a_circle(town):
    rows = town.footprints.query("effect == 'toxic'").set_index("establishment_id")
    assert rows["people"].tolist() == pytest.approx([100 * np.pi * (3 * MILE / 1000) ** 2] * 2, rel=1e-3)
    assert rows[
        ["inventory_row", "population_coverage", "count_truong_hoc", "complete"]
    ].to_numpy().tolist() == [[2, 1, 2, True], [4, 1, 3, False]]
    assert rows.at["A", "ecosystem_area_km2"] == pytest.approx(1.5, rel=1e-3)
    assert (rows["count_hospitals"].isna().all(), set(rows["layers_not_covering"])) == (True, {"hospitals"})
    assert town.site["people_in_reach"].isna().to_dict() == {"A": False, "B": False, "C": True}


def test_the_region_counts_each_person_once(town):
    r, d = 3 * MILE / 1000, 3
    lens = 2 * r**2 * np.arccos(d / (2 * r)) - d / 2 * np.sqrt(4 * r**2 - d**2)
    totals = town.region_totals.set_index("effect")
    assert totals["people"].to_dict() == pytest.approx(
        {
            "toxic": 100 * (2 * np.pi * r**2 - lens),
            "any": 100 * (2 * np.pi * r**2 - lens),
            "heat": 0,
            "overpressure": 0,
        },
        rel=1e-3,
    )
    assert totals.loc["any", ["sites", "sites_unknown", "count_truong_hoc"]].tolist() == [2, 2, 3]
    assert town.exposure["people_in_reach"].sum() == pytest.approx(totals.at["any", "people"])


def test_each_receptor_knows_who_reaches_it(town):
    schools = town.exposure.query("layer == 'Trường học'")
    assert schools[["sites", "sites_toxic", "sites_heat"]].to_numpy().T.tolist() == [
        [2, 2, 1, 0],
        [2, 2, 1, 0],
        [0] * 4,
    ]
    worst = town.exposure_sites.query("layer == 'Trường học'")
    assert worst[["feature", "rank", "establishment_id"]].to_numpy().tolist() == [
        [1, 1, "A"],
        [1, 2, "B"],
        [2, 1, "B"],
        [2, 2, "A"],
        [3, 1, "B"],
    ]
    assert worst["distance_m"].tolist() == pytest.approx([1000, 4000, 1000, 2000, 4000], rel=1e-4)


@pytest.mark.parametrize(
    ("east_m", "keys", "share"),
    [(2000, "", 0.5), (2000, 'coverage = "everywhere"', 1), (2500, "", 1)],
    ids=["census areas", "said to be complete", "settlements"],
)
def test_the_share_of_the_circle_that_is_counted(bench, east_m, keys, share):
    placed(bench, A=-1000).stock("A,propane,50000,lb")
    bench.layer(
        "population", [square(1000), square(1000, east_m)], f'count_column = "n"\n{keys}', n=[400, 400]
    )
    row = bench.run().footprints.set_index("effect").loc["overpressure"]
    assert (row["population_coverage"], row["people"]) == pytest.approx(
        (share, 50 * np.pi * (0.2974 * MILE / 1000) ** 2), rel=0.002
    )


def test_the_circle_of_a_site_with_an_outline_reaches_from_its_fence(bench):

    outlines = gpd.GeoDataFrame({"id": ["A", "B"]}, geometry=[square(300), square(1000, 1800)], crs=4326)
    outlines.to_file(bench.folder / "sites.gpkg")
    found = bench.table("establishments", None, file="sites.gpkg").stock("A,propane,50000,lb").run()
    row = found.footprints.set_index("effect").loc["overpressure"]
    assert row["radius_m"] - row["distance_m"] == pytest.approx(300 * 2**0.5, rel=1e-3)
    assert found.domino["reached_by"].tolist() == [0, 1]


def test_a_row_that_is_set_aside_marks_the_footprints(bench):
    found = bench.stock("A,chlorine,2000,lb", "A,propane,lots,lb").run(LENIENT).footprints
    assert found["reason"].tolist() == ["1 inventory row is set aside"] * 3
    assert found["distance_m"].notna().tolist() == [True, False, False]


def test_domino_groups(bench):
    # 50,000 lb of propane reaches 479 m. Chlorine neither burns nor explodes, and E has no inventory.
    placed(bench, A=0, B=400, C=800, D=1200, E=(0, 300), F=5000, G=5100, H=9000)
    found = bench.stock(
        *(f"{site},propane,50000,lb" for site in "ABFH"), "C,chlorine,1,t", "D,chlorine,1,t"
    ).run()
    rows = found.domino.set_index("establishment_id").fillna(-1)
    assert rows["domino_group"].to_dict() == dict(zip("ABCDEFGH", [1, 1, 1, -1, 1, 2, 2, -1], strict=True))
    assert rows["group_size"].tolist() == [4, 4, 4, 1, 4, 2, 2, 1]
    assert rows["sites_in_reach"].tolist() == [2, 2, 0, 0, -1, 1, -1, 0]
    assert rows["reached_by"].tolist() == [1, 1, 1, 0, 1, 0, 1, 0]
    near = found.domino_neighbours.query("establishment_id == 'A'")
    assert near[["neighbour_id", "reaches", "reached_by"]].to_numpy().tolist() == [
        ["E", True, False],
        ["B", True, True],
    ]


def test_domino_memory_grows_with_the_sites_and_not_their_pairs():
    def peak(count):
        longitude, latitude = (HOME + np.random.default_rng(1).uniform(0, 0.002, (count, 2))).T
        sites = pd.DataFrame(
            {"longitude": longitude, "latitude": latitude, "shape": shapely.points(longitude, latitude)}
        )
        footprints = pd.DataFrame({"establishment_id": sites.index, "effect": "heat", "radius_m": 1000.0})
        tracemalloc.start()
        found = find_domino_groups(sites, footprints, pd.Series(True, sites.index))
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert (set(found.sites["sites_in_reach"]), len(found.neighbours)) == ({count - 1}, 3 * count)
        return most

    peak(10)
    assert peak(6000) < 5 * peak(1500)
