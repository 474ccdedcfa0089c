"""The facts that the HCA lacks: answers, stock and surroundings."""

from collections.abc import Iterator
from itertools import compress

import numpy as np
import pandas as pd

from ...engines.arrays import Bools, Floats, Ints, settled
from ...engines.uncertainty.hca_draws import either_side
from ...expectations.inputs.survey import ANSWERS, OVERRIDES
from ..measure.receptors import HCA_KINDS
from ..score.hca import risk_of
from ..words.wording import Reason
from .scored import Scored
from .swings import layer_wanted, swings

FACTORS = np.array([*ANSWERS, *OVERRIDES])
COMPLETE_THE_INVENTORY = Reason("want_complete_inventory")


def hca_swings(scored: Scored) -> Iterator[pd.DataFrame]:
    scores = scored.scores.hca
    first, last, best, worst = map(scores.by_factor, ("first", "last", "best", "worst"))

    def swung(open_: Bools, ends: tuple[Ints, Ints], *factors: str) -> tuple[Ints, dict[str, Floats]]:
        chosen = open_ & np.isin(FACTORS, factors)
        rows = np.flatnonzero(chosen.any(axis=1) & rated)
        chosen, start, stop = chosen[rows], first[rows], last[rows]
        (low, least), (high, most) = (
            risk_of(np.where(chosen, end[rows], start), np.where(chosen, end[rows], stop), settings)
            for end in ends
        )
        return rows, {
            "hca_low": np.minimum(low.rating, high.rating),
            "hca_high": np.maximum(low.rating, high.rating),
            "conditions_low": settled(least, 10),
            "conditions_high": settled(most, 10),
        }

    settings, sites, rated = scored.study.hca, scored.ranked, scores.sites["hca_rating"].notna().to_numpy()
    unknown, estimated = (best != worst, (best, worst)), (scored.estimated_factors, either_side(best))

    rows, ends = swung(*unknown, *ANSWERS)
    detail = Reason("answers_averaged")
    yield swings(sites[rows], "survey", _asked((best != worst)[rows]), detail, shared=False, **ends)

    rows, ends = swung(*unknown, "n_chem", "r_chem")
    detail = Reason("stock_not_compared")
    yield swings(sites[rows], "inventory", COMPLETE_THE_INVENTORY, detail, shared=False, **ends)
    rows, ends = swung(*estimated, "n_chem", "r_chem")
    fact, detail = Reason("want_categories"), Reason("thresholds_estimated")
    yield swings(sites[rows], "inventory", fact, detail, shared=False, **ends)

    for kind in HCA_KINDS:
        rows, ends = swung(*unknown, f"d_{kind}", f"s_{kind}")
        yield layer_wanted(sites[rows], kind, **ends)
        rows, ends = swung(*estimated, f"s_{kind}")
        fact, detail = Reason("want_sensitivity", kind=kind), Reason("sensitivity_assumed")
        yield swings(sites[rows], "layer", fact, detail, shared=True, **ends)


def _asked(unknown: Bools) -> np.ndarray:
    powers = 2 ** np.arange(len(ANSWERS))
    which, patterns = pd.factorize(unknown[:, : len(ANSWERS)] @ powers)

    def fact(pattern: int) -> Reason:
        asked = tuple(Reason("criterion", criterion=name) for name in compress(ANSWERS, pattern & powers))
        return (
            Reason("want_survey")
            if len(asked) == len(ANSWERS)
            else Reason("want_answers", answers=asked, count=len(asked))
        )

    return np.array(list(map(fact, patterns)), dtype=object)[which]
