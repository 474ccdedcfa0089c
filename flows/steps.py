"""A screening, step by step. Whether a step is a Prefect task or a plain call is for the caller to say."""

from collections.abc import Callable
from pathlib import Path
from typing import ParamSpec, Protocol, TypeVar

from ..transforms.issues import IssueLog
from ..transforms.publish.folder import Published
from ..transforms.publish.input_hashes import hash_inputs
from ..transforms.publish.publication import publish
from ..transforms.read.layers import read_surroundings
from ..transforms.read.study_tables import read_tables
from ..transforms.score.ahi import score_ahi
from ..transforms.score.eri import score_eri
from ..transforms.score.hca import score_hca
from ..transforms.score.holdings import sum_holdings
from ..transforms.score.results import Results, gather_results
from ..transforms.score.scope import exclusions
from ..transforms.score.screening import rank_sites
from ..transforms.score.trees import score_trees
from ..transforms.spatial.receptors import measure_receptors
from ..transforms.study import Study, load_study
from ..transforms.trees.study_models import read_models
from ..transforms.validate.inputs import validate_inputs
from ..transforms.validate.results import validate_results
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


def score_study(study: Study, step: Step) -> Results:
    log = IssueLog()
    tables = step("read tables", read_tables, study, log)
    surroundings = step("read layers", read_surroundings, study, log)
    models = step("read models", read_models, study, log)
    inputs = step("validate inputs", validate_inputs, study, tables, surroundings, models, log)

    receptors = step(
        "measure receptors", measure_receptors, inputs.placed, surroundings.layers, study.hca, log
    )
    holdings = step("compare stock with thresholds", sum_holdings, inputs)
    excluded = step("apply the scope", exclusions, inputs.placed, holdings, study, log)
    in_scope = holdings[excluded.isna()]
    hca = step("score HCA", score_hca, inputs, in_scope, receptors, study.hca, log)
    ahi = step("score AHI", score_ahi, inputs, in_scope.index, surroundings.layers, study.ahi)
    trees = step("score fault trees", score_trees, inputs, in_scope.index, models, study, log)
    eri = step(
        "score ERI", score_eri, inputs, trees.scenarios, in_scope.index, receptors["water"], study.eri, log
    )
    screening = step("rank", rank_sites, inputs, excluded, receptors, hca.sites, ahi.sites, eri.sites)
    return gather_results(inputs, screening, receptors, hca, ahi, eri, trees, log)


def plain_step(name: str, work: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
    announce(name)
    return work(*args, **kwargs)
