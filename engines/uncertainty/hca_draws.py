"""HCA ratings with doubtful factors drawn at random. Each is still rated by the published equations."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import hca, priority
from ..arrays import UNKNOWN, Bools, Floats, Ints
from .streams import Keys, bits, uniforms

Levels = NDArray[np.integer[Any]]
_QUANTILE_BITS = 8
_CELLS = 2**12
# Each site has this many random numbers in a draw: one level a factor, then two sets of ten, then one.
_NUMBERS, _FUZZ, _FOLLOWS, _SHARED = 64, 18, 28, 38


def _stretches() -> Floats:
    """For each level, evenly likely points of its triangle over the triangle's mean; 1 for UNKNOWN."""
    share = (np.arange(2**_QUANTILE_BITS) + 0.5) / 2**_QUANTILE_BITS
    low, mid, high = hca.SCALE.T[:, :, None]
    rising = low + np.sqrt(share * (high - low) * (mid - low))
    falling = high - np.sqrt((1 - share) * (high - low) * (high - mid))
    points = np.where(share < (mid - low) / (high - low), rising, falling)
    return np.vstack([points / points.mean(axis=1, keepdims=True), np.ones(len(share))])


_STRETCHES = _stretches()


def either_side(level: Ints) -> tuple[Ints, Ints]:
    return np.maximum(level - 1, hca.VERY_LOW), np.minimum(level + 1, hca.VERY_HIGH)


@dataclass(frozen=True)
class HcaDoubts:
    """The levels are (sites, 18). The published rating takes the mean of the terms `first` to `last`."""

    first: Levels
    last: Levels
    best: Levels
    worst: Levels
    estimated: Bools
    """Levels that are known only from an estimate or an assumption."""
    keys: Keys
    weights: Floats
    weight_keys: Keys
    weight_spread: float
    correlation: float
    centroid: hca.Centroid

    @cached_property
    def affected(self) -> dict[str, Any]:
        """For each doubt, the sites that it bears on."""
        answered, unknown = (self.best == self.worst)[:, : hca.ANSWERS], self.best != self.worst
        answers = self.first[:, : hca.ANSWERS] + 5 * self.last[:, : hca.ANSWERS]
        return {
            "fuzzy_answers": answered.any(axis=1),
            "unknown_answers": ~answered.all(axis=1),
            "weights": (answers != answers[:, :1]).any(axis=1) & (self.weight_spread > 0),
            "unknown_factors": unknown[:, hca.ANSWERS :].any(axis=1),
            "estimated_factors": self.estimated.any(axis=1),
        }

    def ratings(self, draws: Ints, varied: Collection[str]) -> Floats:
        """The ratings, and the priority's conditions. Shaped (2, draws, sites)."""
        change = self.weight_spread * (2 * uniforms(self.weight_keys, draws[:, None]) - 1)
        weights = self.weights * (1 + change * ("weights" in varied))
        ratings, size = np.empty((2, len(draws), len(self.keys))), max(1, _CELLS // len(draws))
        for start in range(0, len(self.keys), size):
            block = slice(start, start + size)
            terms = self._terms(block, _NUMBERS * draws[:, None], varied)
            risk = hca.from_factors(terms, weights[:, None], self.centroid)
            ratings[:, :, block] = risk.rating, priority.conditions(terms, risk)
        return ratings

    def _terms(self, block: slice, counter: Ints, varied: Collection[str]) -> Floats:
        first, last, keys = self.first[block].astype(int), self.last[block].astype(int), self.keys[block]
        terms = np.repeat(hca.triangle(first, last)[None], len(counter), axis=0)
        levels = np.repeat(np.where(first == last, first, UNKNOWN)[None], len(counter), axis=0)

        start, end = self._ranges(block, varied)
        site, factor = np.nonzero(start != end)
        # Two answers that each follow the site's own draw with a chance of sqrt(r) correlate by r.
        follows = uniforms(keys[site], counter + _FOLLOWS + factor % hca.ANSWERS) < np.sqrt(self.correlation)
        # Where a layer does not cover a site, one unseen feature would move both D and S.
        unseen = (first == last) & (self.best[block] != self.worst[block])
        own = np.where(unseen[site, factor], factor - factor % 2, factor)
        share = uniforms(keys[site], counter + np.where(follows & (factor < hca.ANSWERS), _SHARED, own))
        span = (end - start)[site, factor]
        drawn = start[site, factor] + np.sign(span) * (share * (np.abs(span) + 1)).astype(np.intp)
        levels[:, site, factor], terms[:, site, factor] = drawn, hca.SCALE[drawn]

        if "fuzzy_answers" in varied:
            numbers = bits(keys[:, None], counter[:, None] + _FUZZ + np.arange(hca.ANSWERS))
            quantile = (numbers >> np.uint64(64 - _QUANTILE_BITS)).view(np.int64)
            stretch = _STRETCHES.take((levels[:, :, : hca.ANSWERS] << _QUANTILE_BITS) + quantile)
            for bound in range(3):
                terms[:, :, : hca.ANSWERS, bound] *= stretch
        return terms

    def _ranges(self, block: slice, varied: Collection[str]) -> tuple[Ints, Ints]:
        """The ends of the levels that each factor is drawn from; they are equal where it is not drawn."""
        best = self.best[block].astype(int)
        answer = np.arange(best.shape[1]) < hca.ANSWERS
        unknown = np.where(answer, "unknown_answers" in varied, "unknown_factors" in varied)
        estimated = self.estimated[block] & ("estimated_factors" in varied)
        lower, higher = either_side(best)
        highest = np.where(unknown, self.worst[block], best)
        return np.where(estimated, lower, best), np.where(estimated, higher, highest)
