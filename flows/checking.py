"""`hazscreen check`: a run that publishes nothing, and so finds exactly what a run would."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ..transforms.issues import InputRefusedError
from ..transforms.study import load_study
from .steps import plain_step, prepare, score_prepared


class Checked(NamedTuple):
    refusals: tuple[str, ...]
    issues: pd.DataFrame


def check_study(path: Path) -> Checked:
    try:
        prepared = prepare(load_study(path), plain_step)
        return Checked((), score_prepared(prepared, plain_step).tables["issues"])
    except InputRefusedError as refused:
        return Checked(refused.reasons, refused.issues)
