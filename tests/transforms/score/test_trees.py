"""Models in a study."""

import math

import pandas as pd
import pytest

from hazscreen.engines.trees.budget import LIMITS
from hazscreen.transforms.trees import study_models
from studies import HOME, LENIENT, Bench, Cases, query
from trees import report_of

MEDIUM, LOW = 10**-2.301, 10 ** (-2.301 * 3 ** (1 / 3))
PUMP = '[[models]]\nname = "pump"\npath = "pump"\n'


def with_pump(bench):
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
    return bench


def four_sites(bench):
    rows = [
        f"{site},{sector},{marked},{HOME[0]},{HOME[1]}"
        for site, sector, marked in zip("ABCD", "xyzz", ["", "", "other; Pump", "no"], strict=True)
    ]
    return with_pump(bench).table("establishments", "\n".join(["id,sector,Trees,lon,lat", *rows]))


@pytest.fixture
def bench(bench):
    return four_sites(bench)


def pump_named(name, keys):
    return f'[[models]]\nname = "{name}"\npath = "pump"\n{keys}\n'


# Each model's name, its keys, and the sites that get it.
ATTACHED = {
    "by sector": ('sectors = ["x"]', ["A"]),
    "by chemical": ('chemicals = ["NH3"]', ["B"]),
    "pump": ('column = "Trees"', ["C"]),
    "everywhere": ('sectors = ["*"]', list("ABCD")),
    "idle": ("", []),
}


@pytest.fixture(scope="module")
def attached(tmp_path_factory):
    bench = four_sites(Bench(tmp_path_factory.mktemp("attached"))).stock("B,Ammonia 25%,1,t", "D,ammonia,0,t")
    return bench.run("".join(pump_named(name, keys) for name, (keys, _) in ATTACHED.items()))


@pytest.mark.parametrize("model", ATTACHED)
def test_a_model_is_attached_by_sector_chemical_or_column(attached, model):
    _, sites = ATTACHED[model]
    assert attached.tree_results.query("model == @model")["establishment_id"].tolist() == sites
    idle = [line for line in attached.said.splitlines() if "attached to no establishment" in line]
    assert any(model in line for line in idle) == (not sites)


def test_past_their_budgets_cut_sets_and_gates_posteriors_are_null(bench, monkeypatch):
    monkeypatch.setattr(study_models, "_LIMITS", LIMITS._replace(cut_sets=1, gate_posteriors=0))
    found = bench.run(PUMP + 'sectors = ["x"]')
    assert found.tree_results["probability"].tolist() == pytest.approx([1 - 0.98 * 0.99])
    assert found.tree_results[["cut_set", "cut_set_probability"]].isna().all(axis=None)
    posterior = found.tree_events.set_index("event")["posterior"]
    assert (posterior["Seal"], math.isnan(posterior["Leak"])) == (pytest.approx(0.02 / 0.0298), True)
    assert all(words in found.said for words in ("cut sets are left out", "some gates get no posterior"))


CASES = Cases()


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    """A site with no sector gets the model only by a row that names it or its events."""
    return with_pump(CASES.bench(tmp_path_factory.mktemp("pumps"))).run(LENIENT + PUMP + 'sectors = ["x"]')


CASES.site("A", sector="x").table("survey", "c2\nmedium")
site = CASES.site("B", sector="x").table("survey", "c2\nmedium")
site.table("judgements", "event,expert,judgement\nError,E1,low\nError,E2,low")
CASES.site("C", sector="x").table("judgements", "event,probability,failures,demands\nSeal,0.3,,\nError,,2,50")
CASES.site("D", sector="x")


def test_each_site_has_its_own_probabilities(found):
    own = found.of(*"ABCD")
    events = own.tree_events.set_index(["event", "establishment_id"]).sort_index()
    assert events.loc["Error", "prior"].tolist() == pytest.approx([MEDIUM, LOW, 0.025, 0.01])
    assert events.loc["Error", "basis"].tolist() == ["surveyed", "surveyed", "assumed", "assumed"]
    tops = [1 - 0.98 * (1 - MEDIUM), 1 - 0.98 * (1 - LOW), 1 - 0.7 * 0.975, 1 - 0.98 * 0.99]
    assert own.tree_results["probability"].tolist() == pytest.approx(tops)
    assert events.loc["Seal", "posterior"].tolist() == pytest.approx(
        [p / top for p, top in zip([0.02, 0.02, 0.3, 0.02], tops, strict=True)]
    )
    assert events.loc["spilled", "prior"].tolist() == pytest.approx([top / 4 for top in tops])
    assert own.tree_results[["own_events", "critical_path", "cut_set"]].iloc[2].tolist() == [
        2,
        "Seal > Leak",
        "Seal",
    ]


CASES.site("judged").table("judgements", "event,expert,judgement\nError,E1,low\nError,E2,high")


def test_the_models_experts_are_weighted_at_a_site_too(found):
    # Low three times and high once has the corners (0.225, 0.375, 0.375, 0.525).
    assert found.of("judged").tree_events.set_index("event").loc["Error", "prior"] == pytest.approx(
        10 ** (-2.301 * (0.625 / 0.375) ** (1 / 3))
    )


# Each model's name, its basis in time, and the releases a year.
TIMED = {
    "biennial": ("period_years = 2", -math.log(0.98 * 0.99) / 2),
    "monthly": ("demands_per_year = 12", 12 * (1 - 0.98 * 0.99)),
}


@pytest.fixture(scope="module")
def timed(tmp_path_factory):
    """A site for each model, with its name."""
    cases = Cases()
    for model in TIMED:
        rows = f"{model} any,{model},,\n{model} bad,{model},spilled,\n{model} old,,,0.5"
        site = cases.site(model).table("scenarios", f"scenario_id,model,outcome,frequency\n{rows}")
        site.table("consequences", f"scenario_id,criterion,esi\n{model} bad,7.5,1")
    bench = with_pump(cases.bench(tmp_path_factory.mktemp("timed")))
    return bench.run("".join(pump_named(model, basis) for model, (basis, _) in TIMED.items()))


@pytest.mark.parametrize("model", TIMED)
def test_a_scenarios_model_gives_its_frequency(timed, model):
    found, (_, per_year) = timed.of(model).eri_scenarios, TIMED[model]
    assert found["frequency_per_year"].tolist() == pytest.approx([per_year, per_year / 4, 0.5])
    assert found["frequency_basis"][1].startswith(f"model {model}: the probability of spilled ")
    assert found["tolerability"][1] == "intolerable"


UNUSABLE = {
    "no time": ("scenarios", "scenario_id,model\ns1,pump", "nothing says over what time"),
    "no such model": ("scenarios", "scenario_id,model\ns2,pomp", "is not a model of this study"),
    "two frequencies": ("scenarios", "scenario_id,model,frequency\ns3,pump,1", "the row has its own"),
    "no frequency": ("scenarios", "scenario_id,model,frequency\ns4,,", "gives no frequency"),
    "no such outcome": ("scenarios", "scenario_id,model,outcome\ns5,pump,flood", '"held", "spilled"'),
    "a gate": ("judgements", "event,judgement\nLeak,low", "not a basic event of any"),
    "no such expert": ("judgements", "event,expert,judgement\nSeal,E3,low", "not one of the model's experts"),
    "two ways": ("judgements", "event,judgement,probability\nSeal,low,\nSeal,,0.1", "Keep one"),
    "too many failures": ("judgements", "event,failures,demands\nSeal,3,2", "more than the demands"),
}
for name, (table, content, _) in UNUSABLE.items():
    CASES.site(name).table(table, content)


@pytest.mark.parametrize("site", UNUSABLE)
def test_a_row_that_cannot_use_its_model_is_set_aside(found, site):
    *_, words = UNUSABLE[site]
    assert words in found.of(site).said
    assert found.site.loc[site, "rows_set_aside"] > 0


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
