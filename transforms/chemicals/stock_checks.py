"""The inventory rows that cannot be used, and those that were read on an assumption."""

import numpy as np
import pandas as pd

from ..read.tables.input_table import InputTable
from ..study.issues import IssueLog
from .bases import rests_on
from .catalogue import Catalogue
from .identify import suggestion
from .properties import NEARLY_PURE_PCT
from .regulations import Regulation, read_categories

_MOST_SUGGESTIONS = 500


def flag_categories(table: InputTable) -> None:
    typed = table.frame["hazard_category"]
    unreadable = [text for text in typed.dropna().unique() if read_categories(text) is None]
    advice = "is not a list of Seveso categories. Write them as H2, P5c, E1, or write none."
    table.flag("hazard_category", typed.isin(unreadable), advice)


def flag_nameless(table: InputTable, nameless: pd.Series) -> None:
    advice = "is blank, so the row names no substance. Enter a name or a CAS number."
    table.flag(_name_column(table), nameless, advice)


def check_rows(
    materials: pd.DataFrame,
    identities: pd.DataFrame,
    held: pd.DataFrame,
    inventory: InputTable,
    catalogue: Catalogue,
    log: IssueLog,
) -> None:
    frame, material = inventory.frame, held["material"].to_numpy()

    def rows_with(messages: pd.Series) -> tuple[np.ndarray, pd.Series]:
        """The rows whose material has one, and theirs."""
        rows = messages.reindex(materials.index).notna().to_numpy()[material]
        return rows, messages.loc[material[rows]]

    nameless = materials["chemical_as_given"].isna()
    flag_nameless(inventory, nameless.take(material))
    inventory.flag("cas", *rows_with(identities["conflict"]))
    too_much = frame["released_kg"] > held["substance_kg"] * 1.001
    inventory.flag(
        "released_kg", too_much, "is more of the substance than this row holds. Correct it or the quantity."
    )
    flag_categories(inventory)

    inventory.report(log, "warning", "CAS numbers", "cas", *rows_with(identities["cas_remark"]))
    differs = (identities["named_pct"].to_numpy()[material] - frame["concentration_pct"]).abs() > 0
    message = "The name gives another percentage; this column's was used. Correct the wrong one."
    inventory.report(log, "warning", "concentrations that differ", "concentration_pct", differs, message)

    names = materials["chemical_as_given"][~materials["identified"] & ~nameless]
    hints = {text: suggestion(text, catalogue) for text in sorted(names.unique())[:_MOST_SUGGESTIONS]}
    message = (
        "This substance is not in the reference, so whatever the row does not give of it is unknown."
        + names.map(hints).astype("str").fillna("")
        + " Correct the name, give its CAS number, or describe it in a [chemicals] table."
    )
    inventory.report(log, "warning", "chemicals not identified", _name_column(inventory), *rows_with(message))


def report_assumptions(
    rows: pd.DataFrame, identities: pd.DataFrame, inventory: InputTable, regulation: Regulation, log: IssueLog
) -> None:
    """Each is said once for a name. `rows` are the materials, and `inventory` has each one's first row."""

    def once(topic: str, holds: pd.Series, template: str) -> None:
        if not holds.any():
            return
        first = holds & ~pd.concat([rows["chemical_as_given"], holds], axis=1).duplicated()
        messages = [template.format(**row) for row in rows[first].to_dict("records")]
        inventory.report(log, "warning", topic, _name_column(inventory), first, messages)

    once(
        "solutions of unknown strength",
        rows["strength_assumed"],
        "Rows with this name give no concentration. Their quantity counts in full, as the substance in a"
        " {strength_pct:g}% solution. If it is the whole solution's, give its concentration_pct.",
    )
    stated = rests_on(rows["state_source"], "surveyed") | inventory.frame["state"].notna()
    soluble_gas = (rows["trait"] == "very_soluble") & (rows["state"] == "gas")
    once(
        "states assumed",
        soluble_gas & ~stated & identities["by_cas_alone"] & rows["concentration_pct"].isna(),
        "Only the CAS number of rows with this name is known, so they were taken as pure {chemical} gas. If"
        " they are a solution, give its concentration_pct.",
    )
    once(
        "states assumed",
        rows["state"].isin(["solid", "gas"])
        & ~stated
        & (rows["strength_pct"] < NEARLY_PURE_PCT)
        & (rows["trait"] != "pesticide"),
        "Rows with this name were taken as a {state} with {strength_pct:g}% of {chemical}. If they are a"
        " solution, say so in a state column.",
    )
    once(
        "thresholds to confirm",
        rows["note"].notna(),
        "Its threshold is {threshold_kg:,.0f} kg: {note}. If another applies, give threshold_kg.",
    )
    advice = "Give the hazard_category from its safety data sheet, or none."
    if regulation.classifies:
        estimated = rests_on(rows["threshold_kg_source"], "estimated")
        once(
            "thresholds to confirm",
            estimated,
            "Its threshold of {threshold_kg:,.0f} kg is from a category that was estimated. " + advice,
        )
        once(
            "thresholds to confirm",
            rows["identified"] & rows["listed"].isna(),
            "Whether it is listed is unknown, which raises the HCA rating. " + advice,
        )


def _name_column(inventory: InputTable) -> str:
    return "chemical" if "chemical" in inventory.titles else "cas"
