"""Many copies of one establishment, as a study's inputs, so that they are all scored at once."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..chemicals.stock import take_stock
from ..read.tables.input_table import InputTable
from ..study.issues import InputRefusedError, IssueLog, did_you_mean
from ..validate.inputs import Inputs

_MOST_SUGGESTED = 5_000


def check_site(inputs: Inputs, site: str) -> None:
    if site not in inputs.register.index:
        advice = (
            did_you_mean(site, inputs.register.index[:_MOST_SUGGESTED], 0.8) or " Give its establishment_id."
        )
        raise InputRefusedError(f'The register has no establishment "{site}".{advice}')


def inventory_of(inputs: Inputs, site: str) -> InputTable:
    """Its rows that were used."""
    inventory, stock = inputs.tables.inventory, inputs.stock.held
    used = stock["inventory_row"][stock["establishment_id"] == site]
    return inventory.without(~inventory.frame["row"].isin(used))


def copy_site(inputs: Inputs, site: str | None, inventory: InputTable, count: int) -> Inputs:
    """The copies' IDs sort in their order, and each table says which `copy` a row is of. Their stock is
    taken by `restock`, once their inventory is as it should be. With no `site`, they are blank."""
    ids = pd.Index([f"{number:06d}" for number in range(count)], dtype="str", name="establishment_id")

    def repeated(frame: pd.DataFrame) -> pd.DataFrame:
        copy = np.repeat(np.arange(count), len(frame))
        copies = frame.iloc[np.tile(np.arange(len(frame)), count)].reset_index(drop=True)
        copies = copies.assign(establishment_id=ids[copy], copy=copy)
        if "scenario_id" in frame:
            copies = copies.assign(
                own_id=copies["scenario_id"], scenario_id=ids[copy] + copies["scenario_id"]
            )
        return copies

    def own(frame: pd.DataFrame) -> pd.DataFrame:
        return frame[frame["establishment_id"] == site]

    def with_cells(table: InputTable, frame: pd.DataFrame) -> InputTable:
        return replace(table.take(np.tile(frame.index, count)), frame=repeated(frame))

    def as_rows(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.reindex([site] * count).set_axis(ids)

    register = as_rows(inputs.register)
    register["in_operation"] = None
    lost = [name for name in register if name.startswith("lost_")]
    register[lost] = register[lost].fillna(0).astype(int)
    tables = replace(
        inputs.tables,
        inventory=with_cells(inventory, inventory.frame),
        consequences=with_cells(inputs.tables.consequences, own(inputs.consequences)),
    )
    return replace(
        inputs,
        register=register,
        carried=as_rows(inputs.carried),
        survey=as_rows(inputs.survey),
        accidents=repeated(own(inputs.accidents)),
        inspections=repeated(own(inputs.inspections)),
        estimated=replace(inputs.estimated, held=repeated(own(inputs.estimated.held))),
        scenarios=repeated(own(inputs.scenarios)),
        consequences=tables.consequences.frame,
        profiles=repeated(own(inputs.profiles)),
        judgements=repeated(own(inputs.judgements)),
        tables=tables,
    )


def restock(copies: Inputs) -> None:
    copies.stock = take_stock(copies.tables.inventory, copies.catalogue, copies.regulation, IssueLog())
