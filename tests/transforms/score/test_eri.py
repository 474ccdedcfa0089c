import pandas as pd
import pytest

from studies import LENIENT, Bench, at, sites, stream
from towns import with_tables

FACTORS = "toxic_factor,recovery_years"


def assessed(bench, columns, *rows, frequency=1e-5):
    names = dict.fromkeys(row.split(",")[0] for row in rows)
    bench.table(
        "scenarios",
        "scenario_id,establishment_id,frequency_per_year\n"
        + "".join(f"{name},A,{frequency}\n" for name in names),
    )
    return bench.table("consequences", "\n".join([f"scenario_id,criterion,measure,amount,{columns}", *rows]))


def test_every_measure_at_its_reference_is_a_major_accident(bench):
    # The appendix's references, with a toxic factor of 1 and the reference recovery time.
    references = {
        "5.2": (15, {"site_ha": 0.5, "habitat_pct": 10, "species_pct": 10}),
        "5.3": (15, {"scarce_habitat_ha": 2, "intermediate_habitat_ha": 5, "other_habitat_ha": 10}),
        "5.4": (5, {"river_km": 10, "lake_ha": 1, "estuary_ha": 2}),
        "5.6": (5, {"littoral_ha": 2, "coastal_benthic_ha": 2, "spawning_benthic_ha": 2, "open_sea_ha": 250}),
        "5,6": (5, {"seabirds_not_gulls": 100, "seabirds": 500, "sea_mammals": 5}),
        "5.7": (5, {"species_killed_pct": 1, "species_sterile_pct": 1}),
        "5.8": (5, {"top_tier_pct": 10}),
        "6.2": ("", {"overpressure_psi": 2, "radiation_kw_m2": 200, "exposure_standard_multiple": 1}),
        "6.3": (15, {"recreation_ha": 5}),
        "7.2": ("", {"land_ha": 10}),
        "7.3": ("", {"consumers": 10_000}),
        "7.4": ("", {"consumers": 10_000}),
    }
    rows = [
        f'{measure}{code[-1]},"{code}",{measure},{amount},1,{years}'
        for code, (years, measures) in references.items()
        for measure, amount in measures.items()
    ]
    assert assessed(bench, FACTORS, *rows).run().eri_scenarios["eri"].tolist() == pytest.approx([1] * 26)


BY_HAND = [
    (FACTORS, ["s,5.4,river_km,40,9,"], 6),
    (FACTORS, ["s,5.4,river_km,40,4,20"], 4),
    (f"{FACTORS},habitat", ["s,5.4,river_km,40,4,4,water_quality"], 4),
    (FACTORS, ["s,5.6,littoral_ha,6,8,5", "s,5.6,seabirds,2500,8,5"], 4),
    (FACTORS, ["s,5.4,river_km,40,1,", "s,5.4,lake_ha,1,9,"], 2 + 3),
    (f"{FACTORS},site_area_ha", ["s,5.2,site_ha,0.8,1,15,1"], 2),
    (f"{FACTORS},site_area_ha", ["s,5.2,site_ha,4,1,15,900"], 2),
    ("concentration_mg_l,lc50_mg_l", ["s,5.4,river_km,10,8,2"], 2),
    ("concentration_mg_l,lc50_mg_l,exposure_hours", ["s,5.4,river_km,10,12,2,24"], 3),
    ("concentration_mg_l,standard_mg_l", ["s,7.3,,40000,0.9,0.1"], 6),
    ("standard_mg_l", ["s,5.5,aquifer_mg_l,0.7,0.1"], 7),
    (FACTORS, ["s,5.7,species_killed_pct,3,,"], 3),
    (FACTORS, ["s,6.2,overpressure_psi,4,,", "s,6.2,radiation_kw_m2,100,,"], 2.5),
    ("esi,probability", ["s,7.5,,,4,0.9", "s,7.5,,,4,0.9", "s,5.3,,,2,50%"], 8.2),
]


@pytest.fixture(scope="module")
def by_hand(tmp_path_factory):
    """Each case is an establishment with one scenario."""
    ids = [f"case {number}" for number in range(len(BY_HAND))]
    consequences = pd.DataFrame(
        dict(
            zip(
                f"scenario_id,criterion,measure,amount,{columns}".split(","),
                [site, *row.split(",")[1:]],
                strict=True,
            )
        )
        for site, (columns, rows, _) in zip(ids, BY_HAND, strict=True)
        for row in rows
    )
    scenarios = pd.DataFrame({"scenario_id": ids, "establishment_id": ids, "frequency_per_year": 1e-5})
    bench = Bench(tmp_path_factory.mktemp("criteria")).table("establishments", sites(*ids))
    return with_tables(bench, {"scenarios": scenarios, "consequences": consequences}).run().site


@pytest.mark.parametrize("case", range(len(BY_HAND)))
def test_criteria_by_hand(by_hand, case):
    found = by_hand.loc[f"case {case}", ["eri", "eri_basis", "eri_complete"]].tolist()
    assert found == [pytest.approx(BY_HAND[case][2]), "assessed", True]


def test_the_ehi_eqs_1_and_2(bench):
    columns = "concentration_mg_l,peak_concentration_mg_l,lc50_mg_l"
    row = (
        assessed(bench, columns, "s,5.4,river_km,5,4,6,2", "s,5.4,river_km,20,1,,2")
        .run()
        .eri_scenarios.iloc[0]
    )
    assert (row["ehi"], row["ehi_simple"]) == pytest.approx((2 * 0.5 + 0.5 * 2, 3 * 2.5))


def test_a_site_is_judged_on_its_cumulative_curve(bench):
    found = assessed(bench, "esi", "s,7.5,,,6", "t,7.5,,,8").run()
    assert found.eri_scenarios["tolerability"].tolist() == ["alarp", "alarp"]
    assert found.site.loc["A", ["eri", "eri_tolerability"]].tolist() == [8, "intolerable"]
    assert found.site.loc["A", ["priority_band", "priority_rank"]].tolist() == ["very_high", 1]
    assert "its risk to the environment is intolerable" in found.site.loc["A", "priority_parts"]


def test_the_aea_lines_are_an_option(bench):
    assessed(bench, "esi", "s,7.5,,,1000", frequency=5e-6)
    assert [bench.run(more).site.loc["A", "eri_tolerability"] for more in ("", '[eri]\nlines = "aea"')] == [
        "intolerable",
        "alarp",
    ]


def test_a_missing_factor_makes_a_lower_bound_that_is_never_acceptable(bench):
    found = assessed(
        bench, FACTORS, "s,5.3,other_habitat_ha,90,4,", "s,5.4,river_km,10,1,", frequency=1e-9
    ).run()
    site = found.site.loc["A"]
    assert (site["eri"], site["eri_complete"], pd.isna(site["eri_tolerability"])) == (1, False, True)
    assert "it has no recovery_years" in found.said


def test_a_measure_must_belong_to_its_criterion(bench):
    found = assessed(bench, FACTORS, "s,5.4,land_ha,9,1,").run(LENIENT)
    assert '"land_ha" is not a measure of criterion 5.4. Use river_km, lake_ha, estuary_ha.' in found.said
    assert (pd.isna(found.site.loc["A", "eri"]), found.site.loc["A", "rows_set_aside"]) == (True, 1)


def test_the_share_that_can_reach_water(bench):
    names = (
        "toluene",
        "carbofuran",
        "ammonia",
        "chlorine",
        "propane",
        "Ammonia 20%",
        "Flammable Mixture",
        "sugar",
        "Zapex",
    )
    found = bench.stock(*(f"A,{name},1,t" for name in names)).layer("water", [stream(50)]).run()
    spills = found.eri_scenarios.sort_values("inventory_row")
    assert spills["spilled_kg"].fillna(-1).tolist() == [1000, 1000, 100, 10, 0, 200, 1000, 0, -1]
    assert spills["complete"].tolist() == [True] * 8 + [False]


def test_the_pathway_falls_with_distance(bench):
    metres = [50, 300, 800, 1500, 3000]
    bench.table("establishments", "id,lon,lat\n" + "".join("{},{},{}\n".format(m, *at(m)) for m in metres))
    found = bench.stock(*(f"{m},carbofuran,150,kg" for m in metres)).layer("water", [stream(0)]).run()
    eri = found.site.loc[list(map(str, metres)), "eri"]
    assert (eri / eri.iloc[0]).tolist() == pytest.approx([1, 0.3, 0.1, 0.03, 0.01])
    assert found.site.loc["50", "eri_tolerability"] == "needs_assessment"
    assert "ERI intolerable" not in found.site.loc["50", "priority_parts"]


def test_a_long_steady_spill_by_hand(bench):
    # 720 kg over 200 hours into 10 m³/s is 0.1 mg/L all the way: twice the LC50, for ten times 10 km.
    bench.stock("A,toluene,720,kg,0.05", columns=",aquatic_lc50_mg_l").layer(
        "water", [stream(50)], "flow_m3_s = 10"
    )
    assert bench.run("[eri]\nspill_hours = 200").site.loc["A", "eri"] == pytest.approx(20**0.5, rel=0.005)


def test_unknown_is_null_and_harmless_is_zero(bench):
    bench.table("establishments", sites("fuel", "mixed", "part"))
    bench.stock(
        "fuel,propane,9,t",
        "mixed,propane,9,t",
        "mixed,Zapex,9,t",
        "part,chlorine,9,t",
        "part,tetramethylsilane,9,t",
    )
    found = bench.layer("water", [stream(50)]).run().site
    assert found.loc["fuel", ["eri", "eri_complete"]].tolist() == [0, True]
    assert found.loc["mixed", ["eri", "eri_tolerability"]].isna().all()
    assert (found.loc["part", "eri"] > 0, found.loc["part", "eri_reason"]) == (
        True,
        "Tetramethylsilane: no aquatic LC50",
    )


def test_without_water_data_the_eri_is_null_unless_the_survey_rates_it(bench):
    assert bench.stock("A,chlorine,9,t").run().site.loc["A", "eri_reason"] == "no water layer covers the site"
    assert bench.table("survey", "id,d_water\nA,high").run().eri_consequences["probability"].tolist() == [0.3]


def test_a_site_that_a_water_layer_does_not_cover_is_not_called_acceptable(bench):
    bench.stock("A,toluene,100,kg").layer("water", [stream(3500)])
    assert bench.run().site.loc["A", "eri_tolerability"] == "broadly_acceptable"
    site = bench.layer("water", [stream(9000)], 'name = "canals"').run().site.loc["A"]
    assert (pd.isna(site["eri_tolerability"]), site["eri_reason"]) == (
        True,
        "nearer water is possible, since it is not covered by canals",
    )


def test_stock_that_no_scenario_names_is_not_called_acceptable(bench):
    def site(*scenarios):
        bench.table("scenarios", "\n".join(["scenario_id,id,frequency,chemical,released_kg", *scenarios]))
        return bench.run().site.loc["A"]

    bench.stock("A,toluene,1,t", "A,carbofuran,2,t", "A,propane,2,t").layer("water", [stream(50)])
    alone = site("leak,A,1e-7,toluene,")
    assert (alone["eri"] > 0, alone["eri_complete"], pd.isna(alone["eri_tolerability"])) == (
        True,
        False,
        True,
    )
    assert alone["eri_reason"] == "no scenario names its carbofuran"
    both = site("leak,A,1e-7,toluene,", "none,A,1e-7,carbofuran,0")
    assert (both["eri"], both["eri_tolerability"]) == (alone["eri"], "broadly_acceptable")
