"""Exact priors, posteriors and importance. The logic is compiled once, for any number of sites."""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .budget import LIMITS, Limits
from .compile import compile_logic
from .diagram import Diagram
from .gate_posteriors import GatePosteriors
from .logic import Gate, Logic

_VALUES_AT_ONCE = 400_000
_FEW_SITES = 100
"""Where fewer than this fit at once, a diagram is so large that it pays to look for sites that are alike."""
_ROUNDING = 1e-13


class Beliefs(NamedTuple):
    """Shaped (nodes, sites), but for `evidence`, the probability of what is given."""

    prior: Floats
    posterior: Floats
    """NaN where the evidence is impossible, or for a gate past the budget."""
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
    """`given` says which nodes are known to have happened or not; by default the top has.

    Past the budget, `past` names it, and what needs a gate that was not built is NaN.
    """

    def __init__(
        self, logic: Logic, top: int, given: Mapping[int, bool] | None = None, limits: Limits = LIMITS
    ) -> None:
        self.size, self.top, self.limits = logic.size, top, limits
        given = given or {top: True}
        negations = [Gate("not", (node,)) for node, happened in given.items() if not happened]
        literals = (
            *(node for node, happened in given.items() if happened),
            *range(logic.size, logic.size + len(negations)),
        )
        self.logic = Logic(logic.events, (*logic.gates, *negations, Gate("and", literals)))
        self.evidence = self.logic.size - 1
        self._compiled = compile_logic(self.logic, [top, self.evidence], limits)
        self.past = self._compiled.past
        self._gates = [node for node in range(logic.events, self.size) if self.has(node)]

    def has(self, node: int) -> bool:
        """Whether its diagram was built."""
        return node in self._compiled.functions

    @cached_property
    def top_diagram(self) -> Diagram:
        return self._compiled.diagram([self.top])

    @cached_property
    def _evidence_diagram(self) -> Diagram:
        same = self._compiled.functions[self.evidence] == self._compiled.functions[self.top]
        return self.top_diagram if same else self._compiled.diagram([self.evidence])

    @cached_property
    def gate_diagram(self) -> Diagram:
        """Its roots are the gates that were built, and then the evidence if it was."""
        return self._compiled.diagram(self._gates + [self.evidence] * self.has(self.evidence))

    @cached_property
    def _gate_posteriors(self) -> GatePosteriors:
        return GatePosteriors(self.gate_diagram, self._evidence_diagram, self.limits.gate_posteriors)

    @property
    def gates_without_posterior(self) -> list[int]:
        """Of those that were built. Known once `beliefs` has been asked."""
        return [self._gates[place] for place in self._gate_posteriors.left_out if place < len(self._gates)]

    def _priors(self, probabilities: Floats, values: Floats) -> Floats:
        prior = np.full((self.size, probabilities.shape[1]), np.nan)
        prior[: len(probabilities)] = probabilities
        prior[self._gates] = values[self.gate_diagram.roots[: len(self._gates)]]
        return prior

    def priors(self, probabilities: Floats) -> Floats:
        """Of every node, for one site."""
        column = probabilities[:, None]
        return self._priors(column, self.gate_diagram.values(column))[:, 0]

    def beliefs(self, probabilities: Floats) -> Beliefs:
        """`probabilities` is (events, sites). The evidence must have been built."""
        step = max(1, _VALUES_AT_ONCE // self.gate_diagram.size)
        which = None
        if step < _FEW_SITES:
            probabilities, which = np.unique(probabilities, axis=1, return_inverse=True)
        events, sites = probabilities.shape
        prior, posterior = np.empty((self.size, sites)), np.full((self.size, sites), np.nan)
        evidence, slopes = np.empty(sites), np.empty((events, sites))
        for start in range(0, sites, step):
            some = slice(start, start + step)
            p = np.ascontiguousarray(probabilities[:, some])
            values, reach = self.gate_diagram.values(p), self._evidence_diagram.reach(p)
            prior[:, some] = self._priors(p, values)
            evidence[some], slopes[:, some] = self._evidence_diagram.slopes(p, reach)
            possible = np.where(evidence[some] > 0, evidence[some], np.nan)
            posterior[:events, some] = p * (evidence[some] + (1 - p) * slopes[:, some]) / possible
            posterior[self._gates, some] = self._gate_posteriors.of(p, values, reach)[:-1]
        found = Beliefs(prior, np.clip(posterior, 0, 1, out=posterior), evidence, slopes)
        return found if which is None else Beliefs(*(part[..., which.ravel()] for part in found))

    def importance(self, probabilities: Floats) -> Importance:
        """For one site."""
        reach = self.top_diagram.reach(probabilities[:, None])
        top, slopes = self.top_diagram.slopes(probabilities[:, None], reach)
        birnbaum, (happened, did_not) = (
            slopes[:, 0],
            self.top_diagram.conditionals(probabilities, reach[:, 0]),
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            return Importance(
                birnbaum, fussell_vesely(probabilities, birnbaum, top), happened / top, top / did_not
            )
