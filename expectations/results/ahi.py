"""How each AHI came about."""

from ..columns import Column, Table
from ..vocabularies import BASIS
from .record import AHI_CAVEAT, KEYS
from .screening import AHI, AHI_CLASS_COLUMN, AHI_UNCAPPED
from .sites import CHEMICAL, INVENTORY_ROW

EFFECTS = ("heat", "overpressure", "toxic")
MEDIA = ("air", "water", "soil")
IMPACTS = [f"{medium}_impact" for medium in MEDIA]
SURROUNDINGS = {
    "population": Column(
        "population_density_per_km2",
        "number",
        "The densest circle within the damage distance.",
        "per km²",
        minimum=0,
    ),
    "asset": Column("asset_density_usd_m2", "number", "Assets around the site.", "US$/m²", minimum=0),
    "ecosystem": Column(
        "ecosystem_area_km2", "number", "Ecosystem within the damage distance.", "km²", minimum=0
    ),
}

AHI_SCENARIOS = Table(
    "ahi_scenarios",
    f"One scenario for each row of `stock`. {AHI_CAVEAT}",
    (
        *KEYS,
        INVENTORY_ROW,
        CHEMICAL,
        Column(
            "scenario", "text", "Its effects, as `explosion+fire`; `spill` if it has indirect impacts alone."
        ),
        BASIS.column("scenario_basis", "`surveyed` if the inventory fixes it.", required=True),
        Column(
            "whole_store",
            "boolean",
            "True if a fire of its whole store is worse, and is scored instead.",
        ),
        Column("assumptions", "text", "What was assumed of how it is held."),
        Column(
            "released_kg",
            "number",
            "The substance lost: one vessel, or all that burns with it.",
            "kg",
            required=True,
            minimum=0,
        ),
        Column("airborne_kg", "number", "The part that is in the air within an hour.", "kg", minimum=0),
        *(
            column
            for effect in EFFECTS
            for column in (
                Column(
                    f"{effect}_potential",
                    "number",
                    f"The {effect} damage potential, R.",
                    minimum=0,
                ),
                Column(f"{effect}_severity", "number", f"The {effect} severity, X.", minimum=0, maximum=10),
            )
        ),
        Column("damage_distance_m", "number", "The longest reach of the three effects.", "m", minimum=0),
        *(
            column
            for name, value in SURROUNDINGS.items()
            for column in (
                value,
                BASIS.column(f"{name}_basis", f"Where `{value.name}` came from."),
                Column(f"{name}_penalty", "number", f"The {name} penalty, Pn.", minimum=0, maximum=1),
            )
        ),
        Column("hazard_factor", "number", "z, from the NFPA ratings.", minimum=0, maximum=1),
        *(
            Column(f"{medium}_impact", "number", f"The indirect impact on {medium}.", minimum=0, maximum=10)
            for medium in MEDIA
        ),
        Column(
            "direct_impact",
            "number",
            "Harm by heat, blast and poison: the paper's g(x).",
            minimum=0,
            maximum=10,
        ),
        Column(
            "indirect_impact",
            "number",
            "Harm to air, water and soil: the paper's h(y).",
            minimum=0,
            maximum=10,
        ),
        AHI,
        AHI_UNCAPPED,
        AHI_CLASS_COLUMN,
        Column("worst", "boolean", "Whether this is the scenario shown in `screening`.", required=True),
        Column("complete", "boolean", "False if an effect could not be assessed.", required=True),
        Column("reason", "text", "What is missing."),
    ),
    unique=("inventory_row",),
    ordered=(("ahi", "ahi_uncapped"),),
)
