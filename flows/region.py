"""The steps that need every site. They work from what each block kept of its sites."""

from collections.abc import Iterable, Sequence

import pandas as pd

from ..engines.arrays import Floats
from ..transforms.measure.receptors import report_coverage
from ..transforms.rank.data_wanted import list_data_wanted
from ..transforms.rank.order import in_order_of_priority, rank_sites
from ..transforms.rank.ranked import Ranked
from ..transforms.rank.record import rate_tables
from ..transforms.rank.selections import report_idle_selections
from ..transforms.rank.uncertainty import draw_uncertainty
from ..transforms.score.results import OnTheMap, region_tables
from ..transforms.study.identifiers import stacked
from ..transforms.study.issues import IssueLog
from ..transforms.study.study_file import Study
from .orchestration.steps import step
from .reading import Prepared
from .sites import Brief, Keep


def map_region(prepared: Prepared, sites: OnTheMap, keep: Keep) -> pd.Series:
    """`keep` gets the tables of exposure, domino groups, accidents and rates. Gives each site's group."""
    study, inputs, _, _, spatial, log, rates = prepared
    report_coverage(sites.coverage, spatial.region.layers, log)
    report_idle_selections(study, inputs, sites.models, log)
    exposure = step("find who is in reach", spatial.exposure, sites.circles, sites.stocked)
    domino = step("find domino groups", spatial.domino, inputs.placed, sites.circles, sites.stocked)
    keep(region_tables(exposure, domino) | step("describe the rates", rate_tables, rates, inputs, study, log))
    return domino.sites["domino_group"]


def rank_region(study: Study, blocks: Sequence[pd.DataFrame], groups: pd.Series, log: IssueLog) -> Ranked:
    return Ranked(*step("rank", rank_sites, stacked(list(blocks)), groups, study.hca, log), study)


def order_region(
    study: Study, briefs: Iterable[Brief], groups: pd.Series, log: IssueLog, keep: Keep
) -> Floats:
    """`keep` gets `screening`, `sensitivity`, `data_wanted` and `issues`. Gives the HCA's class breaks."""
    sites, doubts, facts = zip(*briefs, strict=True)
    ranked = rank_region(study, sites, groups, log)
    del sites
    intervals, sensitivity = step("draw the uncertainty", draw_uncertainty, ranked, list(doubts))
    del doubts
    wanted = step("list the data wanted", list_data_wanted, ranked, list(facts))
    tables = {"sensitivity": sensitivity, "data_wanted": wanted, "issues": log.frame()}
    screening = in_order_of_priority(ranked.sites.assign(**intervals))
    step("tabulate the ranks", keep, tables | {"screening": screening})
    return ranked.hca_breaks
