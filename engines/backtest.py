"""How well an order foretold accidents. Sites that tie are taken in no order: they share their accidents."""

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, floats, settled

SHARES = (0.1, 0.2)


class Order:
    """Sites by their scores, the highest first. One with no score comes last."""

    def __init__(self, scores: ArrayLike, accidents: ArrayLike) -> None:
        falling = np.nan_to_num(-settled(scores), nan=np.inf, posinf=np.inf)
        distinct, self._tie = np.unique(falling, return_inverse=True)
        self._ties, self._accidents = len(distinct), floats(accidents)
        self._hit = np.flatnonzero(self._accidents)

    def _sums(self, copies: Floats) -> tuple[Floats, Floats, Floats]:
        """For each tie: its sites, those that had an accident, and the accidents."""
        tie, own = self._tie[self._hit], copies[self._hit]
        return (
            floats(np.bincount(self._tie, copies, self._ties)),
            floats(np.bincount(tie, own, self._ties)),
            floats(np.bincount(tie, own * self._accidents[self._hit], self._ties)),
        )

    def gains(self, shares: ArrayLike) -> Floats:
        """The share of the accidents that the first of the sites had.

        >>> Order([4, 3, 2, 2], [2, 0, 2, 0]).gains([0.25, 0.5, 0.75]).tolist()
        [0.5, 0.5, 0.75]
        """
        sites, _, accidents = self._sums(np.ones(len(self._tie)))
        return _gains(sites, accidents, shares)

    def measures(self, copies: Floats | None = None) -> Floats:
        """The AUC, and the gains at SHARES, with so many `copies` of each site. NaN where there is none.

        The AUC is the chance that a site with an accident stands before one with none.

        >>> Order([4, 3, 2, 2], [2, 0, 2, 0]).measures()[0].item()
        0.625
        """
        sites, hit, accidents = self._sums(np.ones(len(self._tie)) if copies is None else copies)
        spared = sites - hit
        pairs = hit.sum() * spared.sum()
        auc = hit @ (spared.sum() - spared.cumsum() + spared / 2) / pairs if pairs else np.nan
        return np.array([auc, *_gains(sites, accidents, SHARES)])


def _gains(sites: Floats, accidents: Floats, shares: ArrayLike) -> Floats:
    if not accidents.any():
        return np.full(np.shape(shares), np.nan)
    passed, found = (np.append(0, each.cumsum() / each.sum()) for each in (sites, accidents))
    return np.interp(floats(shares), passed, found)


def bootstrap(orders: list[Order], sites: int, draws: int, seed: int) -> Floats:
    """The measures of every order on the same resamples of the sites. Shaped (draws, orders, measures)."""
    random = np.random.default_rng(seed)
    resamples = (
        np.bincount(random.integers(0, sites, sites), minlength=sites).astype(float) for _ in range(draws)
    )
    return np.array([[order.measures(copies) for order in orders] for copies in resamples])
