"""The releases behind each ERI: a site's own scenarios, or else a screening spill for each tank or lot."""

import numpy as np
import pandas as pd

from ...data.settings import Eri
from ...engines.arrays import Floats
from ..measure.losses import losses
from ..study.identifiers import among
from ..study.study_file import Study
from ..validate.inputs import Inputs
from ..words.reasons import because

_OF_THE_STOCK = [
    "chemical",
    "substance_kg",
    "state",
    "trait",
    "stand_in",
    "toxic",
    "aquatic_lc50_mg_l",
    "drinking_water_mg_l",
    "solubility_mg_l",
]


def list_releases(inputs: Inputs, own: pd.DataFrame, index: pd.Index, study: Study) -> pd.DataFrame:
    """For the establishments in `index`. `own` is the study's scenarios, with their frequencies.

    Each has the columns of a scenario, its `basis`, the properties of its `inventory_row`, and
    `spilled_kg`, the part that can reach water.
    """
    keys, stock, settings = ["establishment_id", "inventory_row"], inputs.stock.rows, study.eri
    own = own[among(own["establishment_id"], index)].rename(columns={"chemical": "chemical_as_given"})
    assessed = own.merge(stock[[*keys, *_OF_THE_STOCK]].astype({"inventory_row": float}), how="left", on=keys)
    lost = losses(stock, study.ahi)
    # The rows that are lost together are one spill, however many they are.
    together = lost["lot"].where(lost["stored_kg"] >= lost["vessel_kg"])
    spills = among(stock["establishment_id"], index[~among(index, own["establishment_id"])])
    spills &= together.isna() | ~together.duplicated()
    rows = stock.loc[spills, [*keys, *_OF_THE_STOCK]].assign(substance_kg=lost["lost_kg"][spills])
    screened = rows.assign(
        scenario_id="spill-" + (rows.groupby("establishment_id").cumcount() + 1).astype("str"),
        basis="screening",
        description=because(
            None,
            "screening_spill",
            kg=rows["substance_kg"],
            chemical=rows["chemical"],
            hours=settings.spill_hours,
        ),
        frequency_per_year=settings.spill_frequency_per_year,
        frequency_basis="assumed",
    )
    releases = pd.concat([assessed.assign(basis="assessed"), screened])
    releases = releases.sort_values("establishment_id", kind="stable", ignore_index=True)
    mass = releases["released_kg"].fillna(releases["substance_kg"])
    return releases.assign(
        spilled_kg=(mass * _share(releases, settings)).mask(mass == 0, 0),
        duration_hours=releases["duration_hours"].fillna(settings.spill_hours),
        recovery_years=releases["recovery_years"].fillna(settings.recovery_years or np.nan),
        warned_share=releases["warned_share"].fillna(0),
    )


def unassessed_stock(stock: pd.DataFrame, releases: pd.DataFrame, settings: Eri) -> pd.DataFrame:
    """What could reach water, at sites whose own scenarios each name a chemical, and none names it.

    A scenario that names none may be of any of them.
    """
    keys, own = ["establishment_id", "chemical"], releases[releases["basis"] == "assessed"]
    vague = own["establishment_id"][own["chemical_as_given"].isna()]
    sites = own["establishment_id"][~among(own["establishment_id"], vague)]
    rows = stock[among(stock["establishment_id"], sites)]
    rows = rows.loc[(rows["substance_kg"] > 0) & (_share(rows, settings) != 0), keys]
    return rows[~pd.MultiIndex.from_frame(rows).isin(pd.MultiIndex.from_frame(own[keys]))]


def _share(rows: pd.DataFrame, settings: Eri) -> Floats:
    """The part of a release that can reach water. A fuel of unknown state is taken as a liquid."""
    return np.select(
        [
            (rows["trait"] == "harmless") & ~(rows["aquatic_lc50_mg_l"] > 0),
            rows["state"].isna() & rows["stand_in"].isna(),
            rows["state"] != "gas",
            rows["trait"] == "very_soluble",
            rows["toxic"] == 1,
            rows["toxic"] == 0,
        ],
        [0, np.nan, 1, settings.soluble_gas_share, settings.toxic_gas_share, 0],
        np.nan,
    )
