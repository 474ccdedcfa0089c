"""`hazscreen check`: a run that publishes nothing, and so finds exactly what a run would."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ..transforms.study.issues import InputRefusedError
from ..transforms.study.study_file import load_study
from .orchestration.steps import plain_step
from .sites import prepare, rank_region, score_region


class Checked(NamedTuple):
    refusals: tuple[str, ...]
    issues: pd.DataFrame


def check_study(path: Path) -> Checked:
    try:
        prepared = prepare(load_study(path), plain_step)
        scored = score_region(prepared, plain_step, lambda _: None, [], for_appraisal=False)
        rank_region(scored, [brief.sites for brief in scored.briefs], plain_step)
        return Checked((), prepared.log.frame())
    except InputRefusedError as refused:
        return Checked(refused.reasons, refused.issues)
