"""The Monte Carlo, on studies whose answer is known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hazscreen.engines import hca_risk
from hazscreen.engines.uncertainty import simulation
from hazscreen.flows.blocks import screen_blocks
from hazscreen.flows.orchestration.workers import Workers
from hazscreen.flows.reading import prepare
from hazscreen.transforms.rank.uncertainty import draw
from hazscreen.transforms.store.draft import new_draft
from hazscreen.transforms.study.study_file import load_study
from studies import ANSWERS, Bench, sites, stream
from towns import random_tables, town, with_tables

MEDIUM = ["M"] * 10
RATED = "n_chem,r_chem,d_population,s_population,d_water,s_water,d_buildings,s_buildings"
DRAWS = 10_000
DRAWN = ["priority_rank_p05", "priority_rank_p95", "hca_rank_p05", "hca_rank_p95", "ahi_p05", "ahi_p95"]


def surveyed(bench, **answers):
    """Sites whose stock and surroundings are all rated very high, so that only P is in doubt."""
    rows = [f"{site},{','.join(given)},{','.join(['VH'] * 8)}" for site, given in answers.items()]
    return bench.table("establishments", sites(*answers)).table(
        "survey", "\n".join([f"id,{ANSWERS},{RATED}", *rows])
    )


def rating(answers):
    return hca_risk([answers], [4], [4], [[4] * 3], [[4] * 3]).rating[0]


def high_above(limit, weights=None, **settings):
    """The settings in which a rating above the `limit` is high."""
    given = {"draws": DRAWS, "weight_spread": 0} | settings
    more = f"[hca]\nclasses = [0.001, {limit}]\n"
    if weights:
        more += f"weights = {{ {', '.join(map('{} = {}'.format, ANSWERS.split(','), weights))} }}\n"
    return more + "[uncertainty]\n" + "".join(f"{key} = {value}\n" for key, value in given.items())


def chance_above(bench, limit):
    return bench.appraise(high_above(limit)).site.at["A", "hca_high_chance"]


@pytest.fixture(scope="module")
def chances(tmp_path_factory):
    """Three sites are screened. This draws from them under some settings, and gives each one's chance."""
    answers = {
        "fuzzy": ["H", *MEDIUM[1:]],
        "one unknown": ["", *MEDIUM[1:]],
        "two unknown": ["", "", *MEDIUM[2:]],
    }
    bench = surveyed(Bench(tmp_path_factory.mktemp("answers")), **answers)
    draft = new_draft(tmp_path_factory.mktemp("draft"), None)
    screen_blocks(prepare(load_study(bench.write())), draft, Workers())

    def under(settings):
        intervals, _ = draw(draft, load_study(bench.write(settings)))
        return intervals.to_pandas().set_index("establishment_id")["hca_high_chance"]

    return under


def within_error(share):
    """Four standard errors, and the width of one of a triangle's 256 slices."""
    return pytest.approx(share, abs=4 * np.sqrt(share * (1 - share) / DRAWS) + 1 / 256)


FIRST_ALONE = [1] + [0] * 9


def test_a_fuzzy_answer_follows_its_triangle(chances):
    # High is (1, 3, 5), with a mean of 3. The rating is in proportion to P.
    found = chances(high_above(rating([3] * 10) * 4 / 3, FIRST_ALONE))["fuzzy"]
    assert found == within_error(stats.triang(0.5, 1, 4).sf(4))


def test_an_unknown_answer_takes_each_level_alike(chances):
    # Medium stretches to 1.29 times its rating and no further; high shrinks to a third of its own.
    limit = 1.3 * rating([2] * 10)
    of_high = stats.triang(0.5, 1, 4).sf(3 * limit / rating([3] * 10))
    found = chances(high_above(limit, FIRST_ALONE))["one unknown"]
    assert found == within_error((of_high + 1) / 5)


@pytest.mark.parametrize("correlation", [0, 0.5, 1])
def test_two_unknown_answers_agree_as_their_correlation_says(chances, correlation):
    """Beside an independent simulation that draws from the triangles themselves."""
    random, count = np.random.default_rng(0), 400_000
    levels = random.integers(0, 5, (2, count))
    levels[1] = np.where(random.random(count) < correlation, levels[0], levels[1])
    scale = np.array([[0.2, 0.2, 1 / 3], [0.2, 1 / 3, 1], [1 / 3, 1, 1], [1, 3, 5], [3, 5, 5]])[levels]
    stretch = random.triangular(*np.moveaxis(scale, -1, 0)) / scale.mean(axis=-1)
    ratings = (np.array([rating([level] * 10) for level in range(5)])[levels] * stretch).mean(axis=0)
    limit = rating([3] * 10)
    found = chances(high_above(limit, [1, 1] + [0] * 8, unknown_correlation=correlation))["two unknown"]
    assert found == within_error((ratings > limit).mean())


def test_sites_that_are_alike_take_every_rank_alike(bench):
    count = 40
    found = surveyed(bench, **{f"S{number}": MEDIUM for number in range(count)}).appraise(
        "[uncertainty]\ndraws = 4000\ntop = 10\nlikelihood_error = 1"
    )
    assert set(found.site["hca_rank"]) == {1}
    assert set(found.site["hca_rank_p05"]) <= {2, 3}
    assert set(found.site["hca_rank_p95"]) <= {38, 39}
    # From the middle to anywhere is a quarter of the list; and each had a quarter of a place in the top ten.
    moved = found.sensitivity.set_index("assumption")
    assert list(moved.index) == ["fuzzy_answers", "all"]
    assert moved[["hca_shift", "priority_shift", "top_replaced"]].drop_duplicates().to_numpy().tolist() == [
        [count / 4, count / 4, 7.5]
    ]


@pytest.mark.parametrize(("classes", "high"), [("quantile", 3), ("equal", 9)])
def test_each_draw_has_class_breaks_of_its_own(bench, classes, high):
    """Nine sites are alike and one is far below: thirds make three high, and equal intervals all nine."""
    answers = {f"S{number}": ["VH"] * 10 for number in range(9)} | {"low": ["VL"] * 10}
    chance = surveyed(bench, **answers).appraise(f'[hca]\nclasses = "{classes}"').site["hca_high_chance"]
    assert chance.drop("low").to_numpy() == pytest.approx(high / 9, abs=0.04)
    assert chance["low"] == 0


def test_weights_change_the_order_of_sites_with_opposite_faults(bench):
    """A's fault weighs 1.2 of B's. Each weight is even on 0.5 to 1.5 times that, so B may lead."""
    study = surveyed(bench, A=["VH", "VL", *MEDIUM[2:]], B=["VL", "VH", *MEDIUM[2:]])
    weights = ", ".join(f"{name} = {1.2 if name == 'a1' else 1}" for name in ANSWERS.split(","))
    found = study.appraise(f"[hca]\nweights = {{ {weights} }}\n[uncertainty]\ndraws = 50000")
    overtakes = (1.5 - 0.6) * (1.25 - 0.5) / 2
    assert found.sensitivity.set_index("assumption").at["weights", "hca_shift"] == within_error(overtakes)


KNOWN = ",lc50_mg_m3,nfpa_health,nfpa_flammability,nfpa_instability"


def test_the_ahi_interval_is_the_ahi_at_the_exponents_percentiles(bench):
    bench.stock("A,chlorine,2,t,400,4,0,0", columns=KNOWN)
    found = bench.appraise().site.loc["A"]
    ends = [bench.run(f"[ahi]\nseverity_exponent = {each}").site.at["A", "ahi"] for each in (0.73, 0.37)]
    assert [found["ahi_p05"], found["ahi_p95"]] == pytest.approx(ends, rel=2e-3)
    assert ends[1] < 10


@pytest.mark.parametrize("curve", ["", "toxic_curve = [[0, 0], [2000, 10]]"])
def test_the_ahi_interval_is_the_ahi_at_an_estimates_percentiles(bench, curve):
    """Boron trifluoride's LC50 is estimated, with a median error of a factor of 2.1."""
    more = f"[ahi]\n{curve}\n[uncertainty]\nexponent_factors = [1, 1]\ndraws = {DRAWS}"
    held = bench.stock("A,boron trifluoride,1,t,,4,0,0", columns=KNOWN).read(more).held.iloc[0]
    assert held["lc50_mg_m3_source"] == "estimated: from_aegl_3"
    factor = stats.lognorm(np.log(2.1) / stats.norm.ppf(0.75)).ppf(0.95)
    lc50s = {"A": "", "milder": held["lc50_mg_m3"] * factor, "worse": held["lc50_mg_m3"] / factor}
    rows = (f"{site},boron trifluoride,1,t,{lc50},4,0,0" for site, lc50 in lc50s.items())
    found = bench.table("establishments", sites(*lc50s)).stock(*rows, columns=KNOWN).appraise(more)
    ends = found.site.loc[["milder", "worse"], "ahi"].tolist()
    # At the upper end it is a worse class of poison, so the AHI is steep there.
    assert found.site.loc["A", ["ahi_p05", "ahi_p95"]].tolist() == pytest.approx(ends, rel=0.03)


def test_a_layer_that_does_not_cover_a_site_may_hide_a_nearer_feature(bench):
    """Its own water is far and very sensitive. The unseen one would be next door, and only high."""
    survey = f"id,{ANSWERS},n_chem,r_chem,d_population,s_population,d_buildings,s_buildings\nA,"
    bench.table("survey", survey + ",".join(["VL", *MEDIUM[1:], "VH", "VH", *["VL"] * 4]))
    bench.layer("water", [stream(3000)], 'coverage = "everywhere"\nsensitivity = "very_high"')
    bench.layer("water", [stream(15_000)], 'sensitivity = "high"')
    site = bench.run().site.loc["A"]
    assert chance_above(bench, site["hca_rating"] * 1.5) > 0.5
    assert chance_above(bench, site["hca_rating_max"] * 1.2) == 0


@pytest.mark.parametrize(
    "settings",
    [
        '[hca]\nclasses = "log"',
        '[hca]\ncentroid = "true"\n[ahi]\ntoxic_curve = [[5, 1], [40, 3], [300, 9]]\nseverity_exponent = 0.9',
    ],
)
def test_with_nothing_varied_the_draws_give_the_published_results(bench, monkeypatch, settings):
    monkeypatch.setattr(simulation.Simulation, "affected", {})
    town(bench)
    found = bench.appraise(f"{settings}\n[uncertainty]\ndraws = 20").site
    for column in DRAWN:
        np.testing.assert_allclose(found[column], found[column[:-4]].astype(float), rtol=1e-11)
    assert (found["hca_high_chance"].dropna() == (found["hca_class"].dropna() == "high")).all()


def test_draws_depend_on_the_seed_and_not_on_memory_or_other_sites(bench, monkeypatch):
    def drawn(seed=0):
        found = bench.appraise(f"[hca]\nclasses = [1, 40]\n[uncertainty]\ndraws = 40\nseed = {seed}")
        return found.site[[*DRAWN, "hca_high_chance"]].sort_index()

    tables = random_tables(1)
    with_tables(bench, tables)
    first = drawn()
    assert not drawn(seed=1).equals(first)
    with monkeypatch.context() as patch:
        patch.setattr(simulation, "CELLS_AT_ONCE", 1000)
        patch.setattr(simulation, "CELLS_KEPT", 500)
        pd.testing.assert_frame_equal(drawn(), first, check_exact=True)
    with_tables(bench, {name: table[table["id"] != "S0"] for name, table in tables.items()})
    own = ["ahi_p05", "ahi_p95", "hca_high_chance"]
    pd.testing.assert_frame_equal(drawn()[own], first.drop("S0")[own], check_exact=True)


def test_a_site_with_no_class_has_no_chance_of_one(bench):
    assert bench.stock("A,chlorine,2,t").appraise().site["hca_high_chance"].isna().all()


def test_no_draws_give_no_intervals_and_too_few_are_refused(bench):
    found = bench.stock("A,chlorine,2,t").appraise("[uncertainty]\ndraws = 0")
    assert (found.site[DRAWN].isna().all(axis=None), found.sensitivity.empty) == (True, True)
    assert "needs at least 20 draws" in bench.refusal("[uncertainty]\ndraws = 5")
