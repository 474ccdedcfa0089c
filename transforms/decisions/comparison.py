"""Before and after, for each combination of options, and the smallest that is tolerable."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...data.settings import Eri
from ...engines import eri
from ...expectations.results.decisions import WHATIF
from ..measure.footprints.sites import widest
from ..score.results import Scores
from .options import BASE
from .variants import Variants

_OUTCOMES = [
    "hca_rating",
    "ahi_uncapped",
    "eri",
    "risk_per_year",
    "people_in_reach",
    "footprint_m",
    "top_event_probability",
]


class Comparison(NamedTuple):
    site: str
    name: str | None
    table: pd.DataFrame
    """As WHATIF declares; the base case is first."""
    smallest: list[str]
    """The combinations of fewest options that leave the intolerable region, the lowest risk first."""
    verdict: str
    notes: list[str]


def compare(site: str, variants: Variants, scores: Scores, settings: Eri) -> Comparison:
    options, cases, register = variants.options, variants.cases, variants.inputs.register
    names = np.array([option.name for option in options])
    table = pd.concat(
        [register[[]], *scores.sites, _nearest_the_line(scores.eri.scenarios, settings)], axis=1
    )
    longest = widest(scores.footprints)
    table = table.assign(
        case=[" + ".join(names[case]) or BASE for case in cases],
        options=cases.sum(axis=1),
        description=[
            options[case.argmax()].description or None if case.sum() == 1 else None for case in cases
        ],
        footprint_m=longest["distance_m"],
        footprint_or_more=longest["distance_or_more"],
        footprint_complete=~register.index.isin(
            scores.footprints["establishment_id"][~scores.footprints["complete"]]
        ),
        population_coverage=longest["population_coverage"],
    )
    trees = scores.trees.results
    table["top_event_probability"] = (
        trees.groupby("establishment_id")["probability"].max() if len(trees) else np.nan
    )
    # An ERI that falls because something is no longer known has not fallen.
    consequences = scores.eri.consequences
    unknown = (
        (consequences["probability"] * consequences["esi"])
        .isna()
        .groupby(consequences["establishment_id"])
        .sum()
    )
    unknown = unknown.reindex(table.index, fill_value=0)
    as_well_known = table["eri_complete"] | (~table["eri_complete"].iloc[0] & (unknown <= unknown.iloc[0]))
    table["below_the_line"] = (
        (table["risk_per_year"] <= settings.intolerable_per_year) & as_well_known & table["eri"].notna()
    )

    tolerable = table[table["below_the_line"]]
    tolerable = tolerable[tolerable["options"] == tolerable["options"].min()].sort_values(
        "risk_per_year", kind="stable"
    )
    smallest = [] if table["below_the_line"].iloc[0] else list(tolerable["case"])
    name = register["name"].iloc[0]
    return Comparison(
        site,
        name if pd.notna(name) else None,
        table.reindex(columns=WHATIF.names).reset_index(drop=True),
        smallest,
        _verdict(table, tolerable, settings),
        _notes(table, variants, as_well_known),
    )


def _nearest_the_line(releases: pd.DataFrame, settings: Eri) -> pd.DataFrame:
    """The point of each cumulative curve that decides its verdict."""
    points = releases.assign(
        risk_per_year=eri.risk(releases["exceedance_per_year"], releases["eri"], settings.lines),
        frequency_per_year=releases["exceedance_per_year"],
        governing_eri=releases["eri"],
    )
    points = points.sort_values("risk_per_year", ascending=False, kind="stable").drop_duplicates(
        "establishment_id"
    )
    return points.set_index("establishment_id")[["risk_per_year", "frequency_per_year", "governing_eri"]]


def _verdict(table: pd.DataFrame, tolerable: pd.DataFrame, settings: Eri) -> str:
    base = table.iloc[0]
    if pd.isna(base["eri"]):
        return f"The ERI is unknown ({base['eri_reason']}), so nothing can be said of the intolerable region."
    bound = "" if base["eri_complete"] else " That is on what is known: the ERI is a lower bound."
    if base["below_the_line"]:
        return f"It is not in the intolerable region as it is.{bound}"
    if tolerable.empty:
        known = table[table["eri"].notna()]
        best = known.loc[known["risk_per_year"].idxmin()]
        times = best["risk_per_year"] / settings.intolerable_per_year
        nearest = f" The nearest is {best['case']}, at {times:,.3g} times the line." if times > 1 else ""
        return f"No combination that was tried leaves the intolerable region.{nearest}"
    others = f" ({len(tolerable) - 1} more of that size {'does' if len(tolerable) == 2 else 'do'} too)" * (
        len(tolerable) > 1
    )
    return (
        "The smallest combination that leaves the intolerable region:"
        f" {tolerable['case'].iloc[0]}{others}.{bound}"
    )


def _notes(table: pd.DataFrame, variants: Variants, as_well_known: pd.Series) -> list[str]:
    base, alone, notes = table.iloc[0], table[table["options"] == 1], []
    if base["eri_basis"] == "screening":
        notes.append(
            "Its releases are screening spills, with an assumed frequency. Assess them before deciding."
        )
    if pd.notna(base["eri"]) and pd.notna(base["eri_reason"]):
        notes.append(f"The ERI may be higher: {base['eri_reason']}.")
    for _, row in alone[~as_well_known[alone.index]].iterrows():
        notes.append(
            f"With {row['case']}, less of the ERI is known ({row['eri_reason']}), so it cannot count."
        )
    if len(variants.inputs.consequences) + len(variants.inputs.profiles):
        notes.append(
            "The study's own consequences and profiles keep their extent, and get only the credit that is"
            " certain. Run your dispersion model again for the full effect."
        )
    same = np.isclose(
        alone[_OUTCOMES].to_numpy(dtype=float), base[_OUTCOMES].to_numpy(dtype=float), 1e-9, 0, True
    )
    for option, idle in zip(variants.options, same.all(axis=1), strict=True):
        if idle:
            why = " It has no longer recovery time to cut: give one under [eri] or in its scenarios." * bool(
                option.recovery_years
            )
            why += " No spill is known to reach an intake." * bool(option.warned_share)
            notes.append(f"{option.name} changes none of these figures.{why}")
    sizes = set(table["options"])
    if tried := [size for size in range(1, max(sizes)) if size not in sizes]:
        notes.append(f"Combinations of up to {tried[0] - 1} options were tried, and all together.")
    if pd.notna(base["hca_rating"]) and pd.isna(base["hca_class"]):
        notes.append("The study's ratings do not differ, so it has no HCA classes.")
    return notes
