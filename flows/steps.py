"""A screening, step by step. Whether a step is a Prefect task or a plain call is for the caller to say."""

import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple, ParamSpec, Protocol, TypeVar

import numpy as np
import pandas as pd

from ..transforms.appraise.data_wanted import list_data_wanted
from ..transforms.appraise.improvements import find_improvements
from ..transforms.appraise.ranked import Ranked
from ..transforms.appraise.uncertainty import draw_uncertainty
from ..transforms.history.facts import site_facts
from ..transforms.issues import InputRefusedError, IssueLog, listing
from ..transforms.publish.folder import CACHE, Published
from ..transforms.publish.locking import sole_writer
from ..transforms.publish.publication import keep_last_run, publish, stored_runs
from ..transforms.publish.tabulation import tabulate
from ..transforms.read.layers import read_surroundings
from ..transforms.read.study_tables import Keeper, read_tables
from ..transforms.reuse.by_site import Spread, here
from ..transforms.reuse.cache import Cache
from ..transforms.reuse.input_files import InputFiles, await_quiet
from ..transforms.reuse.region import Region
from ..transforms.reuse.spatial_work import SpatialWork
from ..transforms.reuse.tables import KeptTables
from ..transforms.score.eri import score_eri
from ..transforms.score.eri_releases import list_releases
from ..transforms.score.eri_spills import trace_spills
from ..transforms.score.hca import score_hca
from ..transforms.score.holdings import sum_holdings
from ..transforms.score.results import Ratings, Results, Scores, gather_results
from ..transforms.score.scope import exclusions
from ..transforms.score.screening import rank_sites
from ..transforms.score.trees import score_trees
from ..transforms.study import Study, load_study, study_file
from ..transforms.trees.study_models import StudyModel, read_models
from ..transforms.validate.inputs import Inputs, validate_inputs
from ..transforms.validate.results import validate_results
from .progress import announce

P = ParamSpec("P")
T = TypeVar("T")

WAITS_S = (1, 3)
UNATTENDED_WAITS_S = (2, 10, 30, 60, 120)
"""Before each new try at a file that is being saved."""


class Step(Protocol):
    def __call__(self, name: str, work: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T: ...


def run_steps(
    path: Path,
    out: Path | None,
    step: Step,
    spread: Spread = here,
    *,
    force: bool = False,
    waits_s: Sequence[float] = WAITS_S,
) -> Published:
    if not (file := study_file(path)).is_file():
        load_study(path)
    out = out or file.resolve().parent / "out"
    with sole_writer(out, lambda: announce("wait for another run in this folder")):
        earlier, cache, waits = stored_runs(out), Cache(out / CACHE), iter(waits_s)
        last = earlier[-1].manifest if earlier else {}
        if force:
            cache.clear()
        while True:
            await_quiet(lambda: [file])
            study = step("read the study", load_study, path)
            files = step("hash inputs", InputFiles, study)
            if files.fingerprint == last.get("fingerprint") and not force:
                return step("keep the last run", keep_last_run, out, earlier, cache)
            try:
                prepared = prepare(study, step, cache, spread, KeptTables(study, files, cache))
                step("check that no file changed", files.refuse_if_changed)
                break
            except InputRefusedError as refused:
                saving, wait = files.being_saved(refused, last.get("inputs_sha256", ())), next(waits, None)
                if not saving or wait is None:
                    raise
                step(f"wait for {listing(saving, 3)} to be saved", time.sleep, wait)
        done = step("tabulate", tabulate, score_and_appraise(prepared, step), earlier, cache)
        step("validate results", validate_results, done.changed)
        return step("publish", publish, done, study, files, out, earlier, cache)


class Prepared(NamedTuple):
    """A study, read and validated."""

    study: Study
    inputs: Inputs
    models: dict[str, StudyModel]
    area: np.ndarray | None
    spatial: SpatialWork
    log: IssueLog


def prepare(
    study: Study, step: Step, cache: Cache | None = None, spread: Spread = here, kept: Keeper | None = None
) -> Prepared:
    log = IssueLog()
    tables = step("read tables", read_tables, study, log, kept)
    surroundings = step("read layers", read_surroundings, study, log)
    models = step("read models", read_models, study, log)
    inputs = step("validate inputs", validate_inputs, study, tables, surroundings, models, log)
    region = step("join the waters", Region, surroundings.layers, study.eri, log)
    spatial = SpatialWork(region, study, cache or Cache(), spread)
    return Prepared(study, inputs, models, surroundings.area, spatial, log)


def score_and_appraise(prepared: Prepared, step: Step) -> Results:
    study, inputs, _, _, spatial, _ = prepared
    scores = score_sites(prepared, step)
    results = rank_region(prepared, scores, step)
    ranked = step("find the estimates", Ranked, results.tables["screening"], inputs, scores, study)
    intervals, sensitivity = step("draw the uncertainty", draw_uncertainty, ranked)
    return results.including(
        intervals,
        sensitivity=sensitivity,
        data_wanted=step("list the data wanted", list_data_wanted, ranked, spatial),
        improvements=step("find improvements", find_improvements, ranked, spatial),
        backdrop=step("simplify the layers", spatial.backdrop, inputs.placed),
    )


def rank_region(prepared: Prepared, scores: Scores, step: Step) -> Results:
    study, inputs, _, _, spatial, log = prepared
    exposure = step("find who is in reach", spatial.exposure, scores.footprints, scores.stocked)
    domino = step("find domino groups", spatial.domino, inputs.placed, scores.footprints, scores.stocked)
    screening = step("rank", rank_sites, inputs, scores, domino.sites["domino_group"])
    return gather_results(inputs, screening, scores, exposure, domino, site_facts(inputs, study), log)


def rate_sites(prepared: Prepared, step: Step) -> Ratings:
    study, inputs, _, _, spatial, log = prepared
    receptors = step("measure receptors", spatial.receptors, inputs.placed, log)
    holdings = step("compare stock with thresholds", sum_holdings, inputs)
    excluded = step("apply the scope", exclusions, inputs.placed, holdings, study, log)
    in_scope = holdings[excluded.isna()]
    hca = step("score HCA", score_hca, inputs, in_scope, receptors, study.hca, log)
    return Ratings(receptors, excluded, in_scope["stocked"], hca)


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


def score_prepared(prepared: Prepared, step: Step) -> Results:
    """The scores and the issues, without what only a published run needs."""
    return rank_region(prepared, score_sites(prepared, step), step)


def plain_step(name: str, work: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
    announce(name)
    return work(*args, **kwargs)
