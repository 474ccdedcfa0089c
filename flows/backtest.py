"""`hazscreen backtest`: a study goes through a run's own steps as it stood on a past day."""

import datetime as dt

import pandas as pd

from ..transforms.decisions.backtest import Backtest, as_known_before, judge, orders_of
from ..transforms.study.study_file import Study
from .orchestration.steps import step
from .reading import prepare
from .sites import score_sites


def try_order(study: Study, cutoff: dt.date) -> Backtest:
    prepared = prepare(study, before=cutoff)
    known, rates = step("fit the rates of accidents", as_known_before, prepared.inputs, study, cutoff)
    orders = [
        orders_of(block, step("score the sites", score_sites, prepared._replace(inputs=block, rates=rates)))
        for block in known.blocks()
    ]
    return step("count the later accidents", judge, pd.concat(orders), prepared.inputs, study, cutoff)
