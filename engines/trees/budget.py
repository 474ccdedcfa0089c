"""How much work each stage may do. Work is counted, not timed, so every machine stops at the same place."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

NODE_LIMIT = 30_000_000
_LEAST_UNIT = 100_000

_Result = TypeVar("_Result")
Work = Generator[int, None, _Result]
"""Pauses now and then with the steps that it has just taken, and returns its result."""


class Limits(NamedTuple):
    """The nodes of one table, and the steps of each stage. Ten million steps take a second or two."""

    nodes: int
    diagram: int
    bounds: int
    gate_posteriors: int
    cut_sets: int
    listing: int
    paths: int
    what_if: int
    gate_by_gate: int

    @classmethod
    def of(cls, node_limit: int = NODE_LIMIT) -> "Limits":
        """One setting moves them all."""
        unit = max(node_limit, _LEAST_UNIT)
        return cls(
            nodes=node_limit,
            diagram=5 * unit,
            bounds=unit,
            gate_posteriors=5 * unit,
            cut_sets=3 * unit,
            listing=6 * unit,
            paths=4 * unit,
            what_if=4 * unit,
            gate_by_gate=unit,
        )


LIMITS = Limits.of()


class BudgetError(RuntimeError):
    """A stage is past its budget. The text is that budget, as in "30,000,000 nodes"."""


@dataclass
class Budget:
    """The steps that one stage may take."""

    steps: int
    spent: int = 0

    @property
    def left(self) -> int:
        return max(0, self.steps - self.spent)

    def spend(self, steps: int) -> None:
        self.spent += steps
        if self.spent > self.steps:
            raise BudgetError(f"{self.steps:,} steps")

    def finish(self, work: Work[_Result]) -> _Result:
        while True:
            try:
                self.spend(next(work))
            except StopIteration as end:
                return end.value
