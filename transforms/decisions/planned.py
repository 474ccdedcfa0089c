"""A planned establishment, and a copy of it at each candidate place."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ...expectations.inputs import INVENTORY
from ...expectations.inputs.establishments import SURROUNDINGS
from ...expectations.inputs.survey import OVERRIDES
from ..chemicals.identify import is_substance
from ..chemicals.stock import take_stock
from ..geometry.degrees import points_at
from ..read.tables.findings import refuse_faults
from ..read.tables.input_table import InputTable
from ..read.tables.inventory import read_inventory
from ..read.tables.missed_columns import report_unused_columns
from ..read.tables.sheets import Sheets, from_frame
from ..read.tables.table_files import open_sheets
from ..study.issues import InputRefusedError, IssueLog, Place, refusal
from ..study.study_file import InventorySource
from ..validate.inputs import Inputs
from .copies import check_site, copy_site, inventory_of, restock

_STOCK = replace(INVENTORY, columns=(INVENTORY.columns[0].but(required=False), *INVENTORY.columns[1:]))
# What the study says of an establishment's surroundings does not move with it.
_SURVEYED_PLACE = ["urban_grade", *(name for name in OVERRIDES if name[:2] in ("d_", "s_"))]


def planned_inventory(
    inputs: Inputs, site: str | None, written: list[str], file: Path | None, log: IssueLog
) -> InputTable:
    """From texts such as "chlorine=20 t", from a file, or else from the study's own `site`."""
    if site is not None:
        check_site(inputs, site)
    if written:
        pairs = [text.rpartition("=")[::2] for text in written]
        if bare := [text for text in written if not re.search(r"=.*[^\W\d]", text)]:
            raise InputRefusedError(
                f'--stock {bare[0]}: write the chemical, its quantity and the unit, as "chlorine=20 t".'
            )
        sheet = from_frame(pd.DataFrame(pairs, columns=["chemical", "quantity"]), Place("--stock"))
        return _read({None: lambda: sheet}, "--stock", inputs, log)
    if file:
        if not file.is_file():
            raise refusal(
                Place(str(file)), "there is no such file. Give a table with chemical, quantity and unit."
            )
        return _read(open_sheets(file, str(file), None, log), str(file), inputs, log)
    inventory = inventory_of(inputs, site or "")
    if inventory.frame.empty:
        raise InputRefusedError(
            f'The establishment "{site}" has no usable inventory. Give its stock with --stock.'
        )
    return inventory


def _read(sheets: Sheets, name: str, inputs: Inputs, log: IssueLog) -> InputTable:
    table = read_inventory(_STOCK, sheets, InventorySource(), name, is_substance, log)
    report_unused_columns([table], Place(), log)
    if table.frame.empty or table.frame["establishment_id"].nunique() > 1:
        raise refusal(
            table.place, "it should hold the rows of one establishment. Leave only the planned one's."
        )
    take_stock(table, inputs.catalogue, inputs.regulation, log)
    refuse_faults(table, log)
    return table


def at_candidates(
    inputs: Inputs, site: str | None, inventory: InputTable, candidates: pd.DataFrame
) -> Inputs:
    copies = copy_site(inputs, site, inventory, len(candidates))
    longitude, latitude = candidates["longitude"].to_numpy(), candidates["latitude"].to_numpy()
    register = copies.register.assign(
        longitude=longitude, latitude=latitude, shape=points_at(longitude, latitude)
    )
    _blank(register, [*SURROUNDINGS, "fault"])
    _blank(copies.survey, _SURVEYED_PLACE)
    own_stock = inventory.place == inputs.tables.inventory.place
    if not own_stock:
        register["lost_inventory"] = 0
        copies.estimated = copies.estimated.only(np.zeros(len(copies.estimated.held), dtype=bool))
        _blank(copies.survey, ["n_chem", "r_chem"])
    # Assessed consequences belong to the old place. Releases of a named chemical can be followed anew.
    movable = own_stock and copies.scenarios["inventory_row"].notna().all()
    copies = replace(
        copies,
        register=register if movable else register.assign(lost_releases=0),
        scenarios=copies.scenarios.assign(pathway_probability=np.nan)[: None if movable else 0],
        consequences=copies.consequences[:0],
        profiles=copies.profiles[:0],
    )
    restock(copies)
    return copies


def _blank(frame: pd.DataFrame, names: list[str]) -> None:
    for name in names:
        frame[name] = pd.Series(index=frame.index, dtype=frame[name].dtype)
