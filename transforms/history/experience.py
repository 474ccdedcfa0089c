"""How two runs differ in what the order takes from experience: accidents, rates and estimated stocks."""

import numpy as np
import pandas as pd

from ..store.stored_run import StoredRun
from ..words.reasons import because
from ..words.wording import Reason
from .facts import ID
from .site_inputs import Aspect, evidence, masses, paired


def of_experience(before: StoredRun, after: StoredRun, sites: pd.Index) -> list[pd.DataFrame]:
    """A run from before there were rates differs by its method alone."""
    if "rates" not in before.tables or "rates" not in after.tables:
        return []
    return [_accidents(before, after, sites), _rates(before, after, sites), _estimates(before, after, sites)]


def _accidents(before: StoredRun, after: StoredRun, sites: pd.Index) -> pd.DataFrame:
    keys = [ID, "happened_on"]
    old, new = (
        run.frame("accidents", [*keys, "weight"], sites).astype({"happened_on": "str"})
        for run in (before, after)
    )
    rows = paired(old, new, keys, "outer")
    rows = rows[rows["weight"].isna() | rows["weight_old"].isna()]
    code = pd.Series(np.where(rows["weight"].isna(), "accident_removed", "accident_added"), rows.index)
    return evidence(rows[ID], "accidents", because(None, code, day=rows["happened_on"]), Aspect.LIKELIHOOD)


def _rates(before: StoredRun, after: StoredRun, sites: pd.Index) -> pd.DataFrame:
    old, new = (
        run.frame("rates", ["term", "factor", "since", "until"]).set_index("term") for run in (before, after)
    )
    both = old.index.intersection(new.index)
    period = ["since", "until"]
    if not old[period].head(1).equals(new[period].head(1)):
        cause, code, moved = "accidents", "record_moved", sites
    else:
        refitted = new["until"].notna().any() and not old.loc[both].equals(new.loc[both])
        cause, code, moved = "others_moved", "rates_refitted", sites if refitted else sites[:0]
    return evidence(moved, cause, [Reason(code)] * len(moved), Aspect.LIKELIHOOD)


def _estimates(before: StoredRun, after: StoredRun, sites: pd.Index) -> pd.DataFrame:
    """An amount is that of like sites. So is a substance, unless the register names them."""
    keys = [ID, "chemical"]
    old, new = (
        run.frame("estimated_stock", None, sites)
        .assign(named=lambda rows: rows["named"].astype(float))
        .groupby(keys, as_index=False)[["substance_kg", "named"]]
        .max()
        for run in (before, after)
    )
    rows = paired(old, new, keys, "outer")
    rows = rows[
        (rows["substance_kg_old"] != rows["substance_kg"]) & rows[ID].isin(set(old[ID]) & set(new[ID]))
    ]
    renamed = rows[["named", "named_old"]].isna().any(axis=1) & (
        rows[["named", "named_old"]].max(axis=1) == 1
    )
    said = [
        Reason("estimate_moved", move=masses(*each))
        for each in rows[["chemical", "substance_kg_old", "substance_kg"]].to_numpy()
    ]
    causes = np.where(renamed, "inventory", "others_moved").tolist()
    return evidence(rows[ID], causes, said, Aspect.ESTIMATE | Aspect.LIKELIHOOD)
