"""`hazscreen check`: a run that publishes nothing, and so finds exactly what a run would."""

import datetime as dt
import tempfile
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ..transforms.publish.products import writing
from ..transforms.store.draft import new_draft
from ..transforms.study.issues import InputRefusedError
from ..transforms.study.study_file import Study, load_study
from .orchestration.workers import Workers
from .reading import prepare
from .run import screen_study


class Checked(NamedTuple):
    refusals: tuple[str, ...]
    issues: pd.DataFrame


def check_study(path: Path, today: dt.date) -> Checked:
    try:
        with tempfile.TemporaryDirectory() as folder, Workers() as workers:
            prepared = prepare(without_draws(load_study(path)), today, expect_sites=workers.start)
            with writing(Path(folder)):
                screen_study(prepared, new_draft(Path(folder), None), workers)
        return Checked((), prepared.log.frame())
    except InputRefusedError as refused:
        return Checked(refused.reasons, refused.issues)


def without_draws(study: Study) -> Study:
    """The draws take long, and find no fault in a study."""
    return study.model_copy(update={"uncertainty": study.uncertainty.model_copy(update={"draws": 0})})
