"""The shipped models against the tables of Laal et al. (2023) and Sun et al."""

import math

import numpy as np
import pytest

from hazscreen.engines.trees import judgement
from hazscreen.engines.trees.inference import Inference
from hazscreen.engines.trees.logic import gate_by_gate
from hazscreen.engines.trees.paths import shortest_paths
from hazscreen.transforms.trees.network import build_network
from trees import loaded, report_of

# Laal et al.: Table 5's probability, and Table 6's prior and posterior.
OXYGEN = {
    "BE1": (0.000812, 0.000812, 0.000926198),
    "BE2": (0.000762, 0.000762, 0.001003099),
    "BE3": (0.000902, 0.000902, 0.000902000),
    "BE4": (0.000633, 0.000633, 0.000738413),
    "BE5": (0.000482, 0.000482, 0.089594455),
    "BE6": (0.000482, 0.000482, 0.089594455),
    "BE7": (6.2e-05, 6.2e-05, 0.011524598),
    "BE8": (6.2e-05, 6.2e-05, 0.011524598),
    "BE9": (0.000143, 0.000143, 0.026580928),
    "BE10": (0.000613, 0.000613, 0.113944820),
    "BE11": (0.000632, 0.000632, 0.117476550),
    "BE12": (0.000722, 0.000722, 0.134205800),
    "BE13": (0.000373, 0.000373, 0.069333469),
    "BE14": (0.000413, 0.000413, 0.076768693),
    "BE15": (0.000323, 0.000323, 0.060039438),
    "BE16": (0.000762, 0.000762, 0.141641030),
    "BE17": (0.000322, 0.000322, 0.059853557),
    "I1": (1.88e-06, 0.003543592, 0.658685160),
    "I2": (0.00184, 0.005377931, 0.999653160),
    "I3": (0.00354, 0.003541723, 0.658337680),
    "I4": (1.31e-06, 1.3055e-06, 0.000242668),
    "I5": (5.71e-07, 5.70966e-07, 0.000106131),
    "I6": (0.000964, 0.000963767, 0.179145730),
    "I7": (0.000124, 0.000123996, 0.023048481),
    "I8": (0.000756, 0.000755912, 0.140509450),
    "I9": (0.00135, 0.001353543, 0.251597530),
    "I10": (0.00219, 0.002911563, 0.541203170),
    "I11": (6.18744e-07, 6.18744e-07, 0.000115012),
    "I12": (6.87324e-07, 6.87324e-07, 0.000127760),
    "I13": (0.00108, 0.002217226, 0.412139460),
    "TE": (0.00538, 0.0053797972, 1),
}
# Sun et al., Appendix A: each event's possibility.
POSSIBILITIES = [
    "X1",
    "0.25",
    "X2",
    "0.31",
    "X3",
    "0.30",
    "X4",
    "0.42",
    "X5",
    "0.44",
    "X6",
    "0.38",
    "X7",
    "0.69",
    "X8",
    "0.50",
    "X9",
    "0.50",
    "X10",
    "0.53",
    "X11",
    "0.38",
    "X12",
    "0.38",
    "X13",
    "0.32",
    "X14",
    "0.55",
    "X15",
    "0.50",
    "X16",
    "0.70",
    "X17",
    "0.56",
    "X18",
    "0.38",
    "X19",
    "0.46",
    "X20",
    "0.53",
    "X21",
    "0.54",
    "X22",
    "0.50",
    "X23",
    "0.33",
    "X24",
    "0.44",
    "X25",
    "0.57",
    "X26",
    "0.70",
    "X27",
    "0.66",
    "X28",
    "0.50",
    "X29",
    "0.40",
    "X30",
    "0.53",
    "X31",
    "0.45",
    "X32",
    "0.70",
    "X33",
    "0.66",
    "X34",
    "0.31",
    "X35",
    "0.27",
    "X36",
    "0.55",
    "X37",
    "0.50",
    "X38",
    "0.49",
    "X39",
    "0.44",
    "X40",
    "0.40",
    "X41",
    "0.56",
    "X42",
    "0.35",
    "X43",
    "0.17",
    "X44",
    "0.42",
    "X45",
    "0.31",
    "X46",
    "0.50",
    "X47",
    "0.50",
    "X48",
    "0.70",
    "X49",
    "0.58",
    "X50",
    "0.50",
    "X51",
    "0.57",
    "X52",
    "0.52",
]
# Sun et al., Table 4: each edge's ends and its entropy.
EDGES = [
    "equipment",
    "X1",
    "7.651",
    "equipment",
    "X2",
    "6.926",
    "equipment",
    "X3",
    "7.008",
    "equipment",
    "X4",
    "5.892",
    "equipment",
    "X5",
    "5.736",
    "equipment",
    "X6",
    "6.224",
    "equipment",
    "X7",
    "4.053",
    "equipment",
    "X8",
    "5.298",
    "equipment",
    "X9",
    "5.298",
    "equipment",
    "X10",
    "5.072",
    "equipment",
    "X11",
    "6.227",
    "equipment",
    "X12",
    "6.224",
    "equipment",
    "X13",
    "6.806",
    "human",
    "X14",
    "4.939",
    "human",
    "X15",
    "4.939",
    "human",
    "X16",
    "4.01",
    "human",
    "X17",
    "4.894",
    "human",
    "X18",
    "6.224",
    "human",
    "X19",
    "5.587",
    "human",
    "X20",
    "5.114",
    "human",
    "X21",
    "5.024",
    "human",
    "X24",
    "5.736",
    "human",
    "X25",
    "4.808",
    "human",
    "X26",
    "4.01",
    "human",
    "X27",
    "4.258",
    "human",
    "X28",
    "5.298",
    "human",
    "X22",
    "5.298",
    "human",
    "X23",
    "6.676",
    "X1",
    "N35",
    "0.001",
    "X2",
    "N35",
    "0.001",
    "X3",
    "N31",
    "0.004",
    "X4",
    "N31",
    "0.004",
    "X5",
    "N32",
    "0.005",
    "X6",
    "N32",
    "0.005",
    "X11",
    "N33",
    "0.004",
    "X12",
    "N33",
    "0.004",
    "X16",
    "N34",
    "0.025",
    "X17",
    "N34",
    "0.025",
    "X18",
    "N39",
    "0.006",
    "X19",
    "N39",
    "0.006",
    "X20",
    "N45",
    "0.013",
    "X21",
    "N45",
    "0.013",
    "X24",
    "N40",
    "0.029",
    "X25",
    "N40",
    "0.029",
    "X26",
    "N40",
    "0.029",
    "X27",
    "N41",
    "0.019",
    "X28",
    "N41",
    "0.019",
    "X22",
    "N47",
    "0.006",
    "X23",
    "N47",
    "0.006",
    "N35",
    "N42",
    "0.01",
    "N31",
    "N36",
    "0.009",
    "N32",
    "N36",
    "0.009",
    "N36",
    "N42",
    "0.01",
    "X7",
    "N43",
    "0.039",
    "X8",
    "N43",
    "0.039",
    "X9",
    "N43",
    "0.039",
    "X10",
    "N37",
    "0.011",
    "N33",
    "N37",
    "0.011",
    "X13",
    "N37",
    "0.011",
    "N37",
    "N43",
    "0.039",
    "X14",
    "N38",
    "0.04",
    "X15",
    "N38",
    "0.04",
    "N34",
    "N38",
    "0.04",
    "N38",
    "N44",
    "0.046",
    "N39",
    "N44",
    "0.046",
    "N45",
    "N48",
    "0.163",
    "N40",
    "N46",
    "0.004",
    "N41",
    "N46",
    "0.004",
    "N42",
    "N48",
    "0.163",
    "N43",
    "N48",
    "0.163",
    "N44",
    "N48",
    "0.163",
    "N46",
    "N48",
    "0.163",
    "N47",
    "N48",
    "0.163",
    "N48",
    "X29",
    "6.057",
    "N48",
    "X30",
    "5.112",
    "N48",
    "X31",
    "5.684",
    "N48",
    "X32",
    "4.01",
    "N48",
    "X33",
    "4.258",
    "N48",
    "X34",
    "6.926",
    "N48",
    "X35",
    "7.388",
    "N48",
    "X36",
    "4.894",
    "N48",
    "X37",
    "5.298",
    "N48",
    "X38",
    "5.389",
    "N48",
    "X39",
    "5.736",
    "N48",
    "X40",
    "6.057",
    "N48",
    "X41",
    "4.894",
    "X29",
    "N73",
    "0.012",
    "X30",
    "N73",
    "0.012",
    "X31",
    "N73",
    "0.012",
    "X32",
    "N74",
    "0.033",
    "X33",
    "N74",
    "0.033",
    "X34",
    "N75",
    "0.014",
    "X35",
    "N75",
    "0.014",
    "X36",
    "N75",
    "0.014",
    "X37",
    "N75",
    "0.014",
    "X38",
    "N77",
    "0.017",
    "X39",
    "N76",
    "0.005",
    "X40",
    "N76",
    "0.005",
    "X41",
    "N77",
    "0.017",
    "N76",
    "N77",
    "0.017",
    "N73",
    "N81",
    "0.044",
    "N74",
    "N81",
    "0.044",
    "N75",
    "N82",
    "0.032",
    "N77",
    "N82",
    "0.032",
    "N81",
    "N83",
    "0.076",
    "N82",
    "N83",
    "0.076",
    "N83",
    "X42",
    "6.527",
    "N83",
    "X43",
    "8.897",
    "N83",
    "X44",
    "5.892",
    "N83",
    "X45",
    "6.933",
    "X42",
    "N84",
    "0.005",
    "X43",
    "N84",
    "0.005",
    "X44",
    "N84",
    "0.005",
    "X45",
    "N84",
    "0.005",
    "N84",
    "X46",
    "5.298",
    "N84",
    "X47",
    "5.298",
    "N84",
    "X48",
    "4.01",
    "N84",
    "X49",
    "4.764",
    "N84",
    "X50",
    "5.298",
    "N84",
    "X51",
    "4.804",
    "N84",
    "X52",
    "5.161",
    "X46",
    "N78",
    "0.01",
    "X47",
    "N78",
    "0.01",
    "X48",
    "N79",
    "0.032",
    "X49",
    "N79",
    "0.032",
    "X50",
    "N79",
    "0.032",
    "X51",
    "N80",
    "0.014",
    "X52",
    "N80",
    "0.014",
    "N78",
    "N85",
    "0.056",
    "N79",
    "N85",
    "0.056",
    "N80",
    "N85",
    "0.056",
]
ENTROPY = {(a, b): float(value) for a, b, value in zip(EDGES[::3], EDGES[1::3], EDGES[2::3], strict=True)}
OF_EVENT = {b: math.exp(-entropy) for (_, b), entropy in ENTROPY.items() if b.startswith("X")}
MISPRINTED_EDGES = [("N40", "N46"), ("N41", "N46")]
AFTER_THE_LEAK = ["X32", "N74", "N81", "N83", "X44", "N84", "X48", "N79", "N85"]
TABLE_5 = [
    (["equipment", "X7", "N43", "N48"], 4.255),
    (["equipment", "X7", "N43", "N48", *AFTER_THE_LEAK], 18.413),
    (["human", "X26", "N40", "N46", "N48"], 4.206),
    (["human", "X26", "N40", "N46", "N48", *AFTER_THE_LEAK], 18.364),
]


def test_oxygen_table_6():
    report = report_of("oxygen")
    assert report["probability"] == pytest.approx(5.379797204e-3, rel=1e-9)
    for name, (_, prior, posterior) in OXYGEN.items():
        # The printed posterior of BE3 repeats its prior.
        expected = prior, 0.001134241 if name == "BE3" else posterior
        assert (report["events"][name]["prior"], report["events"][name]["posterior"]) == pytest.approx(
            expected, rel=1e-5
        )


def test_oxygen_table_5_is_gate_by_gate():
    structure = loaded("oxygen")
    found = gate_by_gate(structure.tree_alone(), structure.probabilities)
    assert {name: found[structure.number[name]] for name in OXYGEN} == pytest.approx(
        {name: row[0] for name, row in OXYGEN.items()}, rel=0.005
    )


def test_oxygen_thirteen_events_tie():
    first = [event for event in report_of("oxygen")["events"].values() if event.get("rov_rank") == 1]
    assert [event["rov"] for event in first] == pytest.approx([184.88] * 13, abs=0.005)


def test_oxygen_figure_5_three_events_removed():
    (variant,) = report_of("oxygen", removed=["BE11", "BE12", "BE16"])["what_if"]
    assert variant["probability"] == pytest.approx(3.272204e-3, rel=1e-6)


def test_oxygen_table_4_expert_weights(tmp_path):
    experts = ["E1,5,17,Ph.D.,44", "E2,4,12,Ph.D.,37", "E3,4,12,Ph.D.,35", "E4,4,12,MSc,35", "E5,5,4,MSc,32"]
    (tmp_path / "experts.csv").write_text(
        "\n".join(["expert,title_score,experience,education,age", *experts])
    )
    (tmp_path / "nodes.csv").write_text("node,gate,inputs,probability\nT,or,A,\nA,,,0.1")
    # Table 2 also scores age: 3, and 2 for the others.
    assert list(loaded(tmp_path).model.expert_weights.values()) == pytest.approx(
        np.array([17, 14, 14, 13, 12]) / 70
    )
    (tmp_path / "settings.csv").write_text("setting,value\nexpert_criteria,title experience education")
    weights = list(loaded(tmp_path).model.expert_weights.values())
    assert weights == pytest.approx([0.237288, 0.203390, 0.203390, 0.186441, 0.169492], abs=1e-6)


def test_ammonia_appendix_a_52_judgements():
    model = loaded("ammonia").model
    printed = dict(zip(POSSIBILITIES[::2], map(float, POSSIBILITIES[1::2]), strict=True))
    assert len(printed) == 52
    assert {name: judgement.possibility(model.nodes[name].judged) for name in printed} == pytest.approx(
        printed, abs=0.01
    )
    # The printed probability of X15 repeats that of X14.
    assert {name: model.probability_of(model.nodes[name]) for name in printed} == pytest.approx(
        OF_EVENT | {"X15": 0.005}, rel=0.03
    )


@pytest.fixture(scope="module")
def network():
    """Built from the bow-tie, with the printed probabilities of its events."""
    structure = loaded("ammonia")
    printed = np.array([[OF_EVENT[event.name]] for event in structure.events])
    return build_network(structure, Inference(structure.logic, structure.top).beliefs(printed).prior[:, 0])


def test_ammonia_table_4_131_edges(network):
    built = {(a, b): weight for ((_, a), (_, b)), weight in network.edges.items()}
    assert (len(network.vertices), len(built)) == (85, 131)
    expected = {edge: math.exp(-entropy) for edge, entropy in ENTROPY.items()} | dict.fromkeys(
        MISPRINTED_EDGES, 0.952
    )
    assert built == pytest.approx(expected, abs=0.001)


@pytest.mark.parametrize(("path", "entropy"), TABLE_5)
def test_ammonia_table_5_with_the_printed_entropies(path, entropy):
    names = sorted({name for edge in ENTROPY for name in edge})
    edges = np.array([[names.index(name) for name in edge] for edge in ENTROPY])
    weights = np.exp(-np.array(list(ENTROPY.values())))
    ((total, steps),) = shortest_paths(edges, weights, names.index(path[0]), names.index(path[-1]), 1)
    assert ([names[step] for step in steps], total) == (path, pytest.approx(entropy, abs=0.0005))


def test_ammonia_table_5_from_the_judgements():
    report = report_of("ammonia")
    assert [path["nodes"] for path in report["paths"]] == [path for path, _ in TABLE_5]
    # The human paths pass a misprinted edge, which is 0.045 short.
    assert [path["entropy"] for path in report["paths"]] == pytest.approx(
        [4.255, 18.413, 4.251, 18.409], abs=0.02
    )


def test_ammonia_outcomes_by_hand():
    report = report_of("ammonia")
    leak, dispersion, ignition, response = (
        report["events"][name]["prior"] for name in ("N48", "N83", "N84", "N85")
    )
    assert [leak, dispersion, ignition, response] == pytest.approx([0.150, 0.073, 0.005, 0.054], abs=0.002)
    expected = [1 - leak, leak * (1 - dispersion), leak * dispersion * (1 - ignition)]
    expected += [leak * dispersion * ignition * (1 - response), leak * dispersion * ignition * response]
    assert report["outcomes"] == pytest.approx(
        dict(zip(["safe", "near_miss", "poisoning", "explosion", "catastrophe"], expected, strict=True))
    )
