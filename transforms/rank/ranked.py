"""A ranked study, and where a site would come in it with other scores."""

import numpy as np
import pandas as pd

from ...engines import ahi, ranking
from ...engines.arrays import Bools, Floats, Ints, settled
from ..score.screening import indices_of, top_classes
from ..study.study_file import Study


class Ranked:
    """A site is a position in `sites`, which is `screening` in order of ID."""

    def __init__(self, sites: pd.DataFrame, hca_breaks: Floats, study: Study) -> None:
        self.sites, self.ids, self.hca_breaks, self.study = sites, sites.index, hca_breaks, study
        self.indices, self.top = indices_of(sites), top_classes(sites)
        self._percentiles = ranking.percentile(self.indices)
        self._scores = ranking.priority_score(self._percentiles, self.top)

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
        top = [settled(indices[0]) > self.hca_breaks[1], settled(indices[1]) > ahi.CLASS_EDGES[-1]]
        score = ranking.priority_score(percentiles, np.array([*top, intolerable]))
        return ranking.place_among(self._scores, sites, score).rank
