"""The factors and the severity index of each consequence."""

import numpy as np
import pandas as pd

from ...data.eri_criteria import CRITERIA, RECOVERY_YEARS
from ...engines import eri
from ...engines.arrays import Floats, settled
from ..read.tables.input_table import InputTable
from ..study.identifiers import mapped
from ..study.issues import IssueLog
from ..study.language import marked
from ..words.columns import when
from ..words.reasons import because, first_few, together, worded

FACTORS = ["toxic_factor", "damage_factor", "recovery_factor"]
_CRITERIA = pd.DataFrame(CRITERIA.values(), index=list(CRITERIA))
_REFERENCES = {
    measure: amount for criterion in CRITERIA.values() for measure, amount in criterion.references.items()
}


def assess(
    releases: pd.DataFrame, given: pd.DataFrame, traced: pd.DataFrame, source: InputTable, log: IssueLog
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The releases, with their EHI and the `reason` why one is incomplete, and all their consequences.

    `given` are the study's own rows, and `traced` those from the map.
    """
    own = releases[releases["basis"] == "assessed"]
    given = given.assign(release=given["scenario_id"].map(pd.Series(own.index, own["scenario_id"])))
    given = given.dropna(subset="release").astype({"release": int})
    given, traced = (_unwarned(rows, releases["warned_share"]) for rows in (given, traced))
    factors = _factors(traced)
    consequences = [traced.drop(columns="toxic_factor").join(factors[FACTORS]).assign(esi=_esi(factors))]
    water = [_water(traced, factors)]
    reason = releases["reason"]
    if len(own):
        factors = _factors(given)
        missing = _missing(given, factors)
        lacking = missing.dropna()
        message = worded(because(None, "consequence_unknown", factors=lacking))
        source.report(
            log, "warning", marked("consequences that lack a factor"), "criterion", lacking.index, message
        )
        bare = ~own["modelled"] & ~own.index.isin(given["release"])
        lacks = because(None, "criterion_lacks", criterion=given["criterion"], factors=missing)
        reason = together(
            reason, because(bare, "no_consequences"), first_few(lacks, given["release"], own.index)
        )
        consequences.append(_merged(given, factors).assign(basis="surveyed"))
        water.append(_water(given, factors))
    described = releases.join(_harm_indices(pd.concat(water, ignore_index=True))).assign(reason=reason)
    return described, pd.concat(consequences).sort_values("release", kind="stable", ignore_index=True)


def _unwarned(rows: pd.DataFrame, warned_share: pd.Series) -> pd.DataFrame:
    """A warning spares some consumers. An ESI that is given falls as its damage factor's root would."""
    share = np.where(rows["criterion"] == "7.3", 1 - warned_share[rows["release"]].to_numpy(), 1)
    return rows.assign(amount=rows["amount"] * share, esi=rows["esi"] * np.sqrt(share))


def _factors(rows: pd.DataFrame) -> pd.DataFrame:
    rules = _CRITERIA.loc[rows["criterion"]].set_axis(rows.index)
    aquifer, given = rows["criterion"] == "5.5", rows["esi"].notna()
    reference = mapped(rows["measure"], _REFERENCES, float)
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
    recovery = rows["recovery_years"] / mapped(
        rows["habitat"].fillna(rules["habitat"]), RECOVERY_YEARS, float
    )

    def applies(use: pd.Series, *columns: str) -> pd.Series:
        return ~given & ((use == "always") | ((use == "if_given") & rows[list(columns)].notna().any(axis=1)))

    has_toxic, has_recovery = (
        applies(rules["toxic"], "toxic_factor", "concentration_mg_l"),
        applies(rules["recovery"], "recovery_years"),
    )
    return pd.DataFrame(
        {
            "toxic_factor": settled(toxic.where(has_toxic)),
            "damage_factor": (rows["amount"] / reference).where(~given),
            "recovery_factor": settled(recovery.where(has_recovery)),
            "has_toxic": has_toxic,
            "has_damage": ~given & ~aquifer,
            "has_recovery": has_recovery,
        }
    )


def _missing(rows: pd.DataFrame, factors: pd.DataFrame) -> pd.Series:
    needed = np.where(_CRITERIA["against_standard"][rows["criterion"]], "standard_mg_l", "lc50_mg_l")
    toxic, recovery = (
        factors[f"has_{name}"] & factors[f"{name}_factor"].isna() for name in ("toxic", "recovery")
    )
    code = when(toxic, np.where(recovery, "no_toxic_factor_or_recovery", "no_toxic_factor"))
    return because(None, code, column=pd.Series(needed, rows.index)).fillna(because(recovery, "no_recovery"))


def _esi(factors: pd.DataFrame) -> Floats:
    applies = factors[["has_toxic", "has_damage", "has_recovery"]].to_numpy(dtype=bool)
    return eri.severity_index(factors[FACTORS], applies)


def _merged(rows: pd.DataFrame, factors: pd.DataFrame) -> pd.DataFrame:
    """Rows that differ only in what they count add their damage factors."""
    table = rows[
        ["release", "establishment_id", "scenario_id", "criterion", "measure", "amount", "esi"]
    ].join(factors)
    table["probability"] = rows["probability"].fillna(1)
    table = table.sort_values(
        ["scenario_id", "criterion", "measure", "amount", "esi", "probability", *FACTORS], ignore_index=True
    )
    table["alone"] = np.where(table["has_damage"], -1, table.index)
    alike = ["probability", "toxic_factor", "recovery_factor", "has_toxic", "has_recovery"]
    same = ["scenario_id", "criterion", *alike, "alone"]
    group = table.groupby(same, dropna=False, sort=False).ngroup()
    merged = table.groupby(group).first()
    merged[["amount", "damage_factor"]] = table[["amount", "damage_factor"]].groupby(group).sum(min_count=1)
    merged["amount"] = merged["amount"].where(table["measure"].groupby(group).nunique() <= 1)
    measures = table[["measure"]].assign(group=group).dropna().drop_duplicates().sort_values("measure")
    merged["measure"] = measures.groupby("group")["measure"].agg(" + ".join).astype("str")
    worked_out = merged["esi"].isna()
    merged.loc[worked_out, "esi"] = _esi(merged[worked_out])
    return merged


def _water(rows: pd.DataFrame, factors: pd.DataFrame) -> pd.DataFrame:
    columns = ["release", "concentration_mg_l", "peak_concentration_mg_l", "lc50_mg_l"]
    return rows[columns].join(factors["damage_factor"])[rows["criterion"] == "5.4"]


def _harm_indices(water: pd.DataFrame) -> pd.DataFrame:
    """The EHI of each release, from its stretches of water; null unless every one has what it takes."""
    damage, release = water["damage_factor"], water["release"]
    steps = pd.Series(eri.harm_index(water["concentration_mg_l"], water["lc50_mg_l"], damage), water.index)
    peak = (water["peak_concentration_mg_l"] / water["lc50_mg_l"]).groupby(release).max()
    total = damage.groupby(release).sum(skipna=False)
    return pd.DataFrame(
        {"ehi": steps.groupby(release).sum(skipna=False), "ehi_simple": eri.harm_index(peak, 1, total)}
    )
