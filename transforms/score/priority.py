"""Each site's priority score, its band, and the reasons for it."""

from typing import Any

import numpy as np
import pandas as pd

from ...engines import priority
from ...engines.arrays import Floats, settled
from ...expectations.vocabularies import PRIORITY_BAND
from ..study.identifiers import among
from ..validate.inputs import Inputs
from ..words.columns import words
from ..words.reasons import because, together
from ..words.wording import Reason
from .ahi import OPEN

PUBLISHED = [
    "priority_score",
    "priority_band",
    "priority_basis",
    "priority_parts",
    "severity",
    "likelihood",
    "industry_factor",
    "size_factor",
    "record_factor",
    "accidents",
    "conditions",
]


def prioritise(
    inputs: Inputs,
    hca: pd.DataFrame,
    ahi: pd.DataFrame,
    guessed: pd.DataFrame,
    eri: pd.DataFrame,
    likelihood: pd.DataFrame,
) -> pd.DataFrame:
    """For the sites of `hca`: the PUBLISHED columns, and all that `score_with` needs. `guessed` is the AHI of
    the stock that is estimated."""
    index = hca.index
    table = hca[["hca_rating", "conditions"]].join([ahi[["ahi_uncapped"]], eri[["eri"]], likelihood])
    table[OPEN] = np.fmax(ahi[OPEN].reindex(index), guessed.reindex(index))
    table["intolerable"] = eri["eri_tolerability"].reindex(index) == "intolerable"
    table["stock_rated"] = among(index, inputs.stock_rated)
    estimated = table["hca_rating"].isna() & among(index, guessed.index)
    table["priority_basis"] = np.where(estimated, "estimated", "declared")
    table["severity"] = settled(_severity(table), 10)
    table["priority_score"] = score_with(table)
    table["priority_band"] = words(priority.classify(table["priority_score"]), PRIORITY_BAND, index)
    table["priority_parts"] = _reasons(table, ahi.loc[index], guessed["ahi_typical"].reindex(index))
    table.loc[table["severity"].isna(), PUBLISHED] = None
    return table


def score_with(sites: pd.DataFrame, **changed: Any) -> Floats:
    """The score of some rows of `prioritise`, with other values in some columns. NaN changes nothing."""
    own = _with(sites, changed)
    return priority.score(own["likelihood"], _severity(own), own["conditions"], own["intolerable"] > 0)


def _severity(own: pd.DataFrame | dict[str, Floats]) -> Floats:
    rating = np.where(own["stock_rated"], own["hca_rating"], np.nan)
    return priority.severity(own["ahi_typical"], own["eri"], rating, own["conditions"])


def _with(sites: pd.DataFrame, changed: dict[str, Any]) -> dict[str, Floats]:
    names = ("ahi_typical", "eri", "hca_rating", "conditions", "likelihood", "intolerable", "stock_rated")
    now = {name: sites[name].to_numpy(dtype=float) for name in names}
    new = {name: np.asarray(values, dtype=float) for name, values in changed.items()}
    return now | {name: np.where(np.isnan(values), now[name], values) for name, values in new.items()}


def _reasons(table: pd.DataFrame, ahi: pd.DataFrame, guessed: pd.Series) -> pd.Series:
    severity = table["severity"]

    def governs(figure: Any) -> pd.Series:
        return settled(figure, 10) == severity

    by_ahi, whole = governs(table["ahi_uncapped"]), ahi["ahi_whole_store"].eq(True)
    lost = {"kg": pd.Series(settled(ahi["ahi_released_kg"], 3), ahi.index), "chemical": ahi["ahi_chemical"]}
    source = because(severity == 0, "from_nothing")
    for other in (
        because(governs(guessed) & table["hca_rating"].isna(), "from_estimate"),
        because(by_ahi & whole, "from_store", **lost),
        because(by_ahi, "from_loss", **lost),
        because(governs(guessed), "from_set_aside"),
        because(governs(table["ahi_typical"]), "from_unknown"),
        because(governs(priority.of_eri(table["eri"])), "from_water"),
    ):
        source = source.fillna(other)
    basis = pd.Series(np.where(table["accidents"].isna(), "of_us_likelihood", "of_likelihood"), table.index)
    record = because(table["accidents"] > 0, "accidents_on_record", count=table["accidents"])
    return together(
        because(table["intolerable"], "top_by_eri"),
        because(None, "of_severity", severity=severity.round(1), why=source.fillna(Reason("from_rating"))),
        because(ahi["ahi_fixed"].eq(True), "accident_fixed"),
        because(None, basis, likelihood=pd.Series(settled(table["likelihood"], 2), table.index)),
        record,
        because(None, "of_conditions", conditions=pd.Series(settled(table["conditions"], 2), table.index)),
    )
