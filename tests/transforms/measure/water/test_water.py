"""Spills on the map. A release of 720 kg over 200 hours is steady: 1 g/s, so 1 / flow in mg/L."""

import numpy as np
import pandas as pd
import pytest
import shapely

from studies import LENIENT, at, square

STEADY = "[eri]\nspill_hours = 200\n"
FLOWING = (
    'drawn_downstream = true\nflow_m3_s = "flow"\nwidth_m = 10\ndepth_m = 2\ncoverage = "everywhere"\nname ='
    ' "rivers"'
)
EVERYWHERE = 'coverage = "everywhere"\n'


def line(*points):
    return shapely.LineString([at(*point) for point in points])


def spilling(bench, lc50=0.05, standard=0.001, kg=720):
    return bench.stock(
        f"A,toluene,{kg},kg,{lc50},{standard},1e6",
        columns=",aquatic_lc50_mg_l,drinking_water_mg_l,solubility_mg_l",
    )


def intakes(bench, **places):
    points = shapely.points([at(*place) for place in places.values()])
    return bench.layer(
        "intake", points, EVERYWHERE + 'count_column = "n"', name=list(places), n=[40_000] * len(places)
    )


def reached(found, criterion):
    rows = found.eri_consequences[found.eri_consequences["criterion"] == criterion]
    return rows.set_index(rows["receptor"].str.extract(r"\((.*)\)")[0])


@pytest.fixture
def confluence(bench):
    """A stream of 10 m³/s runs east past the site, and 4 km on it joins a river of 40 that runs south."""
    rivers = [line((-3000, 50), (4000, 50)), line((4010, 5000), (4010, -20_000))]
    return spilling(bench).layer("water", rivers, FLOWING, flow=[10, 40])


def test_a_spill_is_followed_through_a_confluence_and_keeps_its_mass(confluence):
    found = intakes(
        confluence, behind=(-1000, 60), stream=(2000, 60), above=(4020, 2000), river=(4020, -5950)
    ).run(STEADY)
    rows = reached(found, "7.3")
    assert rows["distance_m"].to_dict() == pytest.approx({"stream": 2000, "river": 10_000}, abs=2)
    assert rows["travel_hours"].tolist() == pytest.approx(
        [2000 / 0.5 / 3600, (4000 / 0.5 + 6000 / 2) / 3600], rel=1e-3
    )
    # Concentration × flow × duration is the mass that was spilled.
    assert (rows["concentration_mg_l"] * [10, 40] * 720).tolist() == pytest.approx([720, 720], rel=1e-3)
    assert rows["esi"].tolist() == pytest.approx([(100 * 4) ** 0.5, (25 * 4) ** 0.5], rel=1e-3)
    river = reached(found, "5.4").iloc[0]
    assert (river["amount"], river["concentration_mg_l"]) == pytest.approx(
        (100, (4 * 0.1 + 96 * 0.025) / 100), rel=1e-3
    )
    assert found.site.loc["A", ["eri", "eri_complete"]].tolist() == [
        pytest.approx(30 + 5.6**0.5, rel=1e-3),
        True,
    ]


def test_dilution_ends_the_polluted_reach_and_spares_an_intake(confluence):
    found = intakes(
        spilling(confluence, lc50=0.5, standard=0.05), stream=(2000, 60), river=(4020, -6000)
    ).run(STEADY)
    assert (reached(found, "5.4")["amount"].tolist(), list(reached(found, "7.3").index)) == (
        [pytest.approx(4, abs=0.002)],
        ["stream"],
    )


def test_both_branches_of_a_fork_are_followed_and_share_the_mass(bench):
    rivers = [line((-100, 50), (2000, 50)), line((2000, 50), (2000, 9000)), line((2000, 50), (2000, -3000))]
    found = intakes(
        spilling(bench).layer("water", rivers, FLOWING, flow=[10, 7, 3]),
        north=(2000, 5000),
        south=(2000, -2000),
    ).run(STEADY)
    assert reached(found, "7.3").loc[["north", "south"], "concentration_mg_l"] @ [
        7,
        3,
    ] * 720 == pytest.approx(720, rel=1e-3)
    # The larger branch goes on beyond the map.
    assert reached(found, "5.4")["amount"].item() == pytest.approx(100 + 3.05, rel=1e-3)


def test_lines_in_a_ring_and_lines_that_only_cross(bench):
    rivers = [
        line((-100, 50), (2000, 50), (2000, 2000)),
        line((2000, 2000), (-100, 2000), (-100, 50)),
        line((1000, 500), (1000, -3000)),
    ]
    found = intakes(
        spilling(bench).layer("water", rivers, FLOWING, flow=[10] * 3), ring=(500, 2000), under=(1000, -2000)
    ).run(STEADY)
    assert list(reached(found, "7.3").index) == ["ring"]
    assert reached(found, "5.4")["amount"].item() == pytest.approx(8, rel=1e-3)


def test_one_directed_river_gives_what_the_uniform_river_does(bench):
    spilling(bench, lc50=2.5, kg=150)
    eris = [
        bench.layer(
            "water", [line((-100, 50), (3000, 50)), line((3000, 50), (7000, 50))], keys, file="water.gpkg"
        )
        .run()
        .site.at["A", "eri"]
        for keys in ("", "drawn_downstream = true")
    ]
    assert eris[0] == pytest.approx(eris[1], rel=1e-3)


@pytest.mark.parametrize(
    ("keys", "measure", "reference_ha"), [("", "lake_ha", 1), ('water_body = "estuary"', "estuary_ha", 2)]
)
def test_a_small_lake_is_polluted_whole(bench, keys, measure, reference_ha):
    found = spilling(bench, lc50=1).layer("water", [square(200, 250)], f"depth_m = 3\n{keys}").run()
    row = found.eri_consequences.iloc[0]
    area = (np.arange(1_000_000) + 0.5) * 0.16
    mean = np.maximum(720e3 / (16e4 * 3), 1 / (1e-6 + np.e * 3 * area / 720e3)).mean()
    assert (row["measure"], row["amount"], row["concentration_mg_l"]) == (
        measure,
        pytest.approx(16, rel=1e-3),
        pytest.approx(mean, rel=0.01),
    )
    assert row["esi"] == pytest.approx((mean * 16 / reference_ha) ** 0.5, rel=0.01)


def test_in_a_large_lake_a_spill_thins_before_it_reaches_all(bench):
    spilling(bench, lc50=1, standard=0.01).layer("water", [square(10_000, 10_050)], "")
    bench.layer("ecosystem", [square(100, 450), square(100, 9000)], name=["near", "far"])
    found = intakes(bench, near=(1050, 0), far=(15_000, 0)).run()
    assert reached(found, "5.4")["amount"].item() == pytest.approx(720e3 / (np.e * 2 * 0.1) / 1e4, rel=1e-3)
    assert reached(found, "7.3")["concentration_mg_l"].to_dict() == pytest.approx(
        {"near": 720e3 / (np.e * 2 * np.pi / 2 * 1e6)}, rel=0.01
    )
    assert reached(found, "5.2")["amount"].to_dict() == pytest.approx({"near": 4}, rel=1e-3)


@pytest.mark.parametrize("through", [True, False], ids=["a line through it", "an inflow and an outflow"])
def test_a_lake_on_the_way_holds_the_spill_and_lets_all_of_it_out(bench, through):
    rivers = (
        [line((-100, 50), (20_000, 50))]
        if through
        else [line((-100, 50), (1990, 50)), line((4010, 50), (20_000, 50))]
    )
    spilling(bench).layer("water", rivers, FLOWING, flow=[10] * len(rivers)).layer(
        "water", [square(1000, 3000)], name=["mere"]
    )
    found = intakes(bench, below=(9000, 50)).run(STEADY)
    seconds = 720_000 + 4e6 * 2 / 10
    assert reached(found, "7.3").at["below", "concentration_mg_l"] * 10 * seconds == pytest.approx(
        720e3, rel=2e-3
    )
    assert reached(found, "5.4").at["mere", "amount"] == pytest.approx(400, rel=1e-3)
    assert reached(found, "5.4").at["mere", "concentration_mg_l"] <= 0.1


def test_a_river_that_ends_in_an_estuary_goes_no_further(bench):
    spilling(bench).layer("water", [line((-100, 50), (2500, 50))], FLOWING, flow=[10])
    found = bench.layer("water", [square(1000, 3000)], 'water_body = "estuary"').run(STEADY).eri_consequences
    assert found.set_index("measure")["amount"].to_dict() == pytest.approx(
        {"river_km": 2, "estuary_ha": 400}, rel=1e-3
    )


def test_a_river_drawn_by_its_banks_is_followed_by_its_line(confluence):
    confluence.layer("water", [shapely.box(*at(-3000, 10), *at(4000, 90))], 'water_body = "river"')
    assert list(reached(intakes(confluence, river=(4020, -6000)).run(STEADY), "7.3").index) == ["river"]


@pytest.mark.parametrize(
    ("keys", "criterion", "reference_ha"), [("", "5.2", 0.5), ('habitat = "scarce"', "5.3", 2)]
)
def test_a_designated_area_is_harmed_where_the_river_runs_in_it(confluence, keys, criterion, reference_ha):
    confluence.layer("ecosystem", [square(500, 2000), square(500, -2000)], keys, name=["below", "above"])
    rows = reached(confluence.run(STEADY + "recovery_years = 40\njoin_within_m = 15"), criterion)
    hectares = 1030 * 10 / 1e4
    assert rows["amount"].to_dict() == pytest.approx({"below": hectares}, rel=2e-3)
    assert rows["esi"].item() == pytest.approx((2 * hectares / reference_ha * 8) ** (1 / 3), rel=2e-3)


def test_without_a_direction_an_intake_in_range_makes_the_eri_a_lower_bound(bench):
    intakes(
        spilling(bench, lc50=5, standard=0.5, kg=150).layer("water", [line((-20_000, 50), (20_000, 50))]),
        works=(3000, 50),
    )
    site = bench.run().site.loc["A"]
    assert (site["eri"] > 0, site["eri_complete"]) == (True, False)
    assert site["eri_reason"] == "an intake may lie downstream, where the water is not drawn with its flow"
    assert spilling(bench, lc50=5, standard=1, kg=150).run().site.at["A", "eri_complete"]


def test_what_is_not_known_of_an_intake_is_said(confluence):
    confluence.stock("A,methanol,720,kg").layer(
        "intake", shapely.points([at(2000, 60), at(0, 3000)]), name=["works", "well"]
    )
    found = confluence.run()
    assert (
        found.site.at["A", "eri_reason"]
        == "methanol: no drinking-water standard; the consumers of intake3 no. 1 (works) are unknown"
    )
    assert pd.isna(reached(found, "7.3").at["works", "esi"])
    assert found.issues.query("topic == 'intakes far from water'")["row"].tolist() == [2]


def test_what_the_water_cannot_dissolve_is_not_carried(confluence):
    found = confluence.stock("A,toluene,1000,t,320", columns=",solubility_mg_l").run(
        STEADY.replace("200", "50")
    )
    assert found.eri_scenarios["ehi_simple"].item() == pytest.approx(320 / 5.05 * 10, rel=1e-3)


def scenario(bench, columns="", values=""):
    return bench.table(
        "scenarios", f"scenario_id,establishment_id,frequency_per_year{columns}\ns,A,1e-3{values}"
    )


def test_a_scenario_that_names_its_chemical_is_followed(confluence):
    columns = ",chemical,released_kg,duration_hours,pathway_probability,recovery_years,warned_share"
    scenario(intakes(confluence, stream=(2000, 60)), columns, ",108-88-3,1440,400,0.5,10,0.75")
    found = confluence.table("consequences", "scenario_id,criterion,esi\ns,7.5,3").run()
    assert found.site.loc["A", ["eri", "eri_basis", "eri_complete"]].tolist() == [
        pytest.approx(3 + 0.5 * (100**0.5 + (5.6 * 2) ** (1 / 3)), rel=1e-3),
        "assessed",
        True,
    ]


def test_a_scenario_with_its_own_river_is_not_followed(confluence):
    scenario(intakes(confluence, stream=(2000, 60)), ",chemical", ",toluene")
    assert (
        confluence.table("consequences", "scenario_id,criterion,esi\ns,5.4,3").run().site.at["A", "eri"] == 3
    )


def test_a_chemical_that_is_not_held_is_unknown(confluence):
    found = scenario(confluence, ",chemical", ",benzene").run()
    assert (pd.isna(found.site.at["A", "eri"]), found.site.at["A", "eri_reason"]) == (
        True,
        "s: benzene is not in its inventory; no scenario names its toluene",
    )


@pytest.mark.parametrize(
    ("hours", "toxic"),
    [
        (("", "", ""), (2 * 0.8 + 6 * 0.2) / 8 / 0.05),
        ((3, 6, ""), (2 * 0.64 * 3 + 6 * 0.04 * 6) / 8 / (0.05**2 * 96)),
    ],
    ids=["eq. 6", "eq. 7"],
)
def test_a_profile_takes_the_place_of_the_river_model(confluence, hours, toxic):
    rows = "".join(
        f"s,{km},{mg_l},{time}\n"
        for km, mg_l, time in zip((8, 2, 30), (0.2, 0.8, 0.004), (hours[1], hours[0], hours[2]), strict=True)
    )
    scenario(intakes(confluence, stream=(3000, 60), river=(4020, -15_000)), ",chemical", ",toluene")
    found = confluence.table(
        "profiles", "scenario_id,distance_km,concentration_mg_l,exposure_hours\n" + rows
    ).run()
    assert reached(found, "5.4").iloc[0][["amount", "toxic_factor", "basis"]].tolist() == [
        8,
        pytest.approx(toxic),
        "surveyed",
    ]
    assert reached(found, "7.3")["concentration_mg_l"].to_dict() == {"stream": 0.2, "river": 0.004}
    assert found.site.at["A", "eri"] == pytest.approx(
        (0.8 * toxic) ** 0.5 + (200 * 4) ** 0.5 + (4 * 4) ** 0.5
    )


def test_a_profile_needs_no_map_and_no_inventory(bench):
    scenario(bench).table(
        "profiles", "scenario_id,distance_km,concentration_mg_l,lc50_mg_l\ns,0,9,2\ns,40,8,2"
    )
    assert bench.run().site.loc["A", ["eri", "eri_complete"]].tolist() == [4, True]


def test_a_profile_with_a_distance_twice_is_set_aside(bench):
    scenario(bench).table(
        "profiles", "scenario_id,distance_km,concentration_mg_l,lc50_mg_l\ns,4,9,2\ns,4,8,2\ns,5,1,2"
    )
    found = bench.run(LENIENT)
    assert "Give each distance once" in found.said
    assert not found.site.at["A", "eri_complete"]
