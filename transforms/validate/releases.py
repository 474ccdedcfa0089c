"""What a scenario's chemical is in its establishment's stock, and what a profile needs."""

import numpy as np

from ..chemicals.catalogue import Catalogue
from ..chemicals.stock import Stock, holding
from ..read.tables.input_table import InputTable
from ..study.identifiers import among
from ..study.issues import IssueLog
from ..study.language import marked, tr

_NEEDS_A_CHEMICAL = ("released_kg", "duration_hours", "pathway_probability", "recovery_years")


def find_released_rows(scenarios: InputTable, stock: Stock, catalogue: Catalogue, log: IssueLog) -> None:
    """Give each scenario that names a chemical its `inventory_row`: the largest that holds it."""
    frame = scenarios.frame
    frame["inventory_row"] = np.nan
    stock = stock.only(among(stock.held["establishment_id"], frame["establishment_id"]))
    for name, rows in frame.groupby("chemical"):
        held = stock.held[stock.of_rows(holding(name, stock.materials, catalogue))]
        held = held.sort_values("substance_kg", kind="stable")
        largest = held.groupby("establishment_id")["inventory_row"].last()
        frame.loc[rows.index, "inventory_row"] = rows["establishment_id"].map(largest).astype(float)
    message = tr(
        "Its establishment's inventory has no such chemical, so this release cannot be followed. Add "
        "it there."
    )
    lacking = frame["chemical"].notna() & frame["inventory_row"].isna()
    scenarios.report(log, "warning", marked("chemicals not held"), "chemical", lacking, message)


def report_unused_release_columns(scenarios: InputTable, profiles: InputTable, log: IssueLog) -> None:
    frame = scenarios.frame
    bare = frame["chemical"].isna() & ~frame["scenario_id"].isin(profiles.frame["scenario_id"])
    message = tr(
        "This is used only to follow a release down the water. Name the row's chemical, or clear the cell."
    )
    for column in _NEEDS_A_CHEMICAL:
        scenarios.report(
            log, "warning", marked("values not used"), column, bare & frame[column].notna(), message
        )


def check_profiles(profiles: InputTable, consequences: InputTable) -> None:
    frame, given = profiles.frame, consequences.frame
    keys = ["scenario_id", "distance_km"]
    profiles.flag(
        "distance_km",
        frame.duplicated(keys, keep=False) & frame[keys].notna().all(axis=1),
        tr(
            "is on another row of this scenario too. Give each distance once, with the highest "
            "concentration there."
        ),
    )
    profiles.flag(
        "scenario_id",
        frame["scenario_id"].isin(given["scenario_id"][given["criterion"] == "5.4"].dropna()),
        tr(
            "has consequences of criterion 5.4 too, which would count the river twice. Keep those or the "
            "profile."
        ),
    )
    profiles.flag(
        "distance_km",
        frame.groupby("scenario_id")["distance_km"].transform("max") == 0,
        tr("is its profile's only distance, so the profile has no length. Add the places downstream."),
    )
