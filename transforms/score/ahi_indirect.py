"""The AHI's impacts on air, water and soil: Bhopal's, scaled by a substance's hazard classes and its mass."""

import numpy as np
import pandas as pd

from ...data.settings import Ahi
from ...engines import ahi_curves
from ...engines.arrays import Floats
from ..chemicals.bases import from_study
from ..chemicals.from_classes import inhalation_category
from ..chemicals.h_codes import has

KINDS = ["poison", "harmful", "mild"]
_FULL_AT = 10
"""Bhopal's release was ten times its threshold."""


def thresholds_kg(rows: pd.DataFrame, settings: Ahi) -> pd.DataFrame:
    """For each of the KINDS of harm, the mass that counts as one threshold; infinite if it does no such harm.

    The impacts are full at about Seveso's lower-tier quantity for the class, whatever the study's law.
    """
    categories, trait, aquatic = rows["hazard_category"], rows["trait"], rows["aquatic_lc50_mg_l"]
    # A solution goes by its own classes, and not its solute's LC50, unless that poisons water too.
    diluted = (rows["state"] == "solution") & categories.notna() & ~(aquatic <= 1)
    acute = np.where((rows["toxic"] == 1) & ~diluted, inhalation_category(rows, rows["lc50_mg_m3"]), 5)
    burns, gas = rows["flammable"] == 1, ~rows["state"].isin(["liquid", "solution", "solid"])
    poison_t = {
        5: has(categories, "H1") | (acute == 1),
        50: has(categories, "H2", "H3") | np.isin(acute, [2, 3]),
    }
    harmful_t = {
        10: (trait == "explosive") | (burns & gas),
        50: (trait == "oxidiser") | has(categories, "P6a", "P6b", "P7", "P8", "O2", "O3"),
        100: (trait == "pesticide") | has(categories, "E1") | (aquatic <= 1),
        200: burns | (trait == "oil") | has(categories, "E2") | (aquatic <= 10),
    }
    found = pd.DataFrame(
        {
            kind: np.select(list(tonnes.values()), list(tonnes), np.inf) * 1000 / _FULL_AT
            for kind, tonnes in (("poison", poison_t), ("harmful", harmful_t))
        },
        rows.index,
    ).assign(mild=settings.unlisted_threshold_kg)
    # An explosive is used up in its blast.
    found["poison"] = found["poison"].mask(trait == "explosive", np.inf)
    own = rows["threshold_kg"].where(from_study(rows, "threshold_kg"))
    found = found.mask(np.isfinite(found) & own.notna().to_numpy()[:, None], own, axis=0)
    return found.mask((trait == "harmless") & (rows["toxic"] != 1), np.inf, axis=0)


def media(ratios: pd.DataFrame, state: pd.Series, settings: Ahi) -> Floats:
    """From the release over each of its thresholds. The worst kind of harm counts."""
    full = np.array([settings.gas_impacts, settings.liquid_impacts, settings.solid_impacts])
    form = np.select([state.isin(["liquid", "solution"]), state == "solid"], [1, 2], 0)
    shares = ahi_curves.contamination(ratios[KINDS], settings.indirect_curve) * (ratios[KINDS].to_numpy() > 0)
    share = (shares * [1, settings.not_toxic_share, settings.mild_share]).max(axis=1)
    return full[form] * share[:, None]
