"""What a row of the consequences table needs, which depends on its criterion."""

import pandas as pd

from ...data.eri_criteria import CRITERIA
from ...expectations.words import key
from ..read.tables.input_table import InputTable
from ..study.language import tr


def settle_measures(consequences: InputTable) -> None:
    """Spell each measure as its criterion does, fill in an only one, and flag rows that lack something."""
    frame = consequences.frame
    if frame.empty:
        return
    no_esi = frame["esi"].isna()
    for code, criterion in CRITERIA.items():
        rows, measures = frame["criterion"] == code, list(criterion.references)
        if not measures:
            consequences.flag("criterion", rows & no_esi, tr("has no equation. Give the row an esi."))
            continue
        typed = frame["measure"][rows]
        found = (
            typed.map(key, na_action="ignore")
            .map({key(measure): measure for measure in measures})
            .astype("str")
        )
        if len(measures) == 1:
            found = found.mask(typed.isna(), measures[0])
        frame.loc[rows, "measure"] = found.fillna(typed)
        lacking = pd.Series(found.isna(), frame.index).fillna(False).astype(bool) & no_esi
        advice = " " + tr("Use {names}.", names=", ".join(measures))
        consequences.flag(
            "measure",
            lacking & frame["measure"].notna(),
            tr("is not a measure of criterion {code}.", code=code) + advice,
        )
        consequences.flag(
            "measure", lacking, tr("is blank, but criterion {code} has several measures.", code=code) + advice
        )
        consequences.flag(
            "amount",
            rows & no_esi & frame["amount"].isna(),
            tr("is blank. Enter how much is harmed, or give an esi."),
        )
    share = frame["measure"].str.endswith("_pct")
    consequences.flag("amount", share & (frame["amount"] > 100), tr("is more than 100%. Correct it."))
