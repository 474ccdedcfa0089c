"""The rows that are ingredients of one product, and each give its whole quantity."""

import numpy as np
import pandas as pd

from ..read.cells import without_unknowns
from ..read.tables.input_table import InputTable
from ..study.issues import IssueLog
from ..study.language import marked, tr

_ALL_OF_IT_PCT = 99


def find_products(
    materials: pd.DataFrame, held: pd.DataFrame, inventory: InputTable, log: IssueLog
) -> np.ndarray:
    """A number that the ingredients of one product share; -1 for a row that stands alone."""
    frame, material = inventory.frame, held["material"].to_numpy()
    typed, share = without_unknowns(frame["product"]), materials["concentration_pct"]
    by_name = materials.groupby("chemical_as_given")["substance"].transform("nunique") > 1
    # Two rows of "Pesticide" are two pesticides.
    by_name &= share.notna() | materials["chemical_as_given"].str.contains(r"[\d ]", na=False)
    rows = (typed.notna() | by_name.to_numpy()[material]) & ~(share >= _ALL_OF_IT_PCT).to_numpy()[material]
    products = np.full(len(frame), -1, dtype=np.int32)
    if not rows.any():
        return products
    some = frame.loc[rows, ["establishment_id", "quantity", "unit", "store"]].assign(
        product=typed.fillna(frame["chemical"])[rows],
        substance=materials["chemical"].to_numpy()[material[rows]],
    )
    # A second row of one ingredient is of a second lot.
    some["lot"] = some.groupby(list(some), dropna=False).cumcount()
    products[rows] = some.groupby([name for name in some if name != "substance"], dropna=False).ngroup()
    guessed = pd.Series(products).duplicated() & rows & (typed.isna() | share.isna().to_numpy()[material])
    message = tr(
        "This row and one above were taken as ingredients of one product, which counts once. If they "
        "are separate stocks, give each its own name or product."
    )
    inventory.report(log, "warning", marked("products"), "quantity", guessed, message)
    return products
