"""Priority scores with the likelihood, and the stock that is unknown or estimated, drawn at random."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from .. import priority
from ..arrays import Bools, Floats, Ints
from .ahi_draws import Z_95
from .streams import Keys, uniforms


@dataclass(frozen=True)
class PriorityDoubts:
    """Of the ranked sites. The ERI and its verdict are held."""

    keys: Keys
    open_ahi: Floats
    """(sites, 3): the AHI of stock that is not known, at its 5th, 50th and 95th percentiles."""
    estimated: Bools
    tenfold: Floats
    """The factor on the likelihood where an estimated stock is at its 95th percentile."""
    likelihood: Floats
    likelihood_error: float
    eri: Floats
    intolerable: Bools
    rated: Bools
    """Whether it has an HCA rating."""
    stock_rated: Bools

    @cached_property
    def affected(self) -> dict[str, Bools]:
        """For each doubt, the sites that it bears on."""
        return {
            "unknown_stock": (self.open_ahi[:, 2] > 0) & ~self.estimated,
            "estimated_stock": self.estimated,
            "likelihood": np.full(len(self.keys), self.likelihood_error > 1),
        }

    def scores(
        self, draws: Ints, varied: Collection[str], ahi: Floats, rating: Floats, conditions: Floats
    ) -> Floats:
        """Shaped (draws, sites), as the last three are where they are drawn."""
        likelihood, open_ahi = (
            np.repeat(each[None], len(draws), axis=0) for each in (self.likelihood, self.open_ahi[:, 1])
        )
        if "likelihood" in varied:
            likelihood *= self.likelihood_error ** self._errors(slice(None), 2 * draws)
        for doubt in {"unknown_stock", "estimated_stock"}.intersection(varied):
            sites = self.affected[doubt]
            error, (low, middle, high) = (
                self._errors(sites, 2 * draws + 1).clip(-1, 1),
                self.open_ahi[sites].T,
            )
            open_ahi[:, sites] = middle + error * np.where(error < 0, middle - low, high - middle)
            likelihood[:, sites] *= self.tenfold[sites] ** error
        rating = np.where(self.stock_rated, rating, np.nan)
        severity = priority.severity(np.fmax(ahi, open_ahi), self.eri, rating, conditions)
        return priority.score(likelihood, severity, conditions, self.intolerable)

    def _errors(self, sites: slice | Bools, counters: Ints) -> Floats:
        """Normal, with nine in ten between -1 and 1."""
        return ndtri(uniforms(self.keys[sites], counters[:, None])) / Z_95
