"""The mass of each row of stock, and of its largest container."""

import numpy as np
import pandas as pd

from ...engines.arrays import settled
from ...expectations.vocabularies import KG_PER_UNIT, KMOL_PER_UNIT, M3_PER_UNIT
from ..read.tables.input_table import InputTable
from ..study.identifiers import mapped
from ..study.issues import IssueLog, tr_each
from ..study.language import marked, tr
from .bases import from_study


def weigh(materials: pd.DataFrame, held: pd.DataFrame, inventory: InputTable, log: IssueLog) -> None:
    """Adds `quantity_kg`, `substance_kg`, `vessel_share` and `threshold_ratio` to `held`."""
    frame, material = inventory.frame, held["material"].to_numpy()

    def of_rows(values: pd.Series) -> np.ndarray:
        return values.to_numpy()[material]

    gas = materials["state"] == "gas"
    poured = materials["density_kg_m3"].where(
        materials["state"].isin(["liquid", "solution"]) | from_study(materials, "density_kg_m3")
    )
    density = poured.fillna(
        materials["liquefied_kg_m3"].fillna(materials["density_kg_m3"]).where(materials["liquefied"])
    )
    # What a weak gas is mixed with is taken to be nitrogen.
    share = materials["strength_pct"] / 100
    molar = (1 / (share / materials["molecular_weight"] + (1 - share) / 28.01)).where(gas)

    def kg_per(units: pd.Series) -> pd.Series:
        by_volume = mapped(units, M3_PER_UNIT, float) * of_rows(density)
        return (
            mapped(units, KG_PER_UNIT, float)
            .fillna(by_volume)
            .fillna(mapped(units, KMOL_PER_UNIT, float) * of_rows(molar))
        )

    per_unit = kg_per(frame["unit"])
    unweighed = per_unit.isna() & frame["unit"].isin([*M3_PER_UNIT, *KMOL_PER_UNIT])
    inventory.flag("quantity", unweighed, _why_not(materials).to_numpy()[material[unweighed]])
    held["quantity_kg"] = quantity = settled(frame["quantity"] * per_unit)
    held["substance_kg"] = settled(quantity * of_rows(materials["concentration_pct"].fillna(100)) / 100)
    counted = np.where(of_rows(materials["whole_mixture"]), quantity, held["substance_kg"])
    held["threshold_ratio"] = settled(counted / of_rows(materials["threshold_kg"]))
    held["vessel_share"] = 1.0
    if frame["container_size"].notna().any():
        size_kg = frame["container_size"] * kg_per(frame["container_unit"])
        held["vessel_share"] = (size_kg / quantity).clip(upper=1).fillna(1)
        # A cylinder's size in litres is that of its shell, so only a plain contradiction counts.
        overfull = quantity > 1.5 * frame["containers"] * size_kg
        inventory.flag(
            "quantity",
            overfull,
            tr("is more than its containers hold. Correct it, their count or their size."),
        )
        of_one = (frame["containers"] > 1) & np.isclose(quantity, size_kg)
        inventory.flag(
            "quantity",
            of_one,
            tr("is what one of its containers holds. Give the total of them all, or leave it blank."),
        )
        message = tr(
            "This is under a quarter of what its containers hold, and was read as their total. If it "
            "is a count, put it in a containers column."
        )
        inventory.report(
            log,
            "warning",
            marked("containers"),
            "quantity",
            ~of_one & (4 * quantity < frame["containers"].fillna(1) * size_kg),
            message,
        )


def _why_not(materials: pd.DataFrame) -> pd.Series:
    name, state = materials["chemical"].fillna(tr("this material")), materials["state"]
    plain = tr_each(
        "is a volume, and the density of {name} is not known. Give its mass, or add a density_kg_m3 column.",
        name=name,
    )
    solid = tr_each(
        "is a volume, but {name} is a solid. Give its mass, or the concentration_pct of its solution.",
        name=name,
    )
    gas = tr_each(
        "is a volume, and {name} may be compressed or liquefied. Give its mass, or Nm3 for a gas, or "
        "write liquid in a state column.",
        name=name,
    )
    return plain.mask(state == "solid", solid).mask((state == "gas") & ~materials["liquefied"], gas)
