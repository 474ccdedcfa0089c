"""Logic to binary decision diagrams, under a budget."""

from bisect import bisect_right
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from .budget import Budget, BudgetError, Limits, Work
from .diagram import FALSE, TRUE, Diagram
from .logic import Gate, Logic
from .orders import variable_orders
from .table import Table
from .table_kernels import AND, OR, XOR

_OPERATIONS = {"and": AND, "or": OR, "xor": XOR, "not": XOR}
_HEAD_START, _TURN = 200_000, 50_000
_FAVOUR = 4
"""The order that has done best gets this many times the steps of each other one."""
_ONE_GATE_SHARE = 8


class Compiled(NamedTuple):
    table: Table
    functions: dict[int, int]
    """For each node of the logic that was built, its node in the table."""
    past: str | None = None
    """The budget that the other gates are past."""

    def diagram(self, nodes: list[int]) -> Diagram:
        return self.table.diagram([self.functions[node] for node in nodes])


class _Attempt:
    """The gates in one order of the events, built a turn at a time."""

    def __init__(self, gates: list[tuple[int, Gate]], order: list[int], node_limit: int) -> None:
        self.built, self.steps = _begin(order, node_limit), 0
        self.reached: list[int] = []
        """The steps that had been taken when each gate was finished."""
        self._gates = gates
        self._work: Work[int] | None = None

    def take_turn(self, steps: int, budget: Budget) -> bool:
        """Whether all are built."""
        until = self.steps + steps
        while len(self.reached) < len(self._gates) and self.steps < until:
            node, gate = self._gates[len(self.reached)]
            self._work = self._work or _build(gate, self.built)
            try:
                taken = next(self._work)
            except StopIteration as end:
                self.built.functions[node], self._work = end.value, None
                self.reached.append(self.steps)
            else:
                self.steps += taken
                budget.spend(taken)
        return len(self.reached) == len(self._gates)

    def merit(self, steps: int) -> tuple[int, int]:
        """How far it had come after so many steps, and how soon."""
        count = bisect_right(self.reached, steps)
        return count, -self.reached[count - 1] if count else 0


def compile_logic(logic: Logic, first: list[int], limits: Limits) -> Compiled:
    """Every gate, starting with those under `first`; or past the budget, as many as any order came to.

    The orders take turns, so that a bad one costs little.
    """
    roots, budget = [*first, *range(logic.size - 1, -1, -1)], Budget(limits.diagram)
    gates = list(dict(each for some in (first[:1], first, roots) for each in logic.gates_below(some)).items())
    waiting = (_Attempt(gates, order, limits.nodes) for order in variable_orders(logic, roots))
    running, furthest = [next(waiting)], None
    attempt, steps = running[0], _HEAD_START
    while True:
        try:
            if attempt.take_turn(steps, budget):
                return attempt.built
        except BudgetError as error:
            stopped = [attempt] if budget.left else list(running)
            furthest = max(filter(None, [furthest, *stopped]), key=lambda each: len(each.reached))
            running = [each for each in (*running, *waiting) if each is not attempt]
            if not (running and budget.left):
                return furthest.built._replace(past=str(error))
        running += waiting
        attempt, steps = _next_to_run(running), _TURN


def _next_to_run(running: list[_Attempt]) -> _Attempt:
    common = min(each.steps for each in running)
    best = max(running, key=lambda each: each.merit(common))
    return min(running, key=lambda each: each.steps * (1 if each is best else _FAVOUR))


def compile_what_fits(logic: Logic, top: int, limits: Limits) -> Iterator[Compiled]:
    """In each order. A gate that takes more than its share of the budget is left out, with those above it."""
    roots = [top, *range(logic.size)]
    orders = list(variable_orders(logic, roots))
    for order in orders:
        built, budget = _begin(order, limits.nodes), Budget(limits.bounds // len(orders))
        for node, gate in logic.gates_below(roots):
            if budget.left and all(each in built.functions for each in gate.inputs):
                share = Budget(budget.left // _ONE_GATE_SHARE)
                with suppress(BudgetError):
                    built.functions[node] = share.finish(_build(gate, built))
                budget.spent += share.spent
        yield built


def _begin(order: list[int], node_limit: int) -> Compiled:
    return Compiled(Table(order, node_limit), {event: 2 + level for level, event in enumerate(order)})


def _build(gate: Gate, built: Compiled) -> Work[int]:
    table = built.table
    # From the deepest up, each step mostly adds nodes on top of those that exist.
    inputs = sorted((built.functions[each] for each in gate.inputs), key=table.level, reverse=True)
    if gate.kind != "atleast":
        if gate.kind == "not" or not inputs:
            inputs.append(FALSE if gate.kind == "or" else TRUE)
        # Neighbours are joined in pairs, so that a wide gate's large diagram is not rebuilt for each input.
        while len(inputs) > 1:
            paired = len(inputs) // 2 * 2
            joined = yield from table.apply(_OPERATIONS[gate.kind], inputs[:paired:2], inputs[1:paired:2])
            inputs = [*joined.tolist(), *inputs[paired:]]
        return inputs[0]
    reached = np.array([TRUE, *[FALSE] * gate.minimum])
    for seen, function in enumerate(inputs, start=1):
        # Only these counts are possible by now, and can still come to the minimum.
        counts = np.arange(max(1, gate.minimum - len(inputs) + seen), min(seen, gate.minimum) + 1)
        with_it = yield from table.apply(AND, reached[counts - 1], np.full(len(counts), function))
        reached[counts] = yield from table.apply(OR, reached[counts], with_it)
    return int(reached[-1])
