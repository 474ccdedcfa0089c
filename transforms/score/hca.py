"""HCA ratings and classes."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...data.settings import Hca
from ...engines import hca, priority
from ...engines.arrays import UNKNOWN, Floats, Ints, floats, settled
from ...expectations.inputs.survey import ANSWERS, OVERRIDES
from ...expectations.results.screening import BOUNDS
from ...expectations.vocabularies import HCA_CLASS, RATING
from ..measure.receptors import HCA_KINDS
from ..validate.inputs import Inputs
from ..words.columns import words
from .hca_factors import Factors, factor_levels, gather_factors


class HcaScores(NamedTuple):
    sites: pd.DataFrame
    """The ranked sites' columns of `screening`, but for class and rank, and `unknown_factors`. Those whose
    stock is neither declared nor rated have only their `conditions`."""
    factors: pd.DataFrame
    """Each site's 18 rows in turn, also with the columns of `Factors`."""

    def by_factor(self, column: str) -> np.ndarray:
        """Shaped (sites, 18)."""
        return self.factors[column].to_numpy().reshape(-1, len(ANSWERS) + len(OVERRIDES))

    @property
    def rated_factors(self) -> pd.DataFrame:
        rated = self.sites["hca_rating"].notna().to_numpy()
        return self.factors if rated.all() else self.factors[rated.repeat(len(ANSWERS) + len(OVERRIDES))]


def score_hca(
    inputs: Inputs, holdings: pd.DataFrame, receptors: dict[str, pd.DataFrame], settings: Hca
) -> HcaScores:
    """Rate the sites of `holdings` that have stock, or a survey that rates it."""
    survey = inputs.survey.reindex(holdings.index)
    rated = holdings["stocked"] | holdings["rated"]
    index = holdings.index[rated | holdings["hinted"]]
    measured = {kind: receptors[kind].loc[index] for kind in HCA_KINDS}
    factors = gather_factors(survey.loc[index], holdings.loc[index], measured, settings)

    risk, conditions = risk_of(factor_levels(factors, "first"), factor_levels(factors, "last"), settings)
    # Near the floor a worse level can lower the rating, so the bounds are taken over all three.
    ends = (factor_levels(factors, end) for end in ("best", "worst"))
    ratings = [risk.rating, *(risk_of(end, end, settings)[0].rating for end in ends)]
    sites = pd.DataFrame(
        {
            f"{letter}_{bound}": values
            for letter, triangle in zip("pcr", risk, strict=False)
            for bound, values in zip(BOUNDS, triangle.T, strict=True)
        },
        index,
    ).assign(
        hca_rating=risk.rating,
        hca_rating_min=np.min(ratings, axis=0),
        hca_rating_max=np.max(ratings, axis=0),
        unknown_factors=sum(factor["first"] != factor["last"] for factor in factors.values()),
    )
    sites = sites.where(rated[index], axis=0).assign(conditions=settled(conditions, 10))
    return HcaScores(sites, _factor_table(factors))


def classes_of(ratings: pd.Series, breaks: Floats) -> pd.Series:
    return words(hca.classify(ratings, breaks), HCA_CLASS, ratings.index)


def weights_of(settings: Hca) -> Floats:
    """In the order of the answers, adding up to 1."""
    weights = floats(list((dict.fromkeys(ANSWERS, 1.0) | settings.weights).values()))
    return weights / weights.sum()


def risk_of(first: Ints, last: Ints, settings: Hca) -> tuple[hca.Risk, Floats]:
    """With the priority's conditions. The levels are (sites, 18), and each factor is the mean of the terms
    from `first` to `last`."""
    terms = hca.triangle(first, last)
    risk = hca.from_factors(terms, weights_of(settings), settings.centroid)
    return risk, priority.conditions(terms, risk)


def _factor_table(factors: Factors) -> pd.DataFrame:
    sites, count = next(iter(factors.values())).index, len(factors)
    site, factor = np.divmod(np.arange(len(sites) * count), count)
    table = (
        pd.concat(factors.values(), ignore_index=True).take(factor * len(sites) + site).reset_index(drop=True)
    )
    table["establishment_id"], table["factor"] = (
        sites.take(site),
        pd.array(list(factors), dtype="str").take(factor),
    )
    known = np.where(table["first"] == table["last"], table["first"], UNKNOWN)
    for name, level in (("rating", known), ("rating_min", table["best"]), ("rating_max", table["worst"])):
        table[name] = words(level, RATING, table.index)
    table[list(BOUNDS)] = hca.triangle(table["first"], table["last"])
    return table
