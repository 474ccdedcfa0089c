"""What is past a stage's budget is said to be so, and the rest is still given."""

import math

import pytest

from hazscreen.engines.trees.budget import LIMITS, Limits
from hazscreen.flows import InputRefusedError
from hazscreen.transforms.study import limits
from hazscreen.transforms.trees import exports
from studies import SHARED, invoke
from trees import report_of

OXYGEN = 5.379797204e-3
CEA9601 = SHARED.parent / "cases" / "trees" / "cea9601.xml"


@pytest.fixture
def budget(monkeypatch):
    return lambda **steps: monkeypatch.setattr(Limits, "of", lambda _: LIMITS._replace(**steps))


def table(folder, *rows):
    (folder / "nodes.csv").write_text("\n".join(["node,gate,inputs,probability,minimum", *rows]))
    return folder / "nodes.csv"


def events(count, probability=0.1):
    return [f"e{number},,,{probability}," for number in range(count)]


def vote(name, minimum, count):
    return f"{name},atleast,{' '.join(f'e{number}' for number in range(count))},,{minimum}"


def at_least(minimum, count, p=0.1):
    return sum(math.comb(count, k) * p**k * (1 - p) ** (count - k) for k in range(minimum, count + 1))


@pytest.mark.parametrize(
    ("steps", "stage", "keys"),
    [
        ({"cut_sets": 10}, "cut_sets", {"cut_set_count", "cut_sets", "what_if"}),
        ({"listing": 1}, "cut_set_list", {"cut_sets"}),
        ({"gate_posteriors": 300}, "gate_posteriors", {"events"}),
        ({"paths": 10}, "paths", {"paths"}),
        ({"paths": 7000}, "paths", {"paths"}),
        ({"what_if": 10}, "what_if", {"what_if"}),
    ],
)
def test_a_stage_past_its_budget_takes_nothing_else_with_it(budget, steps, stage, keys):
    whole = report_of("ammonia", removed=["X7"])
    budget(**steps)
    report = report_of("ammonia", removed=["X7"])
    assert (whole["left_out"], list(report["left_out"])) == ({}, [stage])
    assert {key for key in whole if whole[key] != report[key]} == keys | {"notes", "left_out"}
    assert report["what_if"][-1]["name"] == "without X7"
    for name, event in report["events"].items():
        known = whole["events"][name]["posterior"]
        assert event["posterior"] in ((known,) if event["kind"] == "basic" else (known, None))
    assert report["left_out"][stage] in " ".join(invoke("tree", "ammonia", "--without", "X7").stdout.split())


def test_past_the_diagrams_steps_there_are_bounds(budget):
    budget(diagram=100, bounds=3000)
    report = report_of("oxygen")
    assert report["bounds"]["lower"] < OXYGEN < report["bounds"]["upper"]
    assert (report["probability"], "100 steps" in report["left_out"]["probability"]) == (None, True)


@pytest.mark.parametrize("given", [[], ["--given", "other"]])
def test_a_gate_beside_the_top_that_is_too_large_leaves_the_top_exact(tmp_path, given):
    model = table(tmp_path, "top,or,e0 e1,,", vote("other", 10, 30), *events(30))
    report = report_of(model, node_limit=50, given=dict.fromkeys(given[1:], True))
    assert (report["probability"], report["bounds"], report["cut_set_count"]) == (
        pytest.approx(0.19),
        None,
        2,
    )
    other = report["events"]["other"]
    assert other["bounds"]["lower"] < at_least(10, 30) < other["bounds"]["upper"]
    assert (other["prior"], other["posterior"], "posteriors" in report["left_out"]) == (
        None,
        None,
        bool(given),
    )
    assert report["events"]["e0"]["posterior"] == (None if given else pytest.approx(0.1 / 0.19))
    done = invoke("tree", model, "--node-limit", "50", "--without", "e0", "--svg", tmp_path / "a.svg", *given)
    assert (done.exit_code, "0.19 (exact)" in done.stdout) == (0, True)


def test_cut_sets_are_counted_past_64_bits(tmp_path):
    report = report_of(table(tmp_path, vote("top", 35, 70), *events(70)))
    assert report["cut_set_count"] == math.comb(70, 35)
    assert report["probability"] == pytest.approx(at_least(35, 70), rel=1e-9, abs=0)


def test_a_network_that_is_too_large_is_not_written_but_the_rest_is(tmp_path, monkeypatch):
    monkeypatch.setattr(exports, "_MOST_PARTS", 50)
    model = table(tmp_path, vote("top", 5, 12), *events(12))
    done = invoke("tree", model, "--network", tmp_path / "a.xdsl", "--mef", tmp_path / "a.xml")
    assert (done.exit_code, "(exact)" in done.stdout, "is not written" in done.stderr) == (1, True, True)
    assert [file.name for file in tmp_path.glob("a.*")] == ["a.xml"]


def test_rules_that_double_forty_times_are_refused(tmp_path, monkeypatch):
    monkeypatch.setitem(limits.LIMITS, "steps to expand event trees", 1000)
    rule = '<define-rule name="r{0}"><rule name="r{1}"/><rule name="r{1}"/></define-rule>'
    rules = "".join(rule.format(number, number + 1) for number in range(40))
    (tmp_path / "a.xml").write_text(
        f"""<opsa-mef>{rules}<define-rule name="r40"/><define-initiating-event name="I" event-tree="E"/>
        <define-event-tree name="E"><define-sequence name="s"/>
        <initial-state><rule name="r0"/><sequence name="s"/></initial-state></define-event-tree></opsa-mef>"""
    )
    with pytest.raises(InputRefusedError, match="steps to expand event trees"):
        report_of(tmp_path / "a.xml")


@pytest.mark.skipif(not CEA9601.exists(), reason="the tree in ../shared is absent")
def test_a_large_tree_with_not_gates_has_its_published_figures(budget):
    """The benchmark checks its gates' posteriors, which take longest, beside SCRAM."""
    budget(gate_posteriors=1_000_000)
    report = report_of(CEA9601)
    assert (report["probability"], report["cut_set_count"]) == (
        pytest.approx(1.48408543050e-03, rel=1e-10),
        130_281_976,
    )
