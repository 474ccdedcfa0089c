"""Logic to binary decision diagrams, with oxidd, under a limit on their nodes."""

import operator
from collections.abc import Iterator
from contextlib import suppress
from functools import reduce
from itertools import pairwise
from typing import Any, NamedTuple

from oxidd.bdd import BDDManager
from oxidd.util import DDMemoryError

from .logic import Gate, Logic, variable_orders

NODE_LIMIT = 30_000_000
_FIRST_LIMIT, _GROWTH = 60_000, 8
_OPERATORS = {"and": operator.and_, "or": operator.or_, "xor": operator.xor}


class NodeLimitError(RuntimeError):
    """No order of the events that was tried keeps the diagram within the limit."""


class Compiled(NamedTuple):
    order: list[int]
    functions: dict[int, Any]
    """The diagram of each node that was built."""
    capacity: int


def _capacities(limit: int) -> Iterator[int]:
    capacity = _FIRST_LIMIT
    while capacity < limit:
        yield capacity
        capacity *= _GROWTH
    yield limit


def compile_logic(logic: Logic, roots: list[int], node_limit: int = NODE_LIMIT) -> Compiled:
    """Every order is tried in a small space before any in a larger one, so a bad order costs little."""
    orders = variable_orders(logic, roots)
    for capacity in _capacities(node_limit):
        for order in orders:
            with suppress(DDMemoryError):
                return build(logic, roots, order, capacity)
    raise NodeLimitError(f"The decision diagram needs more than {node_limit:,} nodes.")


def build(
    logic: Logic, roots: list[int], order: list[int], capacity: int, *, partly: bool = False
) -> Compiled:
    """With `partly`, a gate that does not fit is left out, and so are those above it."""
    manager = BDDManager(capacity + logic.events + 2, max(1024, capacity // 4), 1)
    manager.add_vars(logic.events)
    functions = {event: manager.var(variable) for variable, event in enumerate(order)}
    for node, gate in logic.gates_below(roots):
        if all(each in functions for each in gate.inputs):
            try:
                functions[node] = _apply(gate, [functions[each] for each in gate.inputs], manager)
            except DDMemoryError:
                if not partly:
                    raise
                manager.gc()
    return Compiled(order, functions, capacity)


def _apply(gate: Gate, inputs: list[Any], manager: BDDManager) -> Any:
    # From the deepest up, each step mostly adds nodes on top of those that exist.
    inputs = sorted(inputs, key=lambda function: -(function.node_level() or 0))
    if gate.kind == "not":
        return ~inputs[0]
    if gate.kind != "atleast":
        return reduce(
            _OPERATORS[gate.kind], inputs, manager.true() if gate.kind == "and" else manager.false()
        )
    reached = [manager.true(), *[manager.false()] * gate.minimum]
    for function in inputs:
        reached[1:] = [function.ite(fewer, same) for fewer, same in pairwise(reached)]
    return reached[-1]
