"""Bounds on every node's probability, for a tree whose diagram is past its budget."""

import numpy as np

from ..arrays import Floats
from .budget import Limits
from .compile import compile_what_fits
from .logic import Gate, Logic, at_least


def probability_bounds(
    logic: Logic, top: int, probabilities: Floats, known: Floats, limits: Limits
) -> Floats:
    """Lower and upper, (nodes, 2). Gates that fit are exact; each one above widens its inputs' bounds.

    `known` is each node's probability, or NaN.
    """
    bounds = np.where(np.isnan(known)[:, None], [0.0, 1.0], known[:, None])
    for fitting in compile_what_fits(logic, top, limits):
        nodes = list(fitting.functions)
        diagram = fitting.diagram(nodes)
        bounds[nodes] = diagram.values(probabilities[:, None])[diagram.roots]
    coherent = [True] * logic.events
    for node, gate in enumerate(logic.gates, start=logic.events):
        coherent.append(gate.kind not in ("not", "xor") and all(coherent[each] for each in gate.inputs))
        if bounds[node, 0] < bounds[node, 1]:
            lower, upper = bounds[list(gate.inputs)].reshape(-1, 2).T
            bounds[node] = np.clip(_widened(gate, lower, upper, associated=coherent[node]), 0, 1)
    return bounds


def _widened(gate: Gate, lower: Floats, upper: Floats, *, associated: bool) -> tuple[float, float]:
    """Fréchet's bounds, or tighter ones in a coherent tree, whose inputs tend to happen together."""
    if gate.kind == "not":
        return 1 - upper[0], 1 - lower[0]
    if gate.kind == "xor":
        return max(lower[0] - upper[1], lower[1] - upper[0]), min(upper.sum(), 2 - lower.sum())
    needed = {"and": len(lower), "or": 1}.get(gate.kind, gate.minimum)
    if not 0 < needed <= len(lower):
        return (1, 1) if needed == 0 else (0, 0)
    likeliest = np.sort(lower)[::-1][:needed]
    least = likeliest.prod() if associated else likeliest.sum() - needed + 1
    # If that many happen, so does one of any n - needed + 1.
    some = np.sort(upper)[: len(upper) - needed + 1]
    return least, min(upper.sum() / needed, at_least(1, some) if associated else some.sum())
