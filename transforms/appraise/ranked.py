"""A ranked study, and where a site would come in it with other scores."""

import numpy as np
import pandas as pd

from ...engines import ahi, ranking
from ...engines.arrays import Bools, Floats, Ints, settled
from ..identifiers import positions
from ..score.results import Scores
from ..score.screening import indices_of, top_classes
from ..study import Study
from ..validate.inputs import Inputs
from .accidents import Accidents


class Ranked:
    """A site is a position in `sites`, which is `screening` in order of ID."""

    def __init__(self, screening: pd.DataFrame, inputs: Inputs, scores: Scores, study: Study) -> None:
        self.inputs, self.scores, self.study = inputs, scores, study
        self.sites = screening.set_index("establishment_id").reindex(inputs.register.index)
        self.ids = self.sites.index
        self.indices, (self.top, _) = indices_of(self.sites), top_classes(self.sites)
        self._percentiles = ranking.percentile(self.indices)
        self._scores = ranking.priority_score(self._percentiles, self.top)
        self.rated = self.positions(scores.hca.sites.index)
        self.accidents = Accidents(
            scores.ahi.scenarios, inputs.stock.rows, self.ids, study.ahi, study.uncertainty
        )
        # A level is estimated if it is known, and yet was neither given nor measured.
        guessed = scores.hca.factors["basis"].isin(["estimated", "assumed"]).to_numpy()
        best, worst = scores.hca.by_factor("best"), scores.hca.by_factor("worst")
        self.estimated_factors: Bools = guessed.reshape(best.shape) & (best == worst)

    def positions(self, ids: pd.Series | pd.Index) -> Ints:
        return positions(ids, self.ids)

    def rank_with(self, sites: Ints, indices: Floats, intolerable: Bools) -> Floats:
        """For each site alone: the others keep their scores and percentiles, and the HCA its class breaks.

        `indices` is (3, sites).
        """
        percentiles = []
        for everyone, now, own in zip(self.indices, self._percentiles, indices, strict=True):
            then = ranking.place_among(everyone, sites, own)
            # Those that it passes would each move a place the other way; half a place stands for that.
            way = np.nan_to_num(np.sign((then.percentile - now[sites]).round(9)))
            percentiles.append(then.percentile + way * 50 / then.known)
        top = [settled(indices[0]) > self.scores.hca.breaks[1], settled(indices[1]) > ahi.CLASS_EDGES[-1]]
        score = ranking.priority_score(percentiles, np.array([*top, intolerable]))
        return ranking.place_among(self._scores, sites, score).rank
