"""The steps for one site at a time. None looks at another site, so they are done in blocks of sites.

Each block's rows go to a temporary file, and `region` works from a brief of each. The results' suite sees
only each block's `telling_rows`.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from ..engines.uncertainty.simulation import Doubts
from ..transforms.appraise.doubts import doubts_of
from ..transforms.appraise.improvements import find_improvements, halved_stock
from ..transforms.appraise.open_facts import OpenFacts, open_facts
from ..transforms.appraise.scored import Scored
from ..transforms.appraise.unranked import NEAR_M, lacking_stock
from ..transforms.history.facts import site_facts
from ..transforms.score.eri import score_eri
from ..transforms.score.eri_releases import list_releases
from ..transforms.score.eri_spills import list_spills, spill_consequences
from ..transforms.score.hca import score_hca
from ..transforms.score.holdings import sum_holdings
from ..transforms.score.legal import Standing, legal_standing, report_declared_tiers
from ..transforms.score.likelihood import score_likelihood
from ..transforms.score.priority import prioritise
from ..transforms.score.results import OnTheMap, Ratings, Scores, inspection_tables, site_tables, stock_tables
from ..transforms.score.scope import exclusions
from ..transforms.score.screening import describe_sites
from ..transforms.score.sums import add_up
from ..transforms.score.trees import score_trees
from ..transforms.store.spool import Spool
from ..transforms.study.identifiers import Tables
from ..transforms.validate.inputs import Inputs
from .orchestration.memory import give_back_memory
from .orchestration.steps import BLOCK, step, using
from .reading import Prepared

SITES_A_BLOCK = 50_000
Keep = Callable[[Tables], object]
"""Takes some tables, or the next rows of each."""


class Brief(NamedTuple):
    """What the order, the draws and the data wanted need of one block."""

    sites: pd.DataFrame
    doubts: Doubts | None = None
    open_facts: OpenFacts | None = None


def rate_sites(prepared: Prepared) -> Ratings:
    study, inputs, spatial = prepared.study, prepared.inputs, prepared.spatial
    receptors, coverage = step("measure receptors", spatial.receptors, inputs.placed)
    holdings, legal = step("compare stock with thresholds", _compare_stock, inputs)
    excluded = step("apply the scope", exclusions, inputs.placed, holdings, study.scope)
    in_scope = holdings[excluded.isna()]
    hca = step("score HCA", score_hca, inputs, in_scope, receptors, study.hca)
    return Ratings(receptors, coverage, excluded, in_scope["stocked"], hca, legal)


def _compare_stock(inputs: Inputs) -> tuple[pd.DataFrame, Standing]:
    sums = add_up(inputs.stock, inputs.placed.index)
    return sum_holdings(inputs, sums), legal_standing(inputs, sums)


def score_sites(
    prepared: Prepared, amend: Callable[[pd.DataFrame], pd.DataFrame] = lambda releases: releases
) -> Scores:
    """`amend` may change the releases before they are followed."""
    study, inputs, models, _, spatial, log, rates = prepared
    ratings = rate_sites(prepared)
    index, water = ratings.stocked.index, ratings.receptors["water"]
    ahi, footprints = step("score AHI and draw footprints", spatial.accidents, inputs, index)
    trees = step("score fault trees", score_trees, inputs, index, models, study, log)
    releases = amend(step("list releases", list_releases, inputs, trees.scenarios, index, study))
    spills = list_spills(releases, inputs, water, study.eri)
    followed = step("follow spills", spatial.follow, spills, inputs.register, water)
    spilled = spill_consequences(releases, spills, followed, inputs, intakes=spatial.region.has_intakes)
    eri = step("score ERI", score_eri, inputs, spilled, index, water, study.eri, log)
    guessed = step("score the estimated stock", spatial.estimated_ahi, inputs, index)
    ranked = ratings.hca.sites
    likelihood = step("score the likelihood", score_likelihood, inputs, ranked.index, rates, study.likelihood)
    priority = step(
        "score the priority", prioritise, inputs, ranked, ahi.sites, guessed, eri.sites, likelihood
    )
    return Scores(*ratings, ahi, trees, eri, footprints, priority)


def appraise_sites(prepared: Prepared, scored: Scored, keep: Keep) -> Brief:
    inputs, spatial = prepared.inputs, prepared.spatial
    people = step("count the people nearby", spatial.people_near, lacking_stock(scored), NEAR_M)
    facts = step("try the missing facts", open_facts, scored, people)
    halved = step("try half the stock", spatial.ahi_with, inputs, halved_stock(scored))
    keep({"improvements": step("find improvements", find_improvements, scored, halved)})
    return Brief(scored.sites, doubts_of(scored), facts)


def score_blocks(
    prepared: Prepared, keep: Keep, briefs: Spool | list[Brief], *, appraised: bool = True
) -> OnTheMap:
    """`keep` gets each block's rows, and `briefs` its Brief. Unless `appraised`, that holds only sites."""

    def one(block: Prepared, first: int) -> OnTheMap:
        inputs, study, scores = block.inputs, block.study, score_sites(block)
        report_declared_tiers(inputs, scores.legal, block.log)
        brief = Brief(step("sum up each site", describe_sites, inputs, scores))
        if count > 1:
            give_back_memory()
        step("tabulate the scores", keep, site_tables(inputs, scores, site_facts(inputs, study)))
        step("tabulate the stock", keep, stock_tables(inputs, scores))
        keep(step("set the intervals", inspection_tables, inputs, scores, study))
        if appraised:
            scored = step("find the estimates", Scored, brief.sites, first, inputs, scores, study)
            brief = appraise_sites(block, scored, keep)
        briefs.append(brief)
        return OnTheMap.of(scores)

    count, parts = -(-len(prepared.inputs.register) // SITES_A_BLOCK), []
    for number, inputs in enumerate(prepared.inputs.blocks(SITES_A_BLOCK)):
        if count > 1:
            give_back_memory()
        block = prepared._replace(inputs=inputs, spatial=replace(prepared.spatial, block=number))
        with using(BLOCK, f", block {number + 1} of {count}" * (count > 1)):
            parts.append(one(block, number * SITES_A_BLOCK))
    return OnTheMap.joined(parts)
