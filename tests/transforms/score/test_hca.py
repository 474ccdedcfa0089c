import math

import pandas as pd
import pytest

from studies import ANSWERS, HOME, LENIENT, sites, stream

OVERRIDES = "n_chem,r_chem,d_population,s_population,d_water,s_water,d_buildings,s_buildings"


def rated(site, answers, others):
    return ",".join([site, *[answers] * 10, *[others] * 8])


def test_a_fully_surveyed_site_by_hand(bench):
    site = (
        bench.table("survey", f"id,{ANSWERS},{OVERRIDES}\n{rated('A', 'high', 'medium')}").run().site.loc["A"]
    )
    # P = (1, 3, 5); C = medium² × 3 medium = (1/9, 3, 3).
    low, mid, high = 1 / 9, 9, 15
    rating = math.hypot((low + 2 * mid + high) / 3, (low + 4 * mid + high) / (3 * (low + 2 * mid + high)))
    assert site[["r_low", "r_mid", "r_high"]].tolist() == pytest.approx([low, mid, high])
    assert site[["hca_rating_min", "hca_rating", "hca_rating_max"]].tolist() == pytest.approx([rating] * 3)
    assert (site["status"], pd.isna(site["status_reason"])) == ("scored", True)


def test_an_unknown_answer_is_the_mean_of_the_terms_between_its_best_and_worst(bench):
    rows = [
        rated(site, answer, "high") for site, answer in zip("ABC", ("", "very low", "very high"), strict=True)
    ]
    found = (
        bench.table("establishments", sites(*"ABC"))
        .table("survey", "\n".join([f"id,{ANSWERS},{OVERRIDES}", *rows]))
        .run()
        .site
    )
    assert found.loc["A", ["p_low", "p_mid", "p_high"]].tolist() == pytest.approx(
        [71 / 75, 143 / 75, 37 / 15]
    )
    assert (
        found.loc["A", ["hca_rating_min", "hca_rating_max"]].tolist()
        == found.loc[["B", "C"], "hca_rating"].tolist()
    )
    assert found.loc[list("CAB"), "hca_rank"].tolist() == [1, 2, 3]


def test_facts_give_ratings_and_a_rating_wins(bench):
    survey = """
        id,requirements_met,listed_activity,response_duty,safety_staff,c1,urban_grade
        A,4,yes,plan,none,low,rural
        """
    ratings = bench.stock("A,chlorine,1,t").table("survey", survey).run().factor.loc["A", "rating"]
    assert ratings[["a1", "b1", "c1", "s_population"]].tolist() == ["high", "very_high", "low", "low"]


def test_weights(bench):
    weights = ", ".join(
        f"{name} = {3 if name == 'a1' else 1 if name == 'a2' else 0}" for name in ANSWERS.split(",")
    )
    found = bench.table("survey", "id,a1,a2,n_chem\nA,very high,medium,low").run(
        f"[hca]\nweights = {{ {weights} }}"
    )
    assert found.site.loc["A", "p_mid"] == pytest.approx(0.75 * 5 + 0.25 * 1)


def test_stock_gives_n_chem_and_r_chem(bench):
    stock = [
        "none,nitrogen,9,t",
        "under,chlorine,0.5,t",
        "one,chlorine,10,t",
        "two,chlorine,100,t",
        "two,ammonia,50,t",
        "vast,methanol,50000,t",
    ]
    names = ["none", "under", "one", "two", "vast"]
    ratings = (
        bench.table("establishments", sites(*names)).stock(*stock).run().factor["rating"].unstack().loc[names]
    )
    assert ratings["n_chem"].tolist() == ["very_low", "low", "medium", "high", "very_high"]
    assert ratings["r_chem"].tolist() == ["very_low", "very_low", "medium", "high", "very_high"]


@pytest.mark.parametrize(
    ("tonnes", "worst", "mid"), [(1, "medium", 1), (50, "high", 2), (500, "very_high", 3)]
)
def test_known_stock_is_a_floor_under_unknown_stock_and_its_mass_a_ceiling(bench, tonnes, worst, mid):
    """At worst it has a threshold of 5 t. Chlorine is at its own."""
    factor = bench.stock("A,chlorine,10,t", f"A,Mystery,{tonnes},t").run().factor.loc["A", "r_chem"]
    assert (factor["rating_min"], factor["rating_max"], factor["mid"]) == ("medium", worst, mid)


def test_a_site_with_no_stock_is_measured_and_not_rated(bench):
    site = bench.layer("water", [stream(700)]).run().site.loc["A"]
    assert (site["status"], site["distance_water_m"]) == ("needs_data", pytest.approx(700, abs=0.1))
    assert site[["hca_rating", "hca_class", "ahi", "eri", "priority_rank"]].isna().all()


def test_a_row_set_aside_marks_its_site(bench):
    site = bench.stock("A,chlorine,1,t", "A,chlorine,lots,t").run(LENIENT).site.loc["A"]
    assert (site["status"], site["rows_set_aside"], site["ahi_complete"], site["eri_complete"]) == (
        "scored",
        1,
        False,
        False,
    )
    assert "1 inventory row is set aside" in site["status_reason"]


def test_scope_excludes_only_what_is_known_and_moves_no_break(bench):
    sectors = {"A": "32511", "B": "32519", "big": "49311", "small": "32511", "blank": ""}
    bench.table(
        "establishments",
        "id,sector,lon,lat\n"
        + "".join(f"{site},{sector},{HOME[0]},{HOME[1]}\n" for site, sector in sectors.items()),
    )
    bench.stock(
        "A,chlorine,10,t",
        "B,chlorine,150,t",
        "big,chlorine,90000,t",
        "small,chlorine,1,t",
        "blank,chlorine,10,t",
    )
    found = bench.run('[scope]\nsectors = ["325*"]\nmin_threshold_ratio = 1').site
    assert sorted(found.query("status == 'out_of_scope'").index) == ["big", "small"]
    assert found.loc[["A", "B", "blank"], "hca_class"].tolist() == ["low", "high", "low"]
    assert found.loc[["big", "small"], ["hca_rating", "ahi", "priority_rank"]].isna().all(axis=None)


def test_a_crowded_class_is_warned_of(bench):
    bench.table("establishments", sites(*"ABCDEF")).stock(
        *(f"{site},chlorine,1,t" for site in "ABCDE"), "F,chlorine,9000,t"
    )
    assert (
        '5 of 6 rated establishments are in the HCA class low. To spread them, set classes = "log"'
        in bench.run().said
    )


def test_one_site_has_a_class_only_under_fixed_breaks(bench):
    assert pd.isna(bench.stock("A,chlorine,1,t").run().site.loc["A", "hca_class"])
    assert bench.run("[hca]\nclasses = [0.01, 0.02]").site.loc["A", "hca_class"] == "high"
