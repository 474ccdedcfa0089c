"""Orders of the events. None suits every tree, and the wrong one can make a diagram 200 times larger."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .kernels import run
from .logic import Logic

_MOST_WEIGHINGS = 100_000_000


def variable_orders(logic: Logic, roots: list[int]) -> Iterator[list[int]]:
    """Depth first with large branches first, by weight, depth first with small ones first, and as written."""
    leaves = [1.0] * logic.events
    for gate in logic.gates:
        leaves.append(min(1e300, sum(leaves[node] for node in gate.inputs)))

    def depth_first(key: Any) -> list[int]:
        return [node for node in logic.below([*roots, *range(logic.events)], key) if node < logic.events]

    seen = [depth_first(lambda node: -leaves[node])]
    yield seen[0]
    for order in (_by_weight(logic, roots[0], seen[0]), depth_first(leaves.__getitem__), depth_first(None)):
        if order not in seen:
            seen.append(order)
            yield order


def _by_weight(logic: Logic, top: int, rest: list[int]) -> list[int]:
    """Minato's dynamic weights, for as many events as the budget allows; `rest` orders the others."""
    edges = [(node, each) for node, gate in logic.gates_below([top]) for each in gate.inputs]
    cost = len(edges) + logic.size
    chosen = np.full(min(logic.events, _MOST_WEIGHINGS // cost), -1)
    scratch = np.ones(logic.size, dtype=np.intp), np.zeros(logic.size)
    pairs = np.array(edges, dtype=np.intp).reshape(-1, 2)
    run(_choose_heaviest, len(chosen) * cost, pairs, logic.events, top, *scratch, chosen)
    return list(dict.fromkeys([*chosen[chosen >= 0].tolist(), *rest]))


def _choose_heaviest(edges: Any, events: int, top: int, inputs_left: Any, weights: Any, chosen: Any) -> None:
    """Each gate shares its weight among its inputs. The heaviest event is taken out, and so on again."""
    for place in range(len(chosen)):
        for node in range(len(weights)):
            weights[node] = 1.0 if node == top else 0.0
            if node >= events:
                inputs_left[node] = 0
        for edge in range(len(edges)):
            if inputs_left[edges[edge, 1]]:
                inputs_left[edges[edge, 0]] += 1
        for edge in range(len(edges) - 1, -1, -1):
            if inputs_left[edges[edge, 1]]:
                weights[edges[edge, 1]] += weights[edges[edge, 0]] / inputs_left[edges[edge, 0]]
        heaviest = 0
        for event in range(events):
            if weights[event] > weights[heaviest]:
                heaviest = event
        if weights[heaviest] == 0:
            return
        chosen[place], inputs_left[heaviest] = heaviest, 0
