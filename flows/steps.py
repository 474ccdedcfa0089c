"""A screening, step by step. Whether a step is a Prefect task or a plain call is for the caller to say."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, ParamSpec, Protocol, TypeVar

import numpy as np
import pandas as pd

from ..transforms.footprints.domino import find_domino_groups
from ..transforms.footprints.exposure import expose
from ..transforms.footprints.sites import draw_footprints, fill_footprints
from ..transforms.issues import IssueLog
from ..transforms.publish.folder import Published
from ..transforms.publish.input_hashes import hash_inputs
from ..transforms.publish.publication import publish
from ..transforms.read.layers import read_surroundings
from ..transforms.read.study_tables import read_tables
from ..transforms.score.ahi import score_ahi
from ..transforms.score.eri import score_eri
from ..transforms.score.eri_releases import list_releases
from ..transforms.score.eri_spills import trace_spills
from ..transforms.score.hca import score_hca
from ..transforms.score.holdings import sum_holdings
from ..transforms.score.results import Ratings, Results, Scores, gather_results
from ..transforms.score.scope import exclusions
from ..transforms.score.screening import rank_sites
from ..transforms.score.trees import score_trees
from ..transforms.spatial.reach import Ground
from ..transforms.spatial.receptors import measure_receptors
from ..transforms.study import Study, load_study
from ..transforms.trees.study_models import StudyModel, read_models
from ..transforms.validate.inputs import Inputs, validate_inputs
from ..transforms.validate.results import validate_results
from ..transforms.water.spills import Waters
from .progress import announce

P = ParamSpec("P")
T = TypeVar("T")


class Step(Protocol):
    def __call__(self, name: str, work: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T: ...


def run_steps(path: Path, out: Path | None, step: Step) -> Published:
    study = step("read the study", load_study, path)
    results = score_study(study, step)
    step("validate results", validate_results, results.tables)
    hashes = step("hash inputs", hash_inputs, study)
    return step("publish", publish, results, study, hashes, out or study.file.parent / "out")


class Prepared(NamedTuple):
    """A study, read and validated."""

    study: Study
    inputs: Inputs
    models: dict[str, StudyModel]
    area: np.ndarray | None
    ground: Ground
    waters: Waters
    log: IssueLog


def score_study(study: Study, step: Step) -> Results:
    prepared = prepare(study, step)
    inputs, scores = prepared.inputs, score_sites(prepared, step)
    exposure = step("find who is in reach", expose, scores.footprints, scores.stocked, prepared.ground)
    domino = step("find domino groups", find_domino_groups, inputs.placed, scores.footprints, scores.stocked)
    screening = step("rank", rank_sites, inputs, scores, domino.sites["domino_group"])
    return gather_results(inputs, screening, scores, exposure, domino, prepared.log)


def prepare(study: Study, step: Step) -> Prepared:
    log = IssueLog()
    tables = step("read tables", read_tables, study, log)
    surroundings = step("read layers", read_surroundings, study, log)
    models = step("read models", read_models, study, log)
    inputs = step("validate inputs", validate_inputs, study, tables, surroundings, models, log)
    waters = step("join the waters", Waters, surroundings.layers, study.eri, log)
    return Prepared(study, inputs, models, surroundings.area, Ground(surroundings.layers), waters, log)


def rate_sites(prepared: Prepared, step: Step) -> Ratings:
    study, inputs, _, _, ground, _, log = prepared
    receptors = step("measure receptors", measure_receptors, inputs.placed, ground.layers, study.hca, log)
    holdings = step("compare stock with thresholds", sum_holdings, inputs)
    excluded = step("apply the scope", exclusions, inputs.placed, holdings, study, log)
    in_scope = holdings[excluded.isna()]
    hca = step("score HCA", score_hca, inputs, in_scope, receptors, study.hca, log)
    return Ratings(receptors, excluded, in_scope["stocked"], hca)


def score_sites(
    prepared: Prepared, step: Step, amend: Callable[[pd.DataFrame], pd.DataFrame] = lambda releases: releases
) -> Scores:
    """`amend` may change the releases before they are followed."""
    study, inputs, models, _, ground, waters, log = prepared
    ratings = rate_sites(prepared, step)
    index, water = ratings.stocked.index, ratings.receptors["water"]
    ahi = step("score AHI", score_ahi, inputs, index, ground, study.ahi)
    trees = step("score fault trees", score_trees, inputs, index, models, study, log)
    releases = amend(step("list releases", list_releases, inputs, trees.scenarios, index, study.eri))
    spilled = step("follow spills", trace_spills, releases, inputs, water, waters, study.eri)
    eri = step("score ERI", score_eri, inputs, spilled, index, water, study.eri, log)
    circles = step("draw footprints", draw_footprints, inputs, index, ground, study.footprints, study.ahi)
    footprints = step("count what is in them", fill_footprints, circles, ground)
    return Scores(*ratings, ahi, trees, eri, footprints)


def plain_step(name: str, work: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
    announce(name)
    return work(*args, **kwargs)
