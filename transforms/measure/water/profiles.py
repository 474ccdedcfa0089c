"""A concentration profile from the user's own dispersion model, in place of the river model's."""

import numpy as np
import pandas as pd

from ....engines.eri import LC50_TEST_HOURS


def with_profiles(harm: pd.DataFrame, releases: pd.DataFrame, profiles: pd.DataFrame) -> pd.DataFrame:
    """The harm of `Waters.follow`, with the river and what lies along it from these releases' profiles.

    As in Ali's eqs. 2, 6 and 7, a row holds for the section that ends at its distance.
    """
    rows = releases[["scenario_id", "polluted_mg_l"]].rename_axis("release").reset_index()
    rows = rows.merge(profiles, on="scenario_id").sort_values(["release", "distance_km"])
    rows["distance_m"] = 1000 * rows["distance_km"]
    replaced = harm.index.isin(releases.index) & (harm["measure"] == "river_km")
    along = harm.index.isin(releases.index) & harm["in_river"].eq(True)
    river = _river(rows).assign(receptor=harm["receptor"][replaced])
    return pd.concat([river, harm[~replaced & ~along], _along(harm[along], rows)])


def _river(rows: pd.DataFrame) -> pd.DataFrame:
    release, concentration = rows["release"], rows["concentration_mg_l"]
    section_km = rows["distance_km"].groupby(release).diff().fillna(rows["distance_km"])
    km = (section_km * (concentration > rows["polluted_mg_l"])).where(rows["polluted_mg_l"].notna())
    length = km.groupby(release).sum(min_count=1)

    def mean(values: pd.Series) -> pd.Series:
        return (values * km).where(km != 0, 0).groupby(release).sum(skipna=False) / length.replace(0, 1)

    # Where any polluted section has no exposure, or a long one, the concentration is used.
    hours = rows["exposure_hours"].where(rows["exposure_hours"] < LC50_TEST_HOURS)
    return pd.DataFrame(
        {
            "criterion": "5.4",
            "measure": "river_km",
            "amount": length,
            "concentration_mg_l": mean(concentration),
            "peak_concentration_mg_l": concentration.groupby(release).max(),
            "exposure_hours": mean(concentration**2 * hours) / mean(concentration) ** 2,
            "profiled": True,
        }
    )


def _along(harm: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """Past a profile's end the river model's figures stand, but never above the profile's last."""
    harm = harm.rename_axis("release").reset_index().sort_values("distance_m")
    columns = ["release", "distance_m", "concentration_mg_l", "exposure_hours", "polluted_mg_l"]
    at = pd.merge_asof(
        harm[columns[:2]].astype({"distance_m": float}),
        rows[columns].sort_values("distance_m"),
        on="distance_m",
        by="release",
        direction="forward",
    ).set_axis(harm.index)
    within, last = at["concentration_mg_l"].notna(), rows.groupby("release")["concentration_mg_l"].last()
    beyond = np.minimum(harm["concentration_mg_l"], harm["release"].map(last))
    polluted = (at["concentration_mg_l"] > at["polluted_mg_l"]) * np.minimum(
        harm["wetted_ha"], harm["site_area_ha"]
    )
    return harm.assign(
        concentration_mg_l=at["concentration_mg_l"].fillna(beyond),
        exposure_hours=harm["exposure_hours"].mask(within, at["exposure_hours"]),
        amount=harm["amount"].mask(within & (harm["criterion"] != "7.3"), polluted),
        profiled=within,
    ).set_index("release")
