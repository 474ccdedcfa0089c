"""The criteria of a major accident to the environment, from the appendix of Ali's paper."""

from typing import Literal, NamedTuple

Use = Literal["always", "if_given", "never"]

RECOVERY_YEARS = {"aquatic": 5.0, "terrestrial": 15.0, "crops": 1.0, "water_quality": 1.0}
"""The reference recovery times of eq. 11."""


class Criterion(NamedTuple):
    title: str
    references: dict[str, float]
    """Each measure, and the amount of it that makes a major accident."""
    toxic: Use = "always"
    recovery: Use = "always"
    habitat: str = "aquatic"
    """The reference recovery time, unless the row names another."""
    against_standard: bool = False
    """The concentration is compared with a standard for people (eqs. 8 and 9), not with an LC50."""


CRITERIA = {
    "5.2": Criterion(
        "Designated areas", {"site_ha": 0.5, "habitat_pct": 10, "species_pct": 10}, habitat="terrestrial"
    ),
    "5.3": Criterion(
        "The wider environment",
        {"scarce_habitat_ha": 2, "intermediate_habitat_ha": 5, "other_habitat_ha": 10},
        habitat="terrestrial",
    ),
    "5.4": Criterion(
        "Fresh water and estuaries", {"river_km": 10, "lake_ha": 1, "estuary_ha": 2}, recovery="if_given"
    ),
    # The reference is the row's drinking-water standard, and the ratio is the ESI.
    "5.5": Criterion("Aquifers", {"aquifer_mg_l": float("nan")}, recovery="never", against_standard=True),
    "5.6": Criterion(
        "The sea",
        {
            "littoral_ha": 2,
            "coastal_benthic_ha": 2,
            "spawning_benthic_ha": 2,
            "open_sea_ha": 250,
            "seabirds_not_gulls": 100,
            "seabirds": 500,
            "sea_mammals": 5,
        },
    ),
    "5.7": Criterion(
        "Particular species", {"species_killed_pct": 1, "species_sterile_pct": 1}, "if_given", "if_given"
    ),
    "5.8": Criterion("Persistent toxic substances", {"top_tier_pct": 10}, "if_given", "if_given"),
    "6.2": Criterion(
        "Built heritage",
        {"overpressure_psi": 2, "radiation_kw_m2": 200, "exposure_standard_multiple": 1},
        "never",
        "never",
    ),
    "6.3": Criterion("Recreation", {"recreation_ha": 5}, habitat="terrestrial"),
    "7.2": Criterion("Crops, animals and access", {"land_ha": 10}, recovery="never", against_standard=True),
    "7.3": Criterion("Water supply", {"consumers": 10_000}, recovery="never", against_standard=True),
    "7.4": Criterion("Sewerage", {"consumers": 10_000}, recovery="never", against_standard=True),
    "7.5": Criterion("Socio-economic effects", {}, "never", "never"),
}
