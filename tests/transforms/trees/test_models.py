"""Models from tables and from XML: what they mean, and what is refused."""

import csv
import math

import pandas as pd
import pytest

from hazscreen.flows import InputRefusedError
from hazscreen.transforms.trees.model import Change
from studies import ROOT, SHARED, needs_shared
from trees import report_of

EVENTS = (
    '<define-basic-event name="a"><float value="0.1"/></define-basic-event><define-basic-event'
    ' name="b"><float value="0.2"/></define-basic-event>'
)
WAY = '<path><collect-expression><float value="0.9"/></collect-expression><sequence name="s"/></path>'
OVERFULL = f"""<define-initiating-event name="I" event-tree="E"/><define-event-tree name="E">
    <define-sequence name="s"/><initial-state><fork>{WAY * 2}</fork></initial-state></define-event-tree>"""
BOTH = '<event name="a"/><event name="b"/>'


@pytest.fixture
def tables(tmp_path):
    def write(*nodes, columns="", **others):
        (tmp_path / "nodes.csv").write_text(
            "\n".join([f"node,gate,inputs,probability{columns}", *nodes]), encoding="utf-8"
        )
        for name, text in others.items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        return tmp_path

    return write


@pytest.fixture
def xml(tmp_path):
    def write(top=f"<or>{BOTH}</or>", more=EVENTS, before=""):
        (tmp_path / "a.xml").write_text(
            f'{before}<opsa-mef>\n<define-gate name="top">{top}</define-gate>\n{more}</opsa-mef>'
        )
        return tmp_path / "a.xml"

    return write


def refusal(*paths, **questions):
    with pytest.raises(InputRefusedError) as refused:
        report_of(*paths, **questions)
    return str(refused.value)


def test_a_workbook_gives_what_its_csv_files_give(tmp_path):
    with pd.ExcelWriter(tmp_path / "model.xlsx") as writer:
        for number, file in enumerate(sorted((ROOT / "data/models/ammonia").iterdir())):
            pd.read_csv(file).to_excel(writer, sheet_name=f"Sheet{number}", index=False, startrow=1)
        pd.DataFrame({"Read me": ["first"]}).to_excel(writer, sheet_name="About")
    found = report_of(tmp_path / "model.xlsx")
    assert found | {"notes": []} == report_of("ammonia")
    assert 'sheet "About": this is none of a model\'s tables' in found["notes"][0]


def test_a_noisy_gate_with_a_leak(tables):
    report = report_of(tables("T,noisy-or,A B,,0.5 0.25,0.1", "A,,,0.2", "B,,,0.4", columns=",links,leak"))
    top = 1 - 0.9 * (1 - 0.2 * 0.5) * (1 - 0.4 * 0.25)
    assert report["probability"] == pytest.approx(top)
    assert report["events"]["A"]["posterior"] == pytest.approx(0.2 * (1 - 0.9 * 0.5 * 0.9) / top)
    assert report["events"]["leak of T"]["posterior"] == pytest.approx(0.1 / top)


def test_an_event_that_every_cut_set_needs_has_an_infinite_worth_and_no_path(tables):
    report = report_of(tables("T,and,A G,", "G,or,B C,", "A,,,0.1", "B,,,0.2", "C,,,0.3"))
    assert [report["events"][name]["risk_reduction_worth"] for name in "AB"] == [
        "infinite",
        pytest.approx(0.44 / 0.3),
    ]
    assert (report["critical_path"], report["cut_sets"][0]["events"]) == (None, ["A", "C"])


def test_evidence_and_observations(tables):
    folder = tables("T,or,A B,", "A,,,0.01,1,30", "B,,,0.2", columns=",failures,demands")
    # A beta prior of (0.5, 49.5), after 2 failures in 50 demands.
    assert report_of(folder, observed=["A=1/20"])["events"]["A"]["prior"] == pytest.approx(2.5 / 100)
    assert report_of(folder, given={"T": True, "B": False})["events"]["A"]["posterior"] == pytest.approx(1)
    assert "cannot happen" in refusal(folder, given={"T": False, "B": True})


def test_an_event_shared_by_both_windows_counts_once(tables):
    nodes = ("Leak,or,Power A,", "Alarm,or,Power B,", "Power,,,0.1", "A,,,0.2", "B,,,0.3")
    report = report_of(
        tables(*nodes, barriers="node,if_it_holds,if_it_fails\nAlarm,warned,surprised"), end="Alarm"
    )
    assert report["outcomes"] == pytest.approx(
        {"safe": 0.72, "warned": 0.9 * 0.2 * 0.7, "surprised": 0.1 + 0.9 * 0.2 * 0.3}
    )
    assert report["paths"][0]["nodes"] == ["start", "A", "Leak", "B", "Alarm"]


def test_a_barriers_safe_is_not_the_absence_of_an_accident(tables):
    folder = tables(
        "T,or,Pump A,",
        "Pump A,,,0.2",
        "W,,,0.25",
        "Spare,,,0.5",
        barriers="node,if_it_holds,if_it_fails\nW,safe,spill",
    )
    (folder / "more.txt").write_text("node")
    report = report_of(folder)
    assert report["outcomes"] == pytest.approx({"no T": 0.8, "safe": 0.15, "spill": 0.05})
    assert [name in note for name, note in zip(('"more.txt"', '"Spare"'), report["notes"], strict=True)] == [
        True,
        True,
    ]


@pytest.mark.parametrize("limit", [1, 2, 3])
def test_the_smallest_node_limits_give_an_answer(tables, limit):
    report = report_of(tables("T,or,A B,", "A,,,0.1", "B,,,0.2"), node_limit=limit, given={"B": True})
    assert (report["probability"] or report["bounds"]["upper"]) == pytest.approx(0.28)


def test_the_k_most_probable_paths_between_two_nodes():
    paths = report_of("ammonia", start="N83", end="N84", paths=9)["paths"]
    assert [path["nodes"][1] for path in paths] == ["X44", "X42", "X45", "X43"]
    assert report_of("ammonia", start="N84", end="X7")["paths"] == []


def test_a_stress_shifts_judgements_or_multiplies(tables):
    folder = tables(
        "T,and,A B,",
        "A,,,,crew",
        "B,,,0.4,plant",
        columns=",group",
        judgements="event,expert,judgement\nA,one,low\nA,two,low",
        stress="scenario,group,shift,multiplier\nshortage,crew,1,\nstorm,plant,,9",
    )
    low = 10 ** (-2.301 * 3 ** (1 / 3))
    assert [variant["probability"] for variant in report_of(folder)["what_if"]] == pytest.approx(
        [0.4 * 10**-2.301, low]
    )
    assert "no judgements to shift" in refusal(folder, stress=[Change("plant", shift=1)])


def test_the_scale_is_a_setting(tables):
    folder = tables(
        "T,or,A,", "A,,,", judgements="node,E1\nA,VL", settings="setting,value\nvery_low,0 0.1 0.2"
    )
    assert report_of(folder)["probability"] == pytest.approx(10 ** (-2.301 * 9 ** (1 / 3)))


def test_deviations_with_no_event_are_listed(tables):
    folder = tables("T,or,A,", "A,,,0.1", hazop="deviation,events\nNo flow to the cooler,\nMore flow,A")
    assert report_of(folder)["not_modelled"] == ["No flow to the cooler"]
    assert report_of("oxygen")["not_modelled"] == [
        "Oil filter at the inlet clogged",
        "Oil carried over with the oxygen",
    ]


def test_past_the_node_limit_there_are_bounds_and_no_probability():
    report = report_of("oxygen", node_limit=5)
    assert report["bounds"]["lower"] < 5.379797204e-3 < report["bounds"]["upper"]
    assert (report["probability"], report["cut_set_count"], "bounds, not exact" in report["notes"][-1]) == (
        None,
        None,
        True,
    )


@pytest.mark.parametrize(
    ("nodes", "others", "words"),
    [
        (["T,or,G,", "G,or,T A,", "A,,,0.1"], {}, "form a cycle"),
        (
            ["T,or,Valv,", "Valve,,,0.1"],
            {},
            'row 2: "T" has the input "Valv", which is not defined. Did you mean "Valve"?',
        ),
        (["T,or,A,", "A,,,1.2"], {}, 'row 3, column "probability": "1.2" is out of range'),
        (["T,or,A,", "A,,,"], {}, '"A" has no probability'),
        (["T,nand,A,", "A,,,0.1"], {}, '"nand" is not a gate'),
        (["T,,A,", "A,,,0.1"], {}, "has inputs, but no gate"),
        (["T,atleast,A B,", "A,,,0.1", "B,,,0.1"], {}, "needs a minimum from 1 to its 2 inputs"),
        (["T,or,A,", "A,,,0.1", "A,,,0.2"], {}, "is on more than one row"),
        (["A,,,0.1"], {}, "has no gate"),
        (
            ["T,or,A,", "A,,,"],
            {"judgements": "node,E1,E2\nA,L,hgih"},
            'row 2, column "E2": "hgih" is not a judgement',
        ),
        (
            ["T,or,A,", "A,,,"],
            {"judgements": "node,E9\nA,L", "experts": "expert,weight\nE1,1"},
            'the expert "E9" has no weight',
        ),
        (["T,or,A,", "A,,,0.1"], {"hazop": "deviation,events\nMore flow,B"}, '"B" is not a node'),
    ],
)
def test_a_faulty_table_is_named(tables, nodes, others, words):
    assert words in refusal(tables(*nodes, **others))


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ('<exponential><float value="1e-5"/><system-mission-time/></exponential>', 1 - math.exp(-0.0876)),
        ('<sub><int value="1"/><div><int value="3"/><int value="4"/></div></sub>', 0.25),
        ('<GLM><float value="0"/><float value="1"/><float value="9"/><float value="99"/></GLM>', 0.1),
        (
            (
                '<periodic-test><float value="0.01"/><int value="100"/><int value="50"/><int'
                ' value="270"/></periodic-test>'
            ),
            1 - math.exp(-0.2),
        ),
        (
            '<Weibull><int value="10"/><int value="2"/><int value="1"/><int value="6"/></Weibull>',
            1 - math.exp(-0.25),
        ),
        ('<beta-deviate><int value="1"/><int value="3"/></beta-deviate>', 0.25),
    ],
)
def test_expressions(xml, expression, value):
    more = (
        '<define-basic-event name="a"><parameter name="p"/></define-basic-event><define-parameter'
        f' name="p">{expression}</define-parameter>'
    )
    assert report_of(xml('<event name="a"/>', more))["probability"] == pytest.approx(value)


def test_nested_formulas_and_house_events(xml):
    top = f'<and><xor>{BOTH}</xor><not><house-event name="off"/></not><constant value="true"/></and>'
    report = report_of(xml(top, EVENTS + '<define-house-event name="off"/>'))
    assert (report["probability"], list(report["events"])) == (pytest.approx(0.26), ["top", "a", "b", "off"])


def test_a_common_cause_group(xml):
    group = (
        '<define-CCF-group name="g" model="beta-factor"><members><basic-event name="a"/><basic-event'
        ' name="b"/></members><distribution><float value="0.1"/></distribution><factor><float'
        ' value="0.2"/></factor></define-CCF-group>'
    )
    assert report_of(xml(f"<and>{BOTH}</and>", group))["probability"] == pytest.approx(0.02 + 0.98 * 0.08**2)


def test_an_event_tree_with_shared_events(xml):
    def path(collected, then):
        return f'<path state="x"><collect-formula>{collected}</collect-formula>{then}</path>'

    inner = path('<event name="a"/>', '<sequence name="both"/>') + path(
        '<not><event name="a"/></not>', '<sequence name="one"/>'
    )
    tree = f"""
        <define-initiating-event name="I" event-tree="E"/>
        <define-event-tree name="E"><define-sequence name="both"/><define-sequence name="one"/>
        <initial-state><fork>{path('<gate name="top"/>', f"<fork>{inner}</fork>")}</fork></initial-state>
        </define-event-tree>"""
    assert report_of(xml(more=EVENTS + tree))["sequences"] == {"I": pytest.approx({"both": 0.1, "one": 0.18})}


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"top": f"<nand>{BOTH}</nand>"}, "line 2: <nand> is not supported"),
        (
            {"more": EVENTS + '<define-substitution name="s"/>'},
            "line 3: <define-substitution> is not supported",
        ),
        ({"more": EVENTS + '<include file="b.xml"/>'}, "<include> is not supported"),
        (
            {"more": EVENTS + '<define-parameter name="p"><histogram/></define-parameter>'},
            "<histogram> is not supported",
        ),
        (
            {"more": EVENTS + '<define-parameter name="p"><parameter name="p"/></define-parameter>'},
            "is defined by itself",
        ),
        ({"more": EVENTS + '<define-CCF-group name="g" model="MGL"/>'}, '"MGL" is not supported'),
        ({"top": '<or><event name="top"/><event name="a"/></or>'}, "form a cycle"),
        ({"top": '<event name="c"/>'}, 'the event "c" is not defined'),
        ({"top": '<gate name="a"/>'}, "is used as a gate"),
        ({"more": EVENTS.replace("0.2", "2")}, "A probability is 0 to 1"),
        ({"more": EVENTS.replace("0.2", "nan")}, "no finite value"),
        ({"more": EVENTS * 2}, "is also defined"),
        ({"before": '<!DOCTYPE x [<!ENTITY e "text">]>'}, "DTD or entities"),
        ({"before": '<!DOCTYPE x SYSTEM "other.dtd">'}, "DTD or entities"),
        (
            {"top": "<not>" * 200 + '<event name="a"/>' + "</not>" * 200},
            "levels of XML, and the limit is 100",
        ),
        ({"more": EVENTS + OVERFULL}, "add up to 1.8"),
        ({"top": '<event name="a"><event name="b"/></event>'}, "holds nothing"),
        ({"top": "<or>"}, "not well-formed"),
    ],
)
def test_faulty_or_unsupported_xml_is_named(xml, parts, words):
    message = refusal(xml(**parts))
    assert ("a.xml" in message, words in message) == (True, True)


def expected(file):
    path = SHARED / "open-psa" / file
    return list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []


def files_of(row):
    return [SHARED / "open-psa" / file for file in row["file"].split()]


# `benchmarks/trees.py --all` checks these too.
SLOW = ("das9601", "das9701", "edf9202", "edf9204", "edfpa14", "edfpa15b", "edfpa15p", "nus9601")


@needs_shared
@pytest.mark.parametrize(
    "row",
    [row for row in expected("expected.csv") if not any(name in row["file"] for name in SLOW)],
    ids=lambda row: row["file"][-20:],
)
def test_open_psa_models(row):
    report = report_of(*files_of(row), top=row["top_gate"])
    precise = row["probability_12_digits"]
    assert report["probability"] == pytest.approx(
        float(precise or row["probability"]), rel=1e-10 if precise else 1e-5, abs=0
    )
    assert report["cut_set_count"] == int(row["minimal_cut_sets"])


@needs_shared
@pytest.mark.parametrize("row", expected("expected-sequences.csv"), ids=lambda row: row["sequence"])
def test_open_psa_sequences(row):
    found = report_of(*files_of(row))["sequences"][row["initiating_event"]][row["sequence"]]
    assert found == pytest.approx(float(row["probability"]), rel=1e-5)
