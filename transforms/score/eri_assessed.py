"""The consequences of the releases that the user has assessed."""

import numpy as np
import pandas as pd

from ...data.eri_criteria import CRITERIA, RECOVERY_YEARS
from ...engines import eri
from ...engines.arrays import settled
from ..issues import IssueLog
from ..read.input_table import InputTable
from .phrases import first_few, joined, when

FACTORS = ["toxic_factor", "damage_factor", "recovery_factor"]
_CRITERIA = pd.DataFrame(CRITERIA.values(), index=list(CRITERIA))
_REFERENCES = {
    measure: amount for criterion in CRITERIA.values() for measure, amount in criterion.references.items()
}


def assess(
    scenarios: pd.DataFrame, rows: pd.DataFrame, source: InputTable, log: IssueLog
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The scenarios, with their EHI and the `reason` why one is incomplete, and their consequences."""
    rows = rows[rows["scenario_id"].isin(scenarios["scenario_id"])]
    factors = _factors(rows)
    lacking = factors["missing"].dropna()
    message = "This consequence is unknown: it has no " + lacking + ". Enter that, or an esi."
    source.report(log, "warning", "consequences that lack a factor", "criterion", lacking.index, message)

    ids = pd.Index(scenarios["scenario_id"])
    reason = first_few(
        "criterion " + rows["criterion"] + " has no " + factors["missing"], rows["scenario_id"], ids
    )
    reason = joined(when(pd.Series(~ids.isin(rows["scenario_id"]), ids), "it has no consequences"), reason)
    described = scenarios.join(
        _harm(rows, factors).assign(reason=None).reindex(ids).assign(reason=reason), on="scenario_id"
    )
    return described.assign(basis="assessed"), _consequences(rows, factors)


def _factors(rows: pd.DataFrame) -> pd.DataFrame:
    rules = _CRITERIA.loc[rows["criterion"]].set_axis(rows.index)
    aquifer, given = rows["criterion"] == "5.5", rows["esi"].notna()
    reference = rows["measure"].map(_REFERENCES).astype(float)
    reference = reference.mask(
        rows["measure"] == "site_ha", eri.site_reference_ha(rows["site_area_ha"], reference)
    )
    concentration = rows["concentration_mg_l"].mask(aquifer, rows["amount"])
    by_lc50 = pd.Series(
        eri.toxic_factor(concentration, rows["lc50_mg_l"], rows["exposure_hours"]), rows.index
    )
    toxic = rows["toxic_factor"].fillna(
        by_lc50.mask(rules["against_standard"], concentration / rows["standard_mg_l"])
    )
    recovery = rows["recovery_years"] / rows["habitat"].fillna(rules["habitat"]).map(RECOVERY_YEARS).astype(
        float
    )

    def applies(use: pd.Series, *columns: str) -> pd.Series:
        return ~given & ((use == "always") | ((use == "if_given") & rows[list(columns)].notna().any(axis=1)))

    has_toxic, has_recovery = (
        applies(rules["toxic"], "toxic_factor", "concentration_mg_l"),
        applies(rules["recovery"], "recovery_years"),
    )
    needed = np.where(rules["against_standard"], "standard_mg_l", "lc50_mg_l").astype(object)
    return pd.DataFrame(
        {
            "toxic_factor": settled(toxic.where(has_toxic)),
            "damage_factor": (rows["amount"] / reference).where(~given),
            "recovery_factor": settled(recovery.where(has_recovery)),
            "has_toxic": has_toxic,
            "has_damage": ~given & ~aquifer,
            "has_recovery": has_recovery,
            "missing": joined(
                when(has_toxic & toxic.isna(), "toxic_factor (or a concentration with its " + needed + ")"),
                when(has_recovery & recovery.isna(), "recovery_years"),
                separator=" and no ",
            ),
        }
    )


def _consequences(rows: pd.DataFrame, factors: pd.DataFrame) -> pd.DataFrame:
    """Rows that differ only in what they count add their damage factors."""
    table = rows[["establishment_id", "scenario_id", "criterion", "measure", "amount", "esi"]].join(factors)
    table["probability"] = rows["probability"].fillna(1)
    table = table.sort_values(
        ["scenario_id", "criterion", "measure", "amount", "esi", "probability", *FACTORS], ignore_index=True
    )
    table["alone"] = np.where(table["has_damage"], -1, table.index)
    same = [
        "scenario_id",
        "criterion",
        "probability",
        "toxic_factor",
        "recovery_factor",
        "has_toxic",
        "has_recovery",
        "alone",
    ]
    group = table.groupby(same, dropna=False, sort=False).ngroup()
    merged = table.groupby(group).first()
    merged[["amount", "damage_factor"]] = table[["amount", "damage_factor"]].groupby(group).sum(min_count=1)
    merged["amount"] = merged["amount"].where(table["measure"].groupby(group).nunique() <= 1)
    merged["measure"] = first_few(table["measure"], group, merged.index, most=7).str.replace("; ", " + ")
    applies = merged[["has_toxic", "has_damage", "has_recovery"]].to_numpy(dtype=bool)
    worked_out = merged["esi"].isna().to_numpy()
    merged.loc[worked_out, "esi"] = eri.severity_index(merged[FACTORS][worked_out], applies[worked_out])
    return merged


def _harm(rows: pd.DataFrame, factors: pd.DataFrame) -> pd.DataFrame:
    """The EHI of each release, from its stretches of water; null unless every one has what it takes."""
    water = rows[rows["criterion"] == "5.4"]
    damage, release = factors["damage_factor"][water.index], water["scenario_id"]
    steps = pd.Series(eri.harm_index(water["concentration_mg_l"], water["lc50_mg_l"], damage), water.index)
    peak = (water["peak_concentration_mg_l"] / water["lc50_mg_l"]).groupby(release).max()
    total = damage.groupby(release).sum(skipna=False)
    return pd.DataFrame(
        {"ehi": steps.groupby(release).sum(skipna=False), "ehi_simple": eri.harm_index(peak, 1, total)}
    )
