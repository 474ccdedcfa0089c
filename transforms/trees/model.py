"""A model as its author wrote it, whatever file it came from."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...engines.arrays import Floats
from ...engines.trees import judgement
from .hints import Hints


@dataclass
class Node:
    name: str
    origin: str
    """Where it is defined, for messages."""
    kind: str = "basic"
    """`basic`, `house`, `noisy_or`, or a kind of gate that the engine has."""
    label: str = ""
    inputs: tuple[str, ...] = ()
    network_inputs: tuple[str, ...] = ()
    """Those of `inputs` that the gate-by-gate comparison leaves out."""
    minimum: int = 0
    links: tuple[float, ...] = ()
    leak: float = 0
    probability: float | None = None
    judged: Floats | None = None
    """The experts' total weight on each of the five terms."""
    observed: tuple[float, float] | None = None
    """Failures and demands."""
    factor: str = ""
    group: str = ""
    survey: str = ""
    hidden: bool = False
    """A helper that the author did not name."""


class Outcome(NamedTuple):
    """Its probability is the sum of each weight times its node's."""

    name: str
    terms: tuple[tuple[float, str], ...]
    initiating_event: str | None = None
    """Of an event tree's sequence; None in a bow-tie."""


class Change(NamedTuple):
    group: str
    shift: int = 0
    multiplier: float = 1
    origin: str = ""


@dataclass
class Model:
    name: str
    nodes: dict[str, Node] = field(default_factory=dict)
    top: str | None = None
    barriers: list[str] = field(default_factory=list)
    outcomes: list[Outcome] = field(default_factory=list)
    stresses: dict[str, list[Change]] = field(default_factory=dict)
    hazop: list[dict] = field(default_factory=list)
    expert_weights: dict[str, float] = field(default_factory=dict)
    scale: Floats = field(default_factory=judgement.SCALE.copy)
    prior_failures: float = 0.5
    source: str = ""
    notes: list[str] = field(default_factory=list)
    hints: Hints = field(default_factory=Hints, compare=False, repr=False)

    def helper(
        self, name: str, origin: str, kind: str, inputs: tuple[str, ...] = (), minimum: int = 0
    ) -> str:
        """Add a hidden gate, under a name that is free, and return that."""
        free = name if name not in self.nodes else f"{name}/{len(self.nodes)}"
        self.nodes[free] = Node(free, origin, kind, inputs=inputs, minimum=minimum, hidden=True)
        return free

    def judged_probability(self, weights: Floats) -> Floats:
        return judgement.probability(judgement.possibility(weights, self.scale))

    def prior_of(self, node: Node, shift: int = 0) -> float:
        """Of a basic event before any observation, with its judgements moved by some terms."""
        value = node.probability
        if value is None and node.judged is not None:
            value = float(
                self.judged_probability(
                    np.bincount(np.clip(np.arange(5) + shift, 0, 4), node.judged, 5).astype(float)
                )
            )
        assert value is not None
        return value

    def probability_of(self, node: Node, shift: int = 0) -> float:
        value = self.prior_of(node, shift)
        return (
            float(judgement.updated(value, *node.observed, self.prior_failures)) if node.observed else value
        )
