import math

import pandas as pd
import pytest

from studies import ANSWERS, HOME, LENIENT, Bench, Cases, sites, stream

OVERRIDES = "n_chem,r_chem,d_population,s_population,d_water,s_water,d_buildings,s_buildings"
CASES = Cases()


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    return CASES.bench(tmp_path_factory.mktemp("hca")).run()


def rated(site, answers, others):
    row = ",".join([*[answers] * 10, *[others] * 8])
    CASES.site(site).table("survey", f"{ANSWERS},{OVERRIDES}\n{row}")


rated("surveyed", "high", "medium")


def test_a_fully_surveyed_site_by_hand(found):
    site = found.site.loc["surveyed"]
    # P = (1, 3, 5); C = medium² × 3 medium = (1/9, 3, 3).
    low, mid, high = 1 / 9, 9, 15
    rating = math.hypot((low + 2 * mid + high) / 3, (low + 4 * mid + high) / (3 * (low + 2 * mid + high)))
    assert site[["r_low", "r_mid", "r_high"]].tolist() == pytest.approx([low, mid, high])
    assert site[["hca_rating_min", "hca_rating", "hca_rating_max"]].tolist() == pytest.approx([rating] * 3)
    assert (site["status"], pd.isna(site["status_reason"])) == ("scored", True)


rated("unknown", "", "high")
rated("best", "very low", "high")
rated("worst", "very high", "high")


def test_an_unknown_answer_is_the_mean_of_the_terms_between_its_best_and_worst(found):
    unknown, best, worst = (found.site.loc[site] for site in ("unknown", "best", "worst"))
    assert unknown[["p_low", "p_mid", "p_high"]].tolist() == pytest.approx([71 / 75, 143 / 75, 37 / 15])
    assert unknown[["hca_rating_min", "hca_rating_max"]].tolist() == [best["hca_rating"], worst["hca_rating"]]
    assert worst["hca_rank"] < unknown["hca_rank"] < best["hca_rank"]
    assert found.site.sort_values("hca_rating")["hca_rank"].iloc[-1] == 1


CASES.site("facts").stock("chlorine,1,t").table(
    "survey",
    "requirements_met,listed_activity,response_duty,safety_staff,c1,urban_grade\n4,yes,plan,none,low,rural",
)


def test_facts_give_ratings_and_a_rating_wins(found):
    ratings = found.factor.loc["facts", "rating"]
    assert ratings[["a1", "b1", "c1", "s_population"]].tolist() == ["high", "very_high", "low", "low"]


def test_weights(bench):
    weights = ", ".join(
        f"{name} = {3 if name == 'a1' else 1 if name == 'a2' else 0}" for name in ANSWERS.split(",")
    )
    found = bench.table("survey", "id,a1,a2,n_chem\nA,very high,medium,low").run(
        f"[hca]\nweights = {{ {weights} }}"
    )
    assert found.site.loc["A", "p_mid"] == pytest.approx(0.75 * 5 + 0.25 * 1)


CASES.site("none").stock("nitrogen,9,t")
CASES.site("under").stock("chlorine,0.5,t")
CASES.site("one").stock("chlorine,10,t")
CASES.site("two").stock("chlorine,100,t", "ammonia,50,t")
CASES.site("vast").stock("methanol,50000,t")


def test_stock_gives_n_chem_and_r_chem(found):
    ratings = found.factor["rating"].unstack().loc[["none", "under", "one", "two", "vast"]]
    assert ratings["n_chem"].tolist() == ["very_low", "low", "medium", "high", "very_high"]
    assert ratings["r_chem"].tolist() == ["very_low", "very_low", "medium", "high", "very_high"]


UNKNOWN_STOCK = [(1, "medium", 1), (50, "high", 2), (500, "very_high", 3)]
for tonnes, _, _ in UNKNOWN_STOCK:
    CASES.site(f"{tonnes} t unknown").stock("chlorine,10,t", f"Mystery,{tonnes},t")


@pytest.mark.parametrize(("tonnes", "worst", "mid"), UNKNOWN_STOCK)
def test_known_stock_is_a_floor_under_unknown_stock_and_its_mass_a_ceiling(found, tonnes, worst, mid):
    """At worst it has a threshold of 5 t. Chlorine is at its own."""
    factor = found.factor.loc[f"{tonnes} t unknown", "r_chem"]
    assert (factor["rating_min"], factor["rating_max"], factor["mid"]) == ("medium", worst, mid)


@pytest.fixture(scope="module")
def lacking(tmp_path_factory):
    """Two sites 700 m from a stream. One has no stock, and one a row that cannot be read."""
    bench = Bench(tmp_path_factory.mktemp("lacking")).table("establishments", sites("no stock", "typo"))
    return bench.layer("water", [stream(700)]).stock("typo,chlorine,1,t", "typo,chlorine,lots,t").run(LENIENT)


def test_a_site_with_no_stock_is_measured_and_not_rated(lacking):
    site = lacking.site.loc["no stock"]
    assert (site["status"], site["distance_water_m"]) == ("needs_data", pytest.approx(700, abs=0.1))
    assert site[["hca_rating", "hca_class", "ahi", "eri", "priority_rank"]].isna().all()


def test_a_row_set_aside_marks_its_site(lacking):
    site = lacking.site.loc["typo"]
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
