"""Class and rank a whole study again in each draw. Memory is bounded, whatever the number of draws."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .. import ahi, hca
from ..arrays import Bools, Floats, Ints
from ..hca import ClassScheme
from ..ranking import Standing
from ..threads import cores, each_at_once
from .ahi_draws import AhiDoubts
from .hca_draws import HcaDoubts
from .priority_draws import PriorityDoubts
from .standings import standing
from .tails import Tails, tail_size

CELLS_AT_ONCE, _DRAWS_AT_ONCE = 2**18, 250
CELLS_KEPT = 2**26
_MOST_THREADS = 4


class Draws(NamedTuple):
    """Each is shaped (draws, sites)."""

    priority: Standing
    hca: Standing
    ahi: Standing
    high: Bools
    ahi_uncapped: Floats


class Intervals(NamedTuple):
    """The first three are (2, sites): the 5th and the 95th percentile."""

    priority_rank: Floats
    hca_rank: Floats
    ahi: Floats
    high_chance: Floats
    """0 also for a site that has no class."""


class Moves(NamedTuple):
    """Means over the draws: of the places that a site moves, and of the sites that leave the top."""

    priority: float
    hca: float
    ahi: float
    left_top: float


@dataclass(frozen=True)
class Simulation:
    """Of the sites that are in the order."""

    hca: HcaDoubts
    ahi: AhiDoubts
    priority: PriorityDoubts
    classes: ClassScheme

    @cached_property
    def affected(self) -> dict[str, Bools]:
        """For each doubt that bears on any site, those sites."""
        every = self.hca.affected | self.ahi.affected | self.priority.affected
        return {doubt: sites for doubt, sites in every.items() if sites.any()}

    def intervals(self, draws: int, top: int) -> tuple[Intervals, Moves]:
        """With every doubt varied. If the tails of all sites would not fit, the draws are made again."""
        count = len(self.hca.keys)
        found, at_once = np.empty((3, 2, count)), max(1, CELLS_KEPT // (3 * Tails.WIDTH * tail_size(draws)))
        high, moved = np.zeros(count), np.zeros(len(Moves._fields))
        for start in range(0, count, at_once):
            sites = slice(start, start + at_once)
            tails = [Tails(draws, len(high[sites])) for _ in found]
            for drawn in self._batches(draws, self.affected):
                figures = drawn.priority.rank, drawn.hca.rank, drawn.ahi_uncapped
                for kept, values in zip(tails, figures, strict=True):
                    kept.add(values[:, sites])
                high[sites] += drawn.high[:, sites].sum(axis=0)
                moved += 0 if start else self._moved(drawn, top)
            found[:, :, sites] = [kept.percentiles() for kept in tails]
        capped = np.minimum(ahi.CAP, found[2])
        return Intervals(found[0], found[1], capped, high / draws), Moves(*moved / draws)

    def moves(self, doubt: str, draws: int, top: int) -> Moves:
        """With that doubt alone varied."""
        return Moves(*np.sum([self._moved(drawn, top) for drawn in self._batches(draws, [doubt])], 0) / draws)

    def _batches(self, draws: int, varied: Collection[str]) -> Iterator[Draws]:
        size = int(np.clip(CELLS_AT_ONCE // len(self.hca.keys), 1, _DRAWS_AT_ONCE))
        of_hca, of_ahi = (not set(varied).isdisjoint(own.affected) for own in (self.hca, self.ahi))
        base = self._published

        def batch(start: int) -> Draws:
            numbers = np.arange(start, min(start + size, draws))
            hca_part = self._hca(numbers, varied) if of_hca else self._unvaried_hca
            ahi_part = self._ahi(numbers, varied) if of_ahi else (base.ahi, base.ahi_uncapped)
            return self._ranked(numbers, varied, *hca_part, *ahi_part)

        starts, at_once = range(0, draws, size), min(cores(), _MOST_THREADS)
        for first in range(0, len(starts), at_once):
            yield from each_at_once(batch, starts[first : first + at_once])

    @cached_property
    def _published(self) -> Draws:
        return self._ranked(np.arange(1), (), *self._unvaried_hca, *self._ahi(np.arange(1), ()))

    @cached_property
    def _unvaried_hca(self) -> tuple[Standing, Bools, Floats]:
        return self._hca(np.arange(1), ())

    def _hca(self, numbers: Ints, varied: Collection[str]) -> tuple[Standing, Bools, Floats]:
        """The last is the ratings and the conditions."""
        drawn = self.hca.ratings(numbers, varied)
        drawn[0][:, ~self.priority.rated] = np.nan
        return standing(drawn[0]), drawn[0] > hca.class_breaks(drawn[0], self.classes)[..., 1:], drawn

    def _ahi(self, numbers: Ints, varied: Collection[str]) -> tuple[Standing, Floats]:
        uncapped = self.ahi.uncapped(numbers, varied)
        return standing(uncapped), uncapped

    def _ranked(
        self,
        numbers: Ints,
        varied: Collection[str],
        of_hca: Standing,
        high: Bools,
        rated: Floats,
        of_ahi: Standing,
        uncapped: Floats,
    ) -> Draws:
        draws, score = len(numbers), self.priority.scores(numbers, varied, uncapped, *rated)

        def each(values: np.ndarray) -> np.ndarray:
            return np.broadcast_to(values, (draws, values.shape[-1]))

        of_all, of_hca, of_ahi = (Standing(*map(each, one)) for one in (standing(score), of_hca, of_ahi))
        return Draws(of_all, of_hca, of_ahi, each(high), each(uncapped))

    def _moved(self, drawn: Draws, top: int) -> Floats:
        """Summed over the draws. Sites that tie stand in the middle of the places that they share."""
        base = self._published
        places = [
            np.nansum(np.abs(now.below - now.above + (before.above - before.below)))
            / (2 * max(before.known.item(), 1))
            for now, before in zip(drawn[:3], base[:3], strict=True)
        ]
        left = np.maximum(_share_in_top(base.priority, top) - _share_in_top(drawn.priority, top), 0)
        return np.array([*places, np.nansum(left)])


def _share_in_top(stands: Standing, top: int) -> Floats:
    """Sites that tie for the last of those places share them."""
    return np.clip((top - stands.above) / (stands.known - stands.above - stands.below), 0, 1)
