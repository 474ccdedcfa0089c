"""`hazscreen check`: a run that publishes nothing, and so finds exactly what a run would."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ..transforms.study.issues import InputRefusedError
from ..transforms.study.study_file import load_study
from .reading import prepare
from .region import map_region, rank_region
from .sites import score_blocks


class Checked(NamedTuple):
    refusals: tuple[str, ...]
    issues: pd.DataFrame


def check_study(path: Path) -> Checked:
    try:
        prepared, briefs = prepare(load_study(path)), []
        groups = map_region(prepared, score_blocks(prepared, len, briefs, appraised=False), len)
        rank_region(prepared.study, [brief.sites for brief in briefs], groups, prepared.log)
        return Checked((), prepared.log.frame())
    except InputRefusedError as refused:
        return Checked(refused.reasons, refused.issues)
