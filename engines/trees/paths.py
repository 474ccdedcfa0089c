"""The risk-entropy network of Sun et al., and its most probable paths.

An edge into a basic event weighs that event's probability; one into a gate, 1 minus the gate's.
Entropy is -ln of the weight. A single path can pass an OR gate only.
"""

import numpy as np

from ..arrays import Floats, Ints
from .logic import Logic


def shortest_paths(
    edges: Ints, weights: Floats, source: int, target: int, count: int
) -> list[tuple[float, list[int]]]:
    """The paths of least entropy, with their entropies. `edges` is (n, 2). Yen's method, on Dijkstra's.

    >>> found = shortest_paths(np.array([[0, 1], [1, 2], [0, 2]]), np.array([0.5, 0.5, 0.2]), 0, 2, 5)
    >>> [(round(float(np.exp(-entropy)), 2), path) for entropy, path in found]
    [(0.25, [0, 1, 2]), (0.2, [0, 2])]
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import yen

    possible, size = weights > 0, max(edges.max(initial=0), source, target) + 1
    # A stored 0 could be taken for no edge.
    entropy = np.maximum(-np.log(weights[possible]), 1e-300)
    graph = csr_array((entropy, tuple(edges[possible].T.astype(np.int32))), shape=(size, size))
    found = []
    for total, before in zip(*yen(graph, source, target, count, return_predecessors=True), strict=True):
        path = [target]
        while path[-1] != source:
            path.append(int(before[path[-1]]))
        found.append((float(total), path[::-1]))
    return found


def critical_paths(
    logic: Logic, top: int, prior: Floats, links: dict[int, tuple[int, int]]
) -> tuple[Ints, Floats]:
    """For each site, its most probable path from an event to the top, and that path's probability.

    `prior` is (nodes, sites). `links` gives, for the AND gates that stand for a noisy gate's inputs,
    that input and its link. A path is a column of nodes from the top down, padded with -1.
    """
    sites = np.arange(prior.shape[1])
    best, came_from = prior.copy(), np.full(prior.shape, -1, dtype=np.int32)
    for node, gate in logic.gates_below([top]):
        if node in links:
            came_from[node], best[node] = links[node][0], best[links[node][0]] * prior[links[node][1]]
        elif gate.inputs and gate.kind == "or":
            inputs = np.array(gate.inputs)
            came_from[node] = inputs[best[inputs].argmax(axis=0)]
            best[node] = best[came_from[node], sites] * (1 - prior[node])
        else:
            best[node] = 0
    steps = [np.where(best[top] > 0, top, -1)]
    while (steps[-1] >= 0).any():
        steps.append(np.where(steps[-1] >= 0, came_from[steps[-1], sites], -1))
    return np.array(steps), np.where(best[top] > 0, best[top], np.nan)
