"""From a study to its tables. Sites are scored a block at a time, and only a brief of each block is held."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..engines.arrays import Floats
from ..engines.uncertainty.simulation import Doubts
from ..transforms.appraise.doubts import doubts_of
from ..transforms.appraise.improvements import find_improvements
from ..transforms.appraise.open_facts import OpenFacts, open_facts
from ..transforms.appraise.scored import Scored
from ..transforms.history.facts import site_facts
from ..transforms.measure.receptors import report_coverage
from ..transforms.measure.region import Region
from ..transforms.rank.data_wanted import list_data_wanted
from ..transforms.rank.order import in_order_of_priority, rank_sites
from ..transforms.rank.ranked import Ranked
from ..transforms.rank.uncertainty import draw_uncertainty
from ..transforms.read.layers.surroundings import read_surroundings
from ..transforms.read.tables.study_tables import Keeper, read_tables
from ..transforms.score.eri import score_eri
from ..transforms.score.eri_releases import list_releases
from ..transforms.score.eri_spills import trace_spills
from ..transforms.score.hca import score_hca
from ..transforms.score.holdings import sum_holdings
from ..transforms.score.results import OnTheMap, Ratings, Scores, region_tables, shaped, site_tables
from ..transforms.score.scope import exclusions
from ..transforms.score.screening import describe_sites
from ..transforms.score.selections import report_idle_selections
from ..transforms.score.trees import score_trees
from ..transforms.store.spool import Spool
from ..transforms.study.identifiers import Tables, stacked
from ..transforms.study.issues import IssueLog
from ..transforms.study.study_file import Study
from ..transforms.trees.study_models import StudyModel, read_models
from ..transforms.validate.inputs import Inputs, validate_inputs
from .orchestration.by_site import Spread, here
from .orchestration.cache import Cache
from .orchestration.memory import give_back_memory
from .orchestration.spatial_work import SpatialWork
from .orchestration.steps import Step

SITES_A_BLOCK = 50_000

Keep = Callable[[Tables], object]
"""Takes some tables, or the next rows of each."""


class Prepared(NamedTuple):
    """A study, read and validated."""

    study: Study
    inputs: Inputs
    models: dict[str, StudyModel]
    area: np.ndarray | None
    spatial: SpatialWork
    log: IssueLog


class Brief(NamedTuple):
    """What the ranking and the appraisal need of one block."""

    sites: pd.DataFrame
    doubts: Doubts | None = None
    open_facts: OpenFacts | None = None


class ScoredRegion(NamedTuple):
    study: Study
    briefs: Iterable[Brief]
    domino_group: pd.Series
    log: IssueLog


def prepare(
    study: Study,
    step: Step,
    cache: Cache | None = None,
    spread: Spread = here,
    kept: Keeper | None = None,
    *,
    for_copies: bool = False,
) -> Prepared:
    """The rows as they were read are held only `for_copies` of an establishment."""
    log = IssueLog()
    tables = step("read tables", read_tables, study, log, kept)
    surroundings = step("read layers", read_surroundings, study, log)
    models = step("read models", read_models, study, log)
    inputs = step("validate inputs", validate_inputs, study, tables, surroundings, models, log)
    inputs = inputs if for_copies else inputs.without_cells()
    region = step("join the waters", Region, surroundings.layers, study.eri, log)
    spatial = SpatialWork(region, study, cache or Cache(), spread)
    return Prepared(study, inputs, models, surroundings.area, spatial, log)


def score_region(
    prepared: Prepared, step: Step, keep: Keep, briefs: Spool | list[Brief], *, for_appraisal: bool = True
) -> ScoredRegion:
    """`keep` gets every table but those of `appraise`. Unless `for_appraisal`, the briefs hold only sites."""
    study, inputs, _, _, spatial, log = prepared

    def score_block(number: int, block: Inputs, step: Step) -> OnTheMap:
        of_block = replace(spatial, block=number)
        scores = score_sites(prepared._replace(inputs=block, spatial=of_block), step)
        sites = step("sum up each site", describe_sites, block, scores)
        step("tabulate the scores", keep, site_tables(block, scores, site_facts(block, study)))
        brief = Brief(sites)
        if for_appraisal:
            scored = step("find the estimates", Scored, sites, number * SITES_A_BLOCK, block, scores, study)
            brief = Brief(
                sites, doubts_of(scored), step("try the missing facts", open_facts, scored, of_block)
            )
            keep(shaped(improvements=step("find improvements", find_improvements, scored, of_block)))
        briefs.append(brief)
        return OnTheMap.of(scores)

    count, parts = -(-len(inputs.register) // SITES_A_BLOCK), []
    for number, block in enumerate(inputs.blocks(SITES_A_BLOCK)):
        if count > 1:
            give_back_memory()
        parts.append(score_block(number, block, step if count == 1 else _of_block(step, number + 1, count)))

    (stocked, circles, coverage, models), placed = OnTheMap.joined(parts), inputs.placed
    del parts
    report_coverage(coverage, spatial.region.layers, log)
    report_idle_selections(study, inputs, models, log)
    exposure = step("find who is in reach", spatial.exposure, circles, stocked)
    domino = step("find domino groups", spatial.domino, placed, circles, stocked)
    keep(region_tables(exposure, domino))
    if for_appraisal:
        keep(shaped(backdrop=step("simplify the layers", spatial.backdrop, placed)))
    return ScoredRegion(study, briefs, domino.sites["domino_group"], log)


def rank_region(scored: ScoredRegion, sites: Sequence[pd.DataFrame], step: Step) -> Ranked:
    study, _, domino_group, log = scored
    return Ranked(*step("rank", rank_sites, stacked(list(sites)), domino_group, study.hca, log), study)


def appraise(scored: ScoredRegion, step: Step, keep: Keep) -> Floats:
    """`keep` gets `screening`, `sensitivity`, `data_wanted` and `issues`. Gives the HCA's class breaks."""
    sites, doubts, facts = zip(*scored.briefs, strict=True)
    ranked = rank_region(scored, sites, step)
    del sites
    intervals, sensitivity = step("draw the uncertainty", draw_uncertainty, ranked, list(doubts))
    del doubts
    wanted = step("list the data wanted", list_data_wanted, ranked, list(facts))
    tables = shaped(sensitivity=sensitivity, data_wanted=wanted, issues=scored.log.frame())
    step(
        "tabulate the ranks",
        keep,
        tables | {"screening": in_order_of_priority(ranked.sites.assign(**intervals))},
    )
    return ranked.hca_breaks


def rate_sites(prepared: Prepared, step: Step) -> Ratings:
    study, inputs, _, _, spatial, _ = prepared
    receptors, coverage = step("measure receptors", spatial.receptors, inputs.placed)
    holdings = step("compare stock with thresholds", sum_holdings, inputs)
    excluded = step("apply the scope", exclusions, inputs.placed, holdings, study.scope)
    in_scope = holdings[excluded.isna()]
    hca = step("score HCA", score_hca, inputs, in_scope, receptors, study.hca)
    return Ratings(receptors, coverage, excluded, in_scope["stocked"], hca)


def score_sites(
    prepared: Prepared, step: Step, amend: Callable[[pd.DataFrame], pd.DataFrame] = lambda releases: releases
) -> Scores:
    """`amend` may change the releases before they are followed."""
    study, inputs, models, _, spatial, log = prepared
    ratings = rate_sites(prepared, step)
    index, water, waters = ratings.stocked.index, ratings.receptors["water"], spatial.region.waters
    ahi, footprints = step("score AHI and draw footprints", spatial.accidents, inputs, index)
    trees = step("score fault trees", score_trees, inputs, index, models, study, log)
    releases = amend(step("list releases", list_releases, inputs, trees.scenarios, index, study.eri))
    spilled = step("follow spills", trace_spills, releases, inputs, water, waters, spatial.follow, study.eri)
    eri = step("score ERI", score_eri, inputs, spilled, index, water, study.eri, log)
    return Scores(*ratings, ahi, trees, eri, footprints)


def _of_block(step: Step, number: int, count: int) -> Step:
    def named(name: str, work: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
        return step(f"{name}, block {number} of {count}", work, *args, **kwargs)

    return named
