"""`hazscreen tree`, and the files that it writes."""

import json
import os
import shutil
from xml.etree import ElementTree

import pyagrum
import pytest

from hazscreen.transforms.trees.exports import as_mef, as_xdsl
from studies import ROOT, command, invoke
from trees import loaded, random_tree, report_of


def test_json_has_the_promised_keys_and_needs_no_heavy_library():
    done = command("tree", "oxygen", "--json", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    report = json.loads(done.stdout)
    assert (report["top"], report["cut_set_count"], len(report["events"])) == ("TE", 16, 31)
    assert all({"prior", "posterior", "rov"} <= set(event) for event in report["events"].values())
    imported = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert imported & {"numpy", "numba", "prefect", "geopandas", "great_expectations"} == {"numpy"}


def test_the_terminal_says_which_answer_is_which(tmp_path):
    done = command(
        "tree",
        "ammonia",
        "--without",
        "X7,X26",
        "--stress",
        "human=x2",
        "--given",
        "N48,N43=false",
        "--svg",
        tmp_path / "a.svg",
    )
    assert (done.returncode, done.stderr) == (0, "")
    for words in (
        "(exact)",
        "Single path   human > X26",
        "Cut set",
        "catastrophe",
        "What if: staff shortage",
        "What if: without X7, X26",
        "given N48, not N43",
    ):
        assert words in done.stdout
    marked = [
        text.text.split(":")[0]
        for text in ElementTree.parse(tmp_path / "a.svg").findall(".//{*}text[@class='critical']")
    ]
    assert marked[:4] == ["N48", "N46", "N40", "X26"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["oxigen"], 'Did you mean "oxygen"?'),
        (["oxygen", "--without", "I3"], "not a basic event"),
        (["oxygen", "--given", "BE99"], "not in the model"),
        (["oxygen", "--observed", "BE1=9/3"], "more failures than demands"),
        (["oxygen", "--stress", "human"], "write GROUP=+1"),
    ],
)
def test_a_wrong_question_exits_with_2(arguments, words):
    done = invoke("tree", *arguments)
    assert (done.exit_code, words in done.stderr, "Traceback" in done.stderr) == (2, True, False)


def test_an_export_never_replaces_the_model(tmp_path):
    nodes = shutil.copy(ROOT / "data/models/oxygen/nodes.csv", tmp_path)
    assert invoke("tree", nodes, "--mef", nodes).exit_code == 2
    assert report_of(nodes)["top"] == "TE"


def random_model(folder, seed):
    """With a wide noisy gate, a wide vote and a house event on top, and names that no format allows."""
    logic, p = random_tree(seed)
    names = [f"sự kiện <{node}>" for node in range(logic.size)]
    rows = [f"{name},,,{chance}" for name, chance in zip(names, p, strict=False)]
    rows += [
        f"{names[node]},{gate.kind},{';'.join(names[each] for each in gate.inputs)};,,{gate.minimum or ''}"
        for node, gate in enumerate(logic.gates, logic.events)
    ]
    extra = [f"e{number}" for number in range(10)]
    rows += [f"{name},,,{0.03 * (number + 1)}" for number, name in enumerate(extra)]
    rows += [f"vote,atleast,{' '.join(extra)},,4", "on,house,,1", "both,and,on vote,"]
    top = f"top,noisy_or,{';'.join([names[-1], 'both', *extra[:8]])},,,{' '.join(['0.4'] * 10)},0.01"
    (folder / "nodes.csv").write_text(
        "\n".join(["node,gate,inputs,probability,minimum,links,leak", top, *rows]), encoding="utf-8"
    )
    return folder / "nodes.csv"


@pytest.mark.parametrize("model", ["oxygen", "ammonia", 1, 2, 3, 4])
def test_the_network_gives_the_same_posteriors_in_pyagrum(tmp_path, model):
    model = model if isinstance(model, str) else random_model(tmp_path, model)
    structure, report = loaded(model), report_of(model)
    (tmp_path / "a.xdsl").write_bytes(as_xdsl(structure))
    ids = [
        table.get("id")
        for table in ElementTree.parse(tmp_path / "a.xdsl").iter("node")
        if table.findtext("comment") != "part of a wide gate"
    ]
    engine = pyagrum.LazyPropagation(pyagrum.loadBN(str(tmp_path / "a.xdsl")))
    engine.setEvidence({ids[structure.top]: "yes"})
    theirs = {name: engine.posterior(ids[structure.number[name]])[0] for name in report["events"]}
    assert {name: event["posterior"] for name, event in report["events"].items()} == pytest.approx(
        theirs, rel=1e-6, abs=1e-12
    )


@pytest.mark.parametrize("model", ["oxygen", "ammonia", 1, 2, 3, 4])
def test_exported_mef_reads_back_the_same(tmp_path, model):
    model = model if isinstance(model, str) else random_model(tmp_path, model)
    (tmp_path / "a.xml").write_bytes(as_mef(loaded(model)))
    before, after = report_of(model), report_of(tmp_path / "a.xml")
    assert (after["probability"], after["cut_set_count"]) == (
        pytest.approx(before["probability"]),
        before["cut_set_count"],
    )
    assert after["sequences"].get("bow-tie", {}) == pytest.approx(before["outcomes"])


def test_of_paths_that_tie_the_critical_one_is_listed(tmp_path):
    rows = ["node,gate,inputs,probability", "T,or,A B C,", "A,,,0.1", "B,,,0.1", "C,,,0.1"]
    (tmp_path / "nodes.csv").write_text("\n".join(rows))
    report = report_of(tmp_path / "nodes.csv")
    assert report["critical_path"]["nodes"] == report["paths"][0]["nodes"] == ["start", "A", "T"]
    assert report["critical_path"]["probability"] == pytest.approx(0.1 * 0.9**3)
