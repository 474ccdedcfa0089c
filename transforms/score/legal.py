"""Where each establishment stands in law, and whether that is what it declared."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...expectations.vocabularies import LEGAL_TIER
from ...expectations.words import key
from ..read.cells import without_unknowns
from ..study.identifiers import among, mapped
from ..study.issues import IssueLog, tr_each
from ..study.language import marked, tr
from ..validate.inputs import Inputs
from ..words.reasons import because, rows_lost, together
from .sums import Sums, highest, in_words

_TELLS_FROM_KG = 100
"""Less unknown stock than this is taken not to change a tier. Few substances count from less."""


class Standing(NamedTuple):
    sites: pd.DataFrame
    """Their columns of `screening`, and the `likely_tier`, which trusts the classes that are assumed."""
    parts: pd.Series
    """What each row of stock adds to its site's `legal_ratio`."""


def legal_standing(inputs: Inputs, sums: Sums) -> Standing:
    sites, stock, law = inputs.placed, inputs.stock, inputs.regulation
    totals, held = sums.totals[~sums.totals["screening"]], stock.held
    names = np.array(["below", "lower", "upper"] if law.classifies else ["below", "covered"], dtype=object)
    most = totals.groupby("site")[["ratio", "upper_ratio", "sure_ratio", "sure_upper_ratio"]].max()
    most = most.reindex(range(len(sites)), fill_value=0).set_axis(sites.index)

    def level(lower: pd.Series, upper: pd.Series) -> pd.Series:
        return (lower > 1 if law.must_exceed else lower >= 1).astype(int).mask(upper >= 1, 2)

    least, likely = (
        level(most["sure_ratio"], most["sure_upper_ratio"]),
        level(most["ratio"], most["upper_ratio"]),
    )
    unknown_kg, could_add = _unknown_stock(inputs)
    stocked, could_rise = among(sites.index, held["establishment_id"]), least < len(names) - 1
    doubts = together(
        because(
            (unknown_kg >= _TELLS_FROM_KG) & (most["ratio"] + could_add >= 1),
            "stock_of_unknown_class",
            kg=unknown_kg,
        ),
        because(likely > least, "classes_assumed"),
        rows_lost(sites, "lost_inventory"),
    ).where(could_rise)
    tier = pd.Series(names[least], sites.index, dtype="str").where(stocked & doubts.isna())

    deciding = highest(totals, "ratio", sites.index)
    upper = in_words(highest(totals[totals["upper_ratio"] >= 1], "upper_ratio", sites.index), "upper_ratio")
    declared = declared_tiers(sites)
    said = declared.map({"below": 0, "covered": 1, "lower": 1, "upper": len(names) - 1}).astype(float)
    found = least.mask(declared == "covered", least.clip(upper=1))
    table = pd.DataFrame(
        {
            "legal_tier": tier,
            "legal_ratio": most["ratio"].where(stocked),
            "legal_reason": together(
                in_words(deciding).fillna(because(pd.Series(stocked, sites.index), "no_listed_stock")),
                because(None, "for_upper_tier", sum=upper),
                because(None, "could_be_higher", why=doubts),
            ),
            "declared_tier": declared,
            "likely_tier": pd.Series(names[likely], sites.index, dtype="str").where(stocked),
            "tier_differs": (found != said)
            .astype(float)
            .where(said.notna() & (tier.notna() | (found > said))),
        }
    )
    terms = sums.terms[sums.terms["sum"].to_numpy() == deciding["sum"].to_numpy()[sums.terms["site"]]]
    return Standing(table, terms["ratio"].set_axis(terms["held"]))


def declared_tiers(register: pd.DataFrame) -> pd.Series:
    typed = register["legal_tier"]
    return mapped(typed, {text: LEGAL_TIER.by_key.get(key(text)) for text in typed.dropna().unique()})


def _unknown_stock(inputs: Inputs) -> tuple[pd.Series, pd.Series]:
    """The mass that may or may not be listed, and the most that it could add to a sum."""
    stock = inputs.stock.only(inputs.stock.of_rows(inputs.stock.materials["listed"].isna()))
    kg = stock.held["quantity_kg"]
    # A list of names may hold it at any threshold, and one of categories at that of its category.
    by_class = stock.of_rows(stock.materials["screening_threshold_kg"]) * (
        np.nan if inputs.regulation.categories.empty else 1
    )
    table = (
        pd.DataFrame({"kg": kg, "ratio": (kg / by_class).fillna(1)})
        .groupby(stock.held["establishment_id"])
        .sum()
    )
    table = table.reindex(inputs.placed.index, fill_value=0)
    return table["kg"], table["ratio"]


def report_declared_tiers(inputs: Inputs, standing: Standing, log: IssueLog) -> None:
    sites, register = standing.sites, inputs.tables.establishments
    typed = inputs.placed["legal_tier"]
    unread = without_unknowns(typed).notna() & sites["declared_tier"].isna()
    differs = sites["tier_differs"] == 1
    tier = sites["legal_tier"][differs].astype("str")
    by_stock = tr_each(
        "Its inventory puts it at {tier}, which is not what it declared. Check both; legal_reason gives "
        "the sum.",
        tier=tier,
    ).fillna(
        tr(
            "Its inventory puts it at a higher tier, which is not what it declared. Check both; "
            "legal_reason gives the sum."
        )
    )
    for rows, message in (
        (
            unread,
            tr(
                "This is not a tier, so it was not compared. Write {names}.",
                names=", ".join(LEGAL_TIER.values),
            ),
        ),
        (differs, by_stock),
    ):
        if rows.any():
            cells = {
                "row": inputs.placed["row"][rows],
                "value": typed[rows],
                "establishment_id": sites.index[rows],
            }
            log.add(
                "warning",
                marked("declared tiers"),
                message,
                register.place,
                column=register.titles["legal_tier"],
                **cells,
            )
