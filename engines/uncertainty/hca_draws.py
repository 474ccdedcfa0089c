"""HCA ratings with doubtful factors drawn at random.

The kernel is `hca.from_factors` and `priority.conditions` for one site, and a test holds it to them.
"""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import hca, priority
from ..arrays import Bools, Floats, Ints, settled
from ..compiled import compiled, inlined
from .streams import Keys, uniforms

Levels = NDArray[np.integer[Any]]
_QUANTILE_BITS = 8
# Each site has this many random numbers in a draw: one level a factor, then two sets of ten, then one.
_NUMBERS, _FUZZ, _FOLLOWS, _SHARED = 64, 18, 28, 38


def _stretches() -> Floats:
    """For each level, evenly likely points of its triangle over the triangle's mean."""
    share = (np.arange(2**_QUANTILE_BITS) + 0.5) / 2**_QUANTILE_BITS
    low, mid, high = hca.SCALE.T[:, :, None]
    rising = low + np.sqrt(share * (high - low) * (mid - low))
    falling = high - np.sqrt((1 - share) * (high - low) * (high - mid))
    points = np.where(share < (mid - low) / (high - low), rising, falling)
    return points / points.mean(axis=1, keepdims=True)


_STRETCHES = _stretches()
_TERMS = hca.triangle(*np.indices((6, 6)) - 1)
"""By the first and the last level, each plus 1."""
_VARIED = ("unknown_answers", "unknown_factors", "estimated_factors", "fuzzy_answers")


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
        found = np.empty((2, len(draws), len(self.keys)))
        _rate(
            (self.first, self.last, self.best, self.worst),
            self.estimated,
            self.keys,
            _NUMBERS * draws,
            weights / weights.sum(axis=1, keepdims=True),
            np.array([doubt in varied for doubt in _VARIED]),
            # Two answers that each follow the site's own draw with a chance of sqrt(r) correlate by r.
            np.sqrt(self.correlation),
            2.0 if self.centroid == "paper" else 1.0,
            _TERMS,
            _STRETCHES,
            found,
        )
        found[0], found[1] = settled(found[0]), np.sqrt(found[1] / priority.ALL_UNKNOWN)
        return found


@inlined
def _bits(key: Any, counter: int) -> Any:
    """As `streams.bits`."""
    state = key + np.uint64(counter + 1) * np.uint64(0x9E3779B97F4A7C15)
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@inlined
def _uniform(key: Any, counter: int) -> float:
    return (np.int64(_bits(key, counter) >> np.uint64(12)) + 0.5) * 2.0**-52


@compiled
def _rate(
    levels: tuple[Levels, Levels, Levels, Levels],
    estimated: Bools,
    keys: Keys,
    counters: Ints,
    shares: Floats,
    varied: Bools,
    follows: float,
    middles: float,
    terms: Floats,
    stretches: Floats,
    found: Floats,
) -> None:
    """Gives the ratings, and the size of P times that of the impacts."""
    firsts, lasts, bests, worsts = levels
    answers, factors = shares.shape[1], firsts.shape[1]
    first, last = np.empty(factors, np.intp), np.empty(factors, np.intp)
    for site in range(len(keys)):
        key = keys[site]
        for draw in range(len(counters)):
            counter = counters[draw]
            for factor in range(factors):
                first[factor], last[factor] = firsts[site, factor], lasts[site, factor]
                start = end = np.intp(bests[site, factor])
                if estimated[site, factor] and varied[2]:
                    start, end = max(start - 1, 0), min(end + 1, 4)
                elif varied[0] if factor < answers else varied[1]:
                    end = np.intp(worsts[site, factor])
                if start != end:
                    # Where a layer does not cover a site, one unseen feature would move both D and S.
                    unseen = first[factor] == last[factor] and bests[site, factor] != worsts[site, factor]
                    number = factor - factor % 2 if unseen else factor
                    if factor < answers and _uniform(key, counter + _FOLLOWS + factor) < follows:
                        number = _SHARED
                    steps = int(_uniform(key, counter + number) * (abs(end - start) + 1))
                    first[factor] = last[factor] = start + (steps if end > start else -steps)

            p_low = p_mid = p_high = 0.0
            for answer in range(answers):
                i, j, stretch = first[answer] + 1, last[answer] + 1, 1.0
                if varied[3] and i == j and i > 0:
                    quantile = _bits(key, counter + _FUZZ + answer) >> np.uint64(64 - _QUANTILE_BITS)
                    stretch = stretches[i - 1, quantile]
                p_low += shares[draw, answer] * (terms[i, j, 0] * stretch)
                p_mid += shares[draw, answer] * (terms[i, j, 1] * stretch)
                p_high += shares[draw, answer] * (terms[i, j, 2] * stretch)
            i_low = i_mid = i_high = 0.0
            for d in range(answers + 2, factors, 2):
                i, j, k, m = first[d] + 1, last[d] + 1, first[d + 1] + 1, last[d + 1] + 1
                i_low += np.sqrt(terms[i, j, 0] * terms[k, m, 0])
                i_mid += np.sqrt(terms[i, j, 1] * terms[k, m, 1])
                i_high += np.sqrt(terms[i, j, 2] * terms[k, m, 2])
            i, j, k, m = first[answers] + 1, last[answers] + 1, first[answers + 1] + 1, last[answers + 1] + 1
            low = p_low * (terms[i, j, 0] * terms[k, m, 0] * i_low)
            mid = p_mid * (terms[i, j, 1] * terms[k, m, 1] * i_mid)
            high = p_high * (terms[i, j, 2] * terms[k, m, 2] * i_high)
            x, y = (low + middles * mid + high) / 3, (low + 4 * mid + high) / (3 * (low + 2 * mid + high))
            found[0, draw, site] = np.sqrt(x * x + y * y)
            found[1, draw, site] = (p_low + 2 * p_mid + p_high) * (i_low + 2 * i_mid + i_high) / 16
