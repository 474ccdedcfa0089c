"""Screening spills: each row of stock reaches the nearest water, with an assumed frequency and chance."""

import numpy as np
import pandas as pd

from ...data.eri_criteria import CRITERIA
from ...data.settings import Eri
from ...engines import eri, river
from ...engines.arrays import UNKNOWN, Floats
from ...engines.hca_levels import distance_level
from ...expectations.vocabularies import RATING
from .phrases import figures, joined, levels, when

_RIVER_KM = CRITERIA["5.4"].references["river_km"]


def screen_spills(
    rows: pd.DataFrame, water: pd.DataFrame, rated_closeness: pd.Series, settings: Eri
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A scenario and its one consequence for each row of stock. `water` is the sites' measured water."""
    site = rows["establishment_id"]
    water = water.loc[site].set_axis(rows.index)
    spilled = (rows["substance_kg"] * _share(rows, settings)).mask(rows["substance_kg"] == 0, 0)
    probability = pd.Series(_pathway(water, rated_closeness.reindex(site), settings), rows.index)
    channel, lc50 = _river(water, settings), rows["aquatic_lc50_mg_l"]
    plume = river.spill(
        spilled,
        3600 * settings.spill_hours,
        channel,
        settings.polluted_share_of_lc50 * lc50,
        1000 * settings.longest_reach_km,
        rows["solubility_mg_l"],
    )
    nothing = (spilled == 0).to_numpy()
    length_km, peak, mean, dose = (
        np.where(nothing, 0, values) for values in (plume.length_m / 1000, *plume[1:])
    )
    lc50 = lc50.mask(nothing, 1)
    hours = np.divide(dose, mean**2, out=np.zeros(len(rows)), where=mean > 0)
    toxic, damage = eri.toxic_factor(mean, lc50, hours), length_km / _RIVER_KM

    keys = {
        "establishment_id": site,
        "scenario_id": "spill-" + (site.groupby(site).cumcount() + 1).astype("str"),
    }
    consequences = pd.DataFrame(keys).assign(
        criterion="5.4",
        measure="river_km",
        amount=length_km,
        probability=probability.mask(nothing, 0),
        concentration_mg_l=mean,
        toxic_factor=toxic,
        damage_factor=damage,
        esi=eri.severity_index(np.column_stack([toxic, damage])),
    )
    of_substance = joined(
        when(rows["state"].isna() & ~nothing, "its state is unknown"),
        when(rows["state"].notna() & spilled.isna(), "it is a gas of unknown toxicity"),
        when(lc50.isna(), "no aquatic LC50"),
        separator=", ",
    )
    scenarios = pd.DataFrame(keys).assign(
        basis="screening",
        description=figures(rows["substance_kg"])
        + " kg of "
        + rows["chemical"]
        + f" is lost in {settings.spill_hours:g} h",
        inventory_row=rows["inventory_row"],
        chemical=rows["chemical"],
        spilled_kg=spilled,
        river_flow_m3_s=channel.flow_m3_s,
        river_basis=np.where(water["flow_m3_s"].notna(), "surveyed", "assumed"),
        frequency_per_year=settings.spill_frequency_per_year,
        frequency_basis="assumed",
        ehi=eri.harm_index(mean, lc50, damage),
        ehi_simple=eri.harm_index(peak, lc50, damage),
        reason=joined(
            rows["chemical"] + ": " + of_substance,
            when(probability.isna() & ~nothing, "no water layer covers the site"),
        ),
    )
    return scenarios, consequences


def _share(rows: pd.DataFrame, settings: Eri) -> Floats:
    """The part of a release that can reach water."""
    return np.select(
        [
            rows["state"].isna(),
            rows["state"] != "gas",
            rows["trait"] == "very_soluble",
            rows["toxic"] == 1,
            rows["toxic"] == 0,
        ],
        [np.nan, 1, settings.soluble_gas_share, settings.toxic_gas_share, 0],
        np.nan,
    )


def _pathway(water: pd.DataFrame, rated: pd.Series, settings: Eri) -> Floats:
    """The survey's closeness to water stands for the band of the same rank."""
    level = levels(rated, RATING)
    level = np.where(
        level == UNKNOWN, distance_level(water["nearest_distance_m"], settings.pathway_bands_m), level
    )
    return np.array([*settings.pathway_probabilities[::-1], np.nan])[level]


def _river(water: pd.DataFrame, settings: Eri) -> river.River:
    """A missing width or depth is scaled with the flow, so that the water keeps the default's speed."""
    flow = water["flow_m3_s"].fillna(settings.flow_m3_s)
    scale = np.sqrt(flow / settings.flow_m3_s)
    width, depth = (
        water["width_m"].fillna(settings.width_m * scale),
        water["depth_m"].fillna(settings.depth_m * scale),
    )
    return river.River(
        *(values.to_numpy() for values in (flow, width, depth, water["slope"].fillna(settings.slope)))
    )
