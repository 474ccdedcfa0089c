"""A fault tree as numbered nodes: the independent events first, then each gate after its inputs."""

from collections.abc import Callable, Iterable, Iterator
from typing import Literal, NamedTuple

import numpy as np

from ..arrays import Floats

Kind = Literal["and", "or", "atleast", "not", "xor"]


class Gate(NamedTuple):
    """An AND of nothing is true, and an OR of nothing false."""

    kind: Kind
    inputs: tuple[int, ...]
    minimum: int = 0


class Logic(NamedTuple):
    events: int
    gates: tuple[Gate, ...]

    @property
    def size(self) -> int:
        return self.events + len(self.gates)

    def inputs(self, node: int) -> tuple[int, ...]:
        return () if node < self.events else self.gates[node - self.events].inputs

    def below(self, roots: Iterable[int], key: Callable[[int], float] | None = None) -> list[int]:
        """The nodes under some roots, depth first; `key` orders each gate's inputs."""
        seen: dict[int, None] = {}
        stack = list(roots)[::-1]
        while stack:
            if (node := stack.pop()) not in seen:
                seen[node] = None
                stack.extend((sorted(self.inputs(node), key=key) if key else self.inputs(node))[::-1])
        return list(seen)

    def gates_below(self, roots: Iterable[int]) -> Iterator[tuple[int, Gate]]:
        """Each after its inputs."""
        return (
            (node, self.gates[node - self.events])
            for node in sorted(self.below(roots))
            if node >= self.events
        )

    def coherent(self, root: int) -> bool:
        return all(gate.kind not in ("not", "xor") for _, gate in self.gates_below([root]))


def gate_by_gate(logic: Logic, probabilities: Floats) -> Floats:
    """Every node's probability as if each gate's inputs were independent; wrong where events are shared.

    Laal et al. (2023), eqs. 6 and 7.

    >>> twice = Logic(1, (Gate("or", (0,)), Gate("and", (0, 1))))
    >>> gate_by_gate(twice, np.array([0.5])).tolist()
    [0.5, 0.5, 0.25]
    """
    values = [*probabilities]
    for gate in logic.gates:
        inputs = [values[node] for node in gate.inputs]
        if gate.kind == "not":
            values.append(1 - inputs[0])
        elif gate.kind == "xor":
            values.append(inputs[0] * (1 - inputs[1]) + inputs[1] * (1 - inputs[0]))
        elif gate.kind == "and":
            values.append(float(np.prod(inputs)))
        else:
            values.append(at_least(max(1, gate.minimum), inputs))
    return np.array(values)


def at_least(minimum: int, probabilities: Iterable[float]) -> float:
    """Of independent events."""
    reached = np.zeros(minimum + 1)
    reached[0] = 1
    for probability in probabilities:
        reached[1:] = probability * reached[:-1] + (1 - probability) * reached[1:]
    return float(reached[minimum])
