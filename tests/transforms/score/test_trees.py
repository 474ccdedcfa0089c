"""Models in a study."""

import math

import pandas as pd
import pytest

from hazscreen.engines.trees.budget import LIMITS
from hazscreen.transforms.trees import study_models
from studies import HOME, LENIENT, query
from trees import report_of

MEDIUM, LOW = 10**-2.301, 10 ** (-2.301 * 3 ** (1 / 3))
PUMP = '[[models]]\nname = "pump"\npath = "pump"\n'


@pytest.fixture
def bench(bench):
    files = {
        "nodes": (
            "node,gate,inputs,probability,survey\nLeak,or,Seal"
            " Error,,\nSeal,,,0.02,\nError,,,0.01,c2\nBund,,,0.25,"
        ),
        "barriers": "node,if_it_holds,if_it_fails\nBund,held,spilled",
        "experts": "expert,weight\nE1,3\nE2,1",
    }
    (bench.folder / "pump").mkdir()
    for name, text in files.items():
        (bench.folder / "pump" / f"{name}.csv").write_text(text)
    rows = [
        f"{site},{sector},{marked},{HOME[0]},{HOME[1]}"
        for site, sector, marked in zip("ABCD", "xyzz", ["", "", "other; Pump", "no"], strict=True)
    ]
    return bench.table("establishments", "\n".join(["id,sector,Trees,lon,lat", *rows]))


@pytest.mark.parametrize(
    ("keys", "sites"),
    [
        ('sectors = ["x"]', ["A"]),
        ('chemicals = ["NH3"]', ["B"]),
        ('column = "Trees"', ["C"]),
        ('sectors = ["*"]', list("ABCD")),
        ("", []),
    ],
)
def test_a_model_is_attached_by_sector_chemical_or_column(bench, keys, sites):
    found = bench.stock("B,Ammonia 25%,1,t", "D,ammonia,0,t").run(PUMP + keys)
    assert found.tree_results["establishment_id"].tolist() == sites
    assert ("attached to no establishment" in found.said) == (not sites)


def test_past_their_budgets_cut_sets_and_gates_posteriors_are_null(bench, monkeypatch):
    monkeypatch.setattr(study_models, "_LIMITS", LIMITS._replace(cut_sets=1, gate_posteriors=0))
    found = bench.run(PUMP + 'sectors = ["x"]')
    assert found.tree_results["probability"].tolist() == pytest.approx([1 - 0.98 * 0.99])
    assert found.tree_results[["cut_set", "cut_set_probability"]].isna().all(axis=None)
    posterior = found.tree_events.set_index("event")["posterior"]
    assert (posterior["Seal"], math.isnan(posterior["Leak"])) == (pytest.approx(0.02 / 0.0298), True)
    assert all(words in found.said for words in ("cut sets are left out", "some gates get no posterior"))


def test_each_site_has_its_own_probabilities(bench):
    bench.table("survey", "id,c2\nA,medium\nB,medium").table(
        "judgements",
        """
        id,event,expert,judgement,probability,failures,demands
        B,Error,E1,low,,,
        B,Error,E2,low,,,
        C,Seal,,,0.3,,
        C,Error,,,,2,50
        """,
    )
    found = bench.run(PUMP + 'sectors = ["*"]')
    events = found.tree_events.set_index(["event", "establishment_id"]).sort_index()
    assert events.loc["Error", "prior"].tolist() == pytest.approx([MEDIUM, LOW, 0.025, 0.01])
    assert events.loc["Error", "basis"].tolist() == ["surveyed", "surveyed", "assumed", "assumed"]
    tops = [1 - 0.98 * (1 - MEDIUM), 1 - 0.98 * (1 - LOW), 1 - 0.7 * 0.975, 1 - 0.98 * 0.99]
    assert found.tree_results["probability"].tolist() == pytest.approx(tops)
    assert events.loc["Seal", "posterior"].tolist() == pytest.approx(
        [p / top for p, top in zip([0.02, 0.02, 0.3, 0.02], tops, strict=True)]
    )
    assert events.loc["spilled", "prior"].tolist() == pytest.approx([top / 4 for top in tops])
    assert found.tree_results[["own_events", "critical_path", "cut_set"]].iloc[2].tolist() == [
        2,
        "Seal > Leak",
        "Seal",
    ]


def test_the_models_experts_are_weighted_at_a_site_too(bench):
    # Low three times and high once has the corners (0.225, 0.375, 0.375, 0.525).
    found = bench.table("judgements", "id,event,expert,judgement\nA,Error,E1,low\nA,Error,E2,high").run(PUMP)
    assert found.tree_events.set_index("event").loc["Error", "prior"] == pytest.approx(
        10 ** (-2.301 * (0.625 / 0.375) ** (1 / 3))
    )


@pytest.mark.parametrize(
    ("basis", "per_year"),
    [("period_years = 2", -math.log(0.98 * 0.99) / 2), ("demands_per_year = 12", 12 * (1 - 0.98 * 0.99))],
)
def test_a_scenarios_model_gives_its_frequency(bench, basis, per_year):
    bench.table(
        "scenarios", "scenario_id,id,model,outcome,frequency\nany,A,pump,,\nbad,A,pump,spilled,\nold,A,,,0.5"
    )
    found = (
        bench.table("consequences", "scenario_id,criterion,esi\nbad,7.5,1").run(PUMP + basis).eri_scenarios
    )
    assert found["frequency_per_year"].tolist() == pytest.approx([per_year, per_year / 4, 0.5])
    assert found["frequency_basis"][1].startswith("model pump: the probability of spilled ")
    assert found["tolerability"][1] == "intolerable"


@pytest.mark.parametrize(
    ("table", "content", "words"),
    [
        ("scenarios", "scenario_id,id,model\ns,A,pump", "nothing says over what time"),
        ("scenarios", "scenario_id,id,model\ns,A,pomp", "is not a model of this study"),
        ("scenarios", "scenario_id,id,model,frequency\ns,A,pump,1", "the row has its own"),
        ("scenarios", "scenario_id,id,model,frequency\ns,A,,", "gives no frequency"),
        ("scenarios", "scenario_id,id,model,outcome\ns,A,pump,flood", '"held", "spilled"'),
        ("judgements", "id,event,judgement\nA,Leak,low", "not a basic event of any"),
        ("judgements", "id,event,expert,judgement\nA,Seal,E3,low", "not one of the model's experts"),
        ("judgements", "id,event,judgement,probability\nA,Seal,low,\nA,Seal,,0.1", "Keep one"),
        ("judgements", "id,event,failures,demands\nA,Seal,3,2", "more than the demands"),
    ],
)
def test_a_row_that_cannot_use_its_model_is_set_aside(bench, table, content, words):
    found = bench.table(table, content).run(LENIENT + PUMP)
    assert (words in found.said, found.site.loc["A", "rows_set_aside"] > 0) == (True, True)


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ('[[models]]\nname = "amonia"', 'Did you mean "ammonia"?'),
        (PUMP + 'column = "Tres"', 'Did you mean "Trees"?'),
        (PUMP + 'survey = { Leak = "c1" }', "not a basic event"),
        (PUMP + "period_years = 1\ndemands_per_year = 1", "not both"),
        (PUMP * 2, "a name of its own"),
    ],
)
def test_a_model_that_cannot_be_used_refuses_the_run(bench, more, words):
    assert words in bench.refusal(more)


def test_a_sites_observations_are_pooled_with_the_models(bench):
    (bench.folder / "pump" / "nodes.csv").write_text(
        "node,gate,inputs,probability,failures,demands\nLeak,or,Seal,\nSeal,,,0.01,5,10\nBund,,,0.25"
    )
    found = bench.table("judgements", "id,event,failures,demands\nA,Seal,0,10").run(PUMP)
    assert found.tree_results["probability"][0] == pytest.approx(5.5 / 70)


def test_a_certain_release_has_no_frequency(bench):
    bench.table("judgements", "id,event,probability\nA,Seal,1")
    assert pd.isna(bench.run(PUMP + "period_years = 1").tree_results["frequency_per_year"][0])
    assert "scenarios.csv, row 2: by its model this release is certain" in bench.table(
        "scenarios", "scenario_id,id,model\ns,A,pump"
    ).refusal(PUMP + "period_years = 1")


def test_a_site_with_nothing_of_its_own_gets_what_the_command_gives(bench):
    found, report = bench.run('[[models]]\nname = "ammonia"\nsectors = ["x"]'), report_of("ammonia")
    events = found.tree_events.query("kind != 'outcome'").set_index("event")[["prior", "posterior", "rov"]]
    pd.testing.assert_frame_equal(
        events, pd.DataFrame(report["events"]).T[list(events)].astype(float), check_names=False, atol=1e-9
    )
    assert found.tree_results["critical_path"][0] == " > ".join(report["critical_path"]["nodes"][1:])


def test_the_example_city_uses_both_models(example):
    assert set(query(example.database, "FROM tree_results")["model"]) == {"ammonia", "oxygen"}
    assert len(query(example.database, "FROM eri_scenarios WHERE frequency_basis LIKE 'model%'")) == 1
