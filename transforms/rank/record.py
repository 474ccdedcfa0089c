"""What the likelihood rests on, for the results: the accidents that were used, and the rates."""

import numpy as np
import pandas as pd

from ..estimate.industries import groups_of
from ..estimate.rates import OF_EVERY_SITE, Rates, accident_weights, shipped_rates
from ..study.identifiers import Tables
from ..study.issues import IssueLog
from ..study.language import marked, tr
from ..study.study_file import Study
from ..validate.inputs import Inputs


def rate_tables(rates: Rates, inputs: Inputs, study: Study, log: IssueLog) -> Tables:
    own = groups_of(inputs.placed["sector"], rates.naics)["group"]
    used = rates.coefficients[rates.coefficients.index.isin([*OF_EVERY_SITE, *own])]
    since, until = map(pd.Timestamp, inputs.period) if inputs.period else (pd.NaT, pd.NaT)
    table = pd.DataFrame(
        {
            "factor": np.exp(used).round(6),
            "us_factor": np.exp(shipped_rates()).round(6).reindex(used.index),
            "since": since,
            "until": until,
        }
    )
    if study.accidents and not inputs.period:
        message = tr(
            "No accident of this record could be used, so the likelihood is from US experience. If "
            "there were none, give since and until under [accidents]."
        )
        record = inputs.tables.accidents
        # A new study's workbook has this sheet, which may stay empty.
        log.add("info" if record.frame.empty else "warning", marked("likelihood"), message, record.place)
    weights = accident_weights(inputs, study.likelihood).round(6)
    return {
        "rates": table.rename_axis("term").reset_index(),
        "accidents": inputs.accidents.assign(weight=weights),
    }
