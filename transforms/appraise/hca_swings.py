"""The facts that the HCA lacks: answers, stock and surroundings."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...data.survey_guide import survey_guide
from ...engines.arrays import Bools, Floats, Ints
from ...engines.uncertainty.hca_draws import either_side
from ...expectations.inputs.survey import ANSWERS, OVERRIDES
from ..measure.receptors import HCA_KINDS
from ..score.hca import risk_of
from .scored import Scored
from .swings import layer_wanted, swings

FACTORS = np.array([*ANSWERS, *OVERRIDES])
COMPLETE_THE_INVENTORY = "A complete inventory"


def hca_swings(scored: Scored) -> Iterator[pd.DataFrame]:
    scores = scored.scores.hca
    first, last, best, worst = map(scores.by_factor, ("first", "last", "best", "worst"))

    def swung(open_: Bools, ends: tuple[Ints, Ints], *factors: str) -> tuple[Ints, dict[str, Floats]]:
        chosen = open_ & np.isin(FACTORS, factors)
        rows = np.flatnonzero(chosen.any(axis=1))
        chosen, start, stop = chosen[rows], first[rows], last[rows]
        low, high = (
            risk_of(np.where(chosen, end[rows], start), np.where(chosen, end[rows], stop), settings).rating
            for end in ends
        )
        return rows, {"hca_low": np.minimum(low, high), "hca_high": np.maximum(low, high)}

    settings, sites = scored.study.hca, scored.rated
    unknown, estimated = (best != worst, (best, worst)), (scored.estimated_factors, either_side(best))

    rows, ends = swung(*unknown, *ANSWERS)
    detail = "An unknown answer counts as the mean of the five ratings."
    yield swings(sites[rows], "survey", _asked((best != worst)[rows]), detail, shared=False, **ends)

    rows, ends = swung(*unknown, "n_chem", "r_chem")
    detail = "Some of its stock cannot be compared with a threshold."
    yield swings(sites[rows], "inventory", COMPLETE_THE_INVENTORY, detail, shared=False, **ends)
    rows, ends = swung(*estimated, "n_chem", "r_chem")
    fact, detail = "The hazard categories of its stock", "Its thresholds are estimated from properties."
    yield swings(sites[rows], "inventory", fact, detail, shared=False, **ends)

    for kind in HCA_KINDS:
        rows, ends = swung(*unknown, f"d_{kind}", f"s_{kind}")
        yield layer_wanted(sites[rows], kind, **ends)
        rows, ends = swung(*estimated, f"s_{kind}")
        fact = f"The sensitivity of the features in the {kind} layers"
        detail = "It is assumed or estimated. Give the layer a sensitivity or a sensitivity_column."
        yield swings(sites[rows], "layer", fact, detail, shared=True, **ends)


def _asked(unknown: Bools) -> pd.Series:
    codes = np.array([guide.code for guide in survey_guide("en").criteria.values()])
    powers = 2 ** np.arange(len(codes))
    which, patterns = pd.factorize(unknown[:, : len(codes)] @ powers)

    def words(pattern: int) -> str:
        asked = codes[pattern & powers > 0]
        if len(asked) == len(codes):
            return "A survey: all ten answers"
        return f"Survey answer{'s' * (len(asked) > 1)} {', '.join(asked)}"

    return pd.Series(pd.array(list(map(words, patterns)), dtype="str").take(which))
