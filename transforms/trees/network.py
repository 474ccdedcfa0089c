"""The risk-entropy network of a bow-tie, built from its trees."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...engines.arrays import Floats, Ints
from ...engines.trees.budget import LIMITS, Budget
from ...engines.trees.paths import critical_paths, shortest_paths
from ..study.issues import InputRefusedError, did_you_mean
from .model import Node
from .structure import Structure

START = "start"
_STEPS_TO_ADD, _STEPS_TO_SEARCH = 30, 2000
"""Of a node or an edge, and of starting a search."""

Vertex = tuple[int, str]
"""A window and a name. An event that two trees share is in each, so that no path skips a barrier."""


class Path(NamedTuple):
    nodes: list[str]
    entropy: float

    def described(self) -> dict:
        return {"nodes": self.nodes, "entropy": self.entropy, "probability": math.exp(-self.entropy)}


@dataclass
class Network:
    edges: dict[tuple[Vertex, Vertex], float]
    """The weight of each."""
    vertices: list[Vertex]
    sources: list[str]
    ends: list[Vertex]
    """The top event, and then the failure of each barrier."""

    @cached_property
    def _numbered(self) -> tuple[dict[Vertex, int], Ints, Floats]:
        number = {vertex: position for position, vertex in enumerate(self.vertices)}
        pairs = np.array([[number[a], number[b]] for a, b in self.edges], dtype=np.intp).reshape(-1, 2)
        return number, pairs, np.array(list(self.edges.values()))

    def affordable(self, searches: int, steps: int) -> tuple[int, int]:
        """How many of some searches fit in the steps, and how many paths each can then give.

        Each path after the first takes a search from every vertex of the one before.
        """
        one = _STEPS_TO_SEARCH + len(self.edges) + len(self.vertices)
        depth: dict[Vertex, int] = {}
        for source, target in self.edges:
            depth[target] = max(depth.get(target, 0), depth.get(source, 0) + 1)
        further = max(depth.values(), default=1) * (len(self.edges) + len(self.vertices)) // 4
        return min(searches, steps // one), 1 + steps // max(1, searches * further)

    def paths(self, source: Vertex, target: Vertex, count: int) -> list[Path]:
        number, pairs, weights = self._numbered
        found = shortest_paths(pairs, weights, number[source], number[target], count)
        return [Path([self.vertices[step][1] for step in steps], entropy) for entropy, steps in found]

    def likeliest(self, sources: list[Vertex], target: Vertex, count: int = 1) -> list[Path]:
        return sorted(
            (path for source in sources for path in self.paths(source, target, count)),
            key=lambda path: path.entropy,
        )[:count]

    @property
    def starts(self) -> list[Vertex]:
        return [(-1, name) for name in self.sources]

    def named(self, name: str) -> list[Vertex]:
        found = [vertex for vertex in self.vertices if vertex[1] == name]
        if not found:
            raise InputRefusedError(
                f'"{name}" is not in the network.{did_you_mean(name, [name for _, name in self.vertices])}'
                " Name a node or a factor."
            )
        return found


def build_network(structure: Structure, prior: Floats, steps: int = LIMITS.paths) -> Network:
    """Raises BudgetError: each barrier has its own copy of what it shares."""
    assert structure.top is not None
    nodes, logic = structure.nodes, structure.logic
    windows = [structure.top, *(structure.number[name] for name in structure.model.barriers)]
    ends = [(window, nodes[root].name) for window, root in enumerate(windows)]
    edges: dict[tuple[Vertex, Vertex], float] = {}
    vertices: dict[Vertex, None] = {}
    hidden, budget = {*structure.links, *(link for _, link in structure.links.values())}, Budget(steps)
    for window, root in enumerate(windows):
        for node in sorted(set(logic.below([root])) - hidden):
            budget.spend(_STEPS_TO_ADD * (1 + len(logic.inputs(node))))
            here = window, nodes[node].name
            vertices[here] = None
            if node < logic.events:
                edges[ends[window - 1] if window else (-1, nodes[node].factor or START), here] = prior[node]
            elif logic.gates[node - logic.events].kind == "or":
                for each in logic.inputs(node):
                    source, link = structure.links.get(each, (each, None))
                    edges[(window, nodes[source].name), here] = (1 - prior[node]) * (
                        1 if link is None else prior[link]
                    )
    sources = list(dict.fromkeys(name for (window, name), _ in edges if window < 0))
    return Network(edges, [*((-1, name) for name in sources), *vertices], sources, ends)


def critical_paths_of(structure: Structure, prior: Floats) -> tuple[list[list[Node]], Ints, Floats]:
    """The distinct critical paths, each from its event up, which one each site has, and its probability.

    `prior` is (nodes, sites). A site that has no single path gets an empty one.
    """
    assert structure.top is not None
    steps, probability = critical_paths(structure.logic, structure.top, prior, structure.links)
    distinct, which = np.unique(steps[::-1].T, axis=0, return_inverse=True)
    paths = [
        [structure.nodes[node] for node in path if node >= 0 and node not in structure.links]
        for path in distinct
    ]
    return paths, which.ravel(), probability


def critical_path(structure: Structure, prior: Floats) -> dict | None:
    """Of one site, from the network's start."""
    (nodes,), _, (probability,) = critical_paths_of(structure, prior[:, None])
    names = [node.name for node in nodes]
    return Path([nodes[0].factor or START, *names], abs(math.log(probability))).described() if nodes else None
