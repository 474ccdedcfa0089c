"""A ranked study, and where a site would come in it with another score."""

import pandas as pd

from ...engines import ranking
from ...engines.arrays import Floats, Ints
from ..study.study_file import Study


class Ranked:
    """A site is a position in `sites`, which is `screening` in order of ID."""

    def __init__(self, sites: pd.DataFrame, hca_breaks: Floats, study: Study) -> None:
        self.sites, self.ids, self.hca_breaks, self.study = sites, sites.index, hca_breaks, study

    def rank_with(self, sites: Ints, scores: Floats) -> Floats:
        """For each site alone: the others keep their scores."""
        return ranking.place_among(self.sites["priority_score"].to_numpy(dtype=float), sites, scores).rank
