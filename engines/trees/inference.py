"""Exact priors, posteriors and importance. The logic is compiled once, for any number of sites."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np
from oxidd.util import DDMemoryError

from ..arrays import Floats
from .compile import NODE_LIMIT, build, compile_logic
from .diagram import Diagram
from .logic import Gate, Logic

GATE_POSTERIOR_SHARE = 10
"""Each gate's posterior takes a diagram of its own. Together they get the node limit over this."""
_VALUES_AT_ONCE = 400_000
_ROUNDING = 1e-13


class Beliefs(NamedTuple):
    """Shaped (nodes, sites), but for `evidence`, the probability of what is given."""

    prior: Floats
    posterior: Floats
    """NaN where the evidence is impossible, or for a gate past the limit."""
    evidence: Floats
    birnbaum: Floats
    """Of the independent events, for the evidence."""

    @property
    def rov(self) -> Floats:
        """The ratio of variation: Laal et al. (2023), eq. 14. NaN for an impossible event."""
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = (self.posterior - self.prior) / self.prior
        return np.where(np.abs(ratio) < _ROUNDING, 0, ratio)

    @property
    def fussell_vesely(self) -> Floats:
        return fussell_vesely(self.prior[: len(self.birnbaum)], self.birnbaum, self.evidence)


def fussell_vesely(probability: Floats, birnbaum: Floats, of_top: Floats) -> Floats:
    """The share of the top's probability that would go if each event could not happen."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return probability * birnbaum / of_top


class Importance(NamedTuple):
    """Of each event, where P₁ and P₀ are the top's probability if it does and does not happen."""

    birnbaum: Floats
    """P₁ - P₀"""
    fussell_vesely: Floats
    """(P - P₀) / P"""
    risk_achievement_worth: Floats
    """P₁ / P"""
    risk_reduction_worth: Floats
    """P / P₀; infinite for an event that the top cannot happen without."""


class Inference:
    """`given` says which nodes are known to have happened or not; by default the top has."""

    def __init__(
        self, logic: Logic, top: int, given: Mapping[int, bool] | None = None, node_limit: int = NODE_LIMIT
    ) -> None:
        self.size, self.top, self.node_limit = logic.size, top, node_limit
        given = given or {top: True}
        negations = [Gate("not", (node,)) for node, happened in given.items() if not happened]
        literals = (
            *(node for node, happened in given.items() if happened),
            *range(logic.size, logic.size + len(negations)),
        )
        self.logic = Logic(logic.events, (*logic.gates, *negations, Gate("and", literals)))
        self.evidence = self.logic.size - 1
        self._roots = [top, *range(self.evidence, -1, -1)]
        self.compiled = compile_logic(self.logic, self._roots, node_limit)

    def diagram(self, *nodes: int) -> Diagram:
        return Diagram.of([self.compiled.functions[node] for node in nodes], self.compiled.order)

    @cached_property
    def top_diagram(self) -> Diagram:
        return self.diagram(self.top)

    @cached_property
    def _evidence_diagram(self) -> Diagram:
        same = self.compiled.functions[self.evidence] == self.compiled.functions[self.top]
        return self.top_diagram if same else self.diagram(self.evidence)

    @cached_property
    def _gate_diagram(self) -> Diagram:
        """Its roots are the top, each gate, and then each gate with the evidence, up to the limit."""
        budget, gates = self.node_limit // GATE_POSTERIOR_SHARE, range(self.logic.events, self.size)
        functions, joint = self.compiled.functions, []
        needed = min(budget, len(gates) * self._evidence_diagram.size)
        with suppress(DDMemoryError):
            if needed > self.compiled.capacity // 8:
                functions = build(
                    self.logic, self._roots, self.compiled.order, self.compiled.capacity + 2 * budget
                ).functions
            for gate in gates:
                both = functions[gate] & functions[self.evidence]
                budget -= 0 if both in (functions[gate], functions[self.evidence]) else both.node_count()
                if budget < 0:
                    break
                joint.append(both)
        return Diagram.of(
            [functions[self.top], *(functions[gate] for gate in gates), *joint], self.compiled.order
        )

    @property
    def gates_without_posterior(self) -> int:
        return 2 * (self.size - self.logic.events) + 1 - len(self._gate_diagram.roots)

    def beliefs(self, probabilities: Floats) -> Beliefs:
        """`probabilities` is (events, sites)."""
        events, sites = probabilities.shape
        prior, joint = np.empty((self.size, sites)), np.full((self.size, sites), np.nan)
        evidence, slopes = np.empty(sites), np.empty((events, sites))
        step = max(1, _VALUES_AT_ONCE // self._gate_diagram.size)
        for start in range(0, sites, step):
            some = slice(start, start + step)
            p = prior[:events, some] = np.ascontiguousarray(probabilities[:, some])
            evidence[some], slopes[:, some] = self._evidence_diagram.slopes(p)
            joint[:events, some] = p * (evidence[some] + (1 - p) * slopes[:, some])
            values = self._gate_diagram.values(p)[self._gate_diagram.roots[1:]]
            prior[events:, some] = values[: self.size - events]
            joint[events : self.size - self.gates_without_posterior, some] = values[self.size - events :]
        with np.errstate(divide="ignore", invalid="ignore"):
            joint /= np.where(evidence > 0, evidence, np.nan)
        return Beliefs(prior, np.clip(joint, 0, 1, out=joint), evidence, slopes)

    def importance(self, probabilities: Floats) -> Importance:
        """For one site."""
        top, slopes = self.top_diagram.slopes(probabilities[:, None])
        birnbaum, (happened, did_not) = slopes[:, 0], self.top_diagram.conditionals(probabilities)
        with np.errstate(divide="ignore", invalid="ignore"):
            return Importance(
                birnbaum, fussell_vesely(probabilities, birnbaum, top), happened / top, top / did_not
            )
