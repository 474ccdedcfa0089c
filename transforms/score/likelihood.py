"""How often each site may be expected to have an accident, over how often a typical one does."""

import numpy as np
import pandas as pd

from ...data.settings import Likelihood
from ...engines.arrays import settled
from ...engines.rates import own_record
from ..estimate.industries import groups_of
from ..estimate.rates import (
    OF_EVERY_SITE,
    STOCK,
    SUBSTANCES,
    Rates,
    exposure_years,
    sizes_of,
    weighted_accidents,
)
from ..validate.inputs import Inputs


def score_likelihood(inputs: Inputs, index: pd.Index, rates: Rates, settings: Likelihood) -> pd.DataFrame:
    """`likelihood`, and its three factors. `accidents` counts those on record; it is null with no record."""
    sizes, sector, of = sizes_of(inputs, index), inputs.register["sector"][index], rates.coefficients
    groups = groups_of(sector, rates.naics)
    terms = groups["share"] * of.reindex(groups["group"], fill_value=0).to_numpy()
    industry = terms.groupby(groups["sector"]).sum().reindex(sector, fill_value=0).to_numpy()
    table = pd.DataFrame(
        {
            "industry_factor": np.exp(industry),
            "size_factor": np.exp(sizes[[SUBSTANCES, STOCK]] @ of[[SUBSTANCES, STOCK]]),
            "record_factor": 1.0,
            "accidents": np.nan,
            "weighted_accidents": weighted_accidents(inputs, index, settings),
            "tenfold_factor": np.exp(of[STOCK]),
        },
        index,
    )
    if inputs.period:
        expected = exposure_years(inputs.period, settings) * np.exp(
            sizes[OF_EVERY_SITE] @ of[OF_EVERY_SITE] + industry
        )
        table["record_factor"] = own_record(table["weighted_accidents"], expected, settings.record_strength)
        table["accidents"] = inputs.accidents["establishment_id"].value_counts().reindex(index, fill_value=0)
    factors = ["industry_factor", "size_factor", "record_factor"]
    table[factors] = settled(table[factors], 10)
    return table.assign(likelihood=settled(table[factors].prod(axis=1), 10))
