"""A study's files, read and validated."""

import datetime as dt
import time
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from ..transforms.estimate.rates import Rates, fit_rates
from ..transforms.estimate.stock import estimate_stock
from ..transforms.measure.region import Region
from ..transforms.read.layers.surroundings import read_surroundings
from ..transforms.study.issues import InputRefusedError, IssueLog, listing
from ..transforms.study.study_file import Study, load_study, study_file
from ..transforms.trees.study_models import StudyModel, read_models
from ..transforms.validate.inputs import SITES_A_BLOCK, Inputs, validate_inputs
from .orchestration.cache import Cache
from .orchestration.input_files import InputFiles, await_quiet
from .orchestration.kept_tables import read_or_recall
from .orchestration.memory import give_back_memory
from .orchestration.steps import step

T = TypeVar("T")


class Prepared(NamedTuple):
    study: Study
    inputs: Inputs
    models: dict[str, StudyModel]
    area: np.ndarray | None
    region: Region
    log: IssueLog
    rates: Rates


def prepare(
    study: Study,
    files: InputFiles | None = None,
    cache: Cache | None = None,
    *,
    copied: str | None = None,
    before: dt.date | None = None,
) -> Prepared:
    """The rows as they were read are held only for the establishment that is to be `copied`.

    With `before`, later visits are left out, and the rates are left for the caller to fit.
    """
    log, cache = IssueLog(), cache or Cache()
    tables = step("read tables", read_or_recall, study, log, files, cache)
    # Each stage of a large study lets go of its memory before the next begins.
    tidy = give_back_memory if len(tables.establishments.frame) > SITES_A_BLOCK else lambda: None
    tidy()
    surroundings = step("read layers", read_surroundings, study, log)
    models = step("read models", read_models, study, log)
    inputs = step(
        "validate inputs", validate_inputs, study, tables, surroundings, models, log, before, copied
    )
    tidy()
    region = step("join the waters", Region, surroundings.layers, study.eri, log)
    inputs = step("estimate missing stock", estimate_stock, inputs, study, log)
    rates = step(
        "fit the rates of accidents", fit_rates, replace(inputs, period=None) if before else inputs, study
    )
    tidy()
    return Prepared(study, inputs, models, surroundings.area, region, log, rates)


def once_saved(
    path: Path,
    unchanged: str | None,
    read_before: Collection[str],
    waits_s: Sequence[float],
    read: Callable[[Study, InputFiles], T],
) -> T | None:
    """Nothing is `read` if the files' fingerprint is `unchanged`. One that is being saved is tried again
    after each wait."""
    waits = iter(waits_s)
    while True:
        await_quiet(lambda: [study_file(path)])
        study = step("read the study", load_study, path)
        files = step("hash inputs", InputFiles, study)
        if files.fingerprint == unchanged:
            return None
        try:
            return read(study, files)
        except InputRefusedError as refused:
            saving, wait = files.being_saved(refused, read_before), next(waits, None)
            if not saving or wait is None:
                raise
            step(f"wait for {listing(saving, 3)} to be saved", time.sleep, wait)
