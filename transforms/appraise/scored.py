"""A block of sites that is scored, and not yet ranked."""

import pandas as pd

from ...engines.arrays import Bools, Ints
from ..score.results import Scores
from ..study.identifiers import positions
from ..study.study_file import Study
from ..validate.inputs import Inputs
from .accidents import Accidents


class Scored:
    """A site is a position in `sites`, which are the block's rows of `screening`."""

    def __init__(self, sites: pd.DataFrame, inputs: Inputs, scores: Scores, study: Study) -> None:
        self.sites, self.ids = sites, sites.index
        self.inputs, self.scores, self.study = inputs, scores, study
        self.ranked = self.positions(scores.hca.sites.index)
        self.priority = scores.priority.reindex(self.ids)
        self.accidents = Accidents(
            scores.ahi.scenarios, inputs.stock.rows, self.ids, study.ahi, study.uncertainty
        )
        # A level is estimated if it is known, and yet was neither given nor measured.
        guessed = scores.hca.factors["basis"].isin(["estimated", "assumed"]).to_numpy()
        best, worst = scores.hca.by_factor("best"), scores.hca.by_factor("worst")
        self.estimated_factors: Bools = guessed.reshape(best.shape) & (best == worst)

    def positions(self, ids: pd.Series | pd.Index) -> Ints:
        return positions(ids, self.ids)
