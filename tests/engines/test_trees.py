"""Seeded random trees with unequal probabilities, beside brute-force enumeration."""

import math

import numpy as np
import pytest

from hazscreen.engines.trees import compile as compiling
from hazscreen.engines.trees import cut_sets, inference, judgement, table
from hazscreen.engines.trees.bounds import probability_bounds
from hazscreen.engines.trees.budget import Limits
from hazscreen.engines.trees.cut_sets import CutSets
from hazscreen.engines.trees.inference import Inference
from hazscreen.engines.trees.logic import Gate, Logic
from hazscreen.engines.trees.paths import critical_paths
from trees import enumerated, random_tree

SEEDS = range(40)


@pytest.mark.parametrize("seed", SEEDS)
def test_priors_and_posteriors_given_any_evidence(seed):
    logic, p = random_tree(seed)
    truth, weight = enumerated(logic, p)
    random = np.random.default_rng(seed)
    state = random.integers(truth.shape[1])
    given = {int(node): bool(truth[node, state]) for node in random.choice(logic.size, 3)}
    fits = np.all([truth[node] == happened for node, happened in given.items()], axis=0)
    beliefs = Inference(logic, logic.size - 1, given).beliefs(np.column_stack([p[::-1], p]))
    assert beliefs.prior[:, 1] == pytest.approx(truth @ weight, abs=1e-12)
    assert beliefs.posterior[:, 1] == pytest.approx((truth & fits) @ weight / weight[fits].sum(), abs=1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_importance(seed):
    logic, p = random_tree(seed, coherent=seed % 2)
    truth, weight = enumerated(logic, p)
    top = weight[truth[-1]].sum()
    happened, did_not = (
        (side & truth[-1]) @ weight / (side @ weight)
        for side in (truth[: logic.events], ~truth[: logic.events])
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        expected = happened - did_not, (top - did_not) / top, happened / top, top / did_not
    np.testing.assert_allclose(Inference(logic, logic.size - 1).importance(p), expected, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_minimal_cut_sets(seed, monkeypatch):
    if seed % 3 == 0:
        monkeypatch.setattr(cut_sets, "_VALUES_AT_ONCE", 1)
    logic, p = random_tree(seed, coherent=seed % 2)
    truth, _ = enumerated(logic, p)
    failing = [frozenset(np.flatnonzero(state)) for state in truth[: logic.events, truth[-1]].T]
    minimal = sorted(
        (
            (p[list(each)].prod(), tuple(sorted(each)))
            for each in failing
            if not any(other < each for other in failing)
        ),
        reverse=True,
    )
    top = logic.size - 1
    found = CutSets(Inference(logic, top).top_diagram, coherent=logic.coherent(top))
    assert found.count == len(minimal)
    assert found.most_probable(p, 1000) == [(pytest.approx(chance), events) for chance, events in minimal]
    members, _ = found.likeliest(np.column_stack([p[::-1], p]))
    assert tuple(np.flatnonzero(members[:, 1])) == (minimal[0][1] if minimal else ())


@pytest.mark.parametrize("seed", SEEDS)
def test_bounds_hold(seed):
    logic, p = random_tree(seed, coherent=seed % 2)
    truth, weight = enumerated(logic, p)
    lower, upper = probability_bounds(logic, logic.size - 1, p, np.full(logic.size, np.nan), Limits.of(3)).T
    assert np.all((lower - 1e-12 <= truth @ weight) & (truth @ weight <= upper + 1e-12))


@pytest.mark.parametrize("seed", SEEDS[:15])
def test_the_critical_path_is_the_best_of_all_paths(seed):
    logic, p = random_tree(seed, coherent=True)
    truth, weight = enumerated(logic, p)
    prior = truth @ weight

    def ways(node):
        if node < logic.events:
            return [(prior[node], [node])]
        inputs = logic.inputs(node) if logic.gates[node - logic.events].kind == "or" else ()
        return [(chance * (1 - prior[node]), [node, *path]) for each in inputs for chance, path in ways(each)]

    top = max(
        (node for node, gate in logic.gates_below([logic.size - 1]) if gate.kind == "or"),
        default=logic.size - 1,
    )
    steps, (chance,) = critical_paths(logic, top, prior[:, None], {})
    best, path = max(ways(top), default=(math.nan, []))
    assert (chance, steps[steps >= 0].tolist()) == (pytest.approx(best, nan_ok=True), path)


@pytest.mark.parametrize("seed", SEEDS[:10])
def test_work_that_is_paused_at_every_turn_comes_to_the_same(seed, monkeypatch):
    """The orders race from the start, the table grows often, and sites go one at a time."""
    for module, name, value in (
        (compiling, "_HEAD_START", 1),
        (compiling, "_TURN", 1),
        (table, "SMALL", 0),
        (table, "_STEPS_AT_ONCE", 2),
        (table, "_FIRST_SIZE", 2),
        (inference, "_VALUES_AT_ONCE", 1),
    ):
        monkeypatch.setattr(module, name, value)
    logic, p = random_tree(seed)
    truth, weight = enumerated(logic, p)
    fits = truth[-1] == truth[-1, 0]
    found = Inference(logic, logic.size - 1, {logic.size - 1: bool(truth[-1, 0])})
    beliefs = found.beliefs(np.column_stack([p, p[::-1], p]))
    for site in (0, 2):
        assert beliefs.posterior[:, site] == pytest.approx(
            (truth & fits) @ weight / weight[fits].sum(), abs=1e-9
        )


def test_a_rare_top_event_keeps_its_digits():
    logic = Logic(3, (Gate("or", (0, 1)), Gate("and", (3, 2))))
    beliefs = Inference(logic, 4).beliefs(np.array([[1e-20], [3e-20], [1e-30]]))
    assert (beliefs.evidence[0] * 1e50, beliefs.posterior[0, 0]) == pytest.approx((4, 0.25))


def test_the_centroid_equals_an_integral():
    x = np.linspace(0, 1, 100_001)
    corners = np.array([1, 0, 2, 0, 4]) @ judgement.SCALE / 7
    membership = np.interp(x, corners, [0, 1, 1, 0])
    assert judgement.possibility([1, 0, 2, 0, 4]) == pytest.approx(
        (x * membership).sum() / membership.sum(), abs=1e-6
    )
