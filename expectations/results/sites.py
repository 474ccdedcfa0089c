"""What each establishment holds, and what surrounds it."""

from ..columns import Column, Table
from ..inputs.chemicals import PROPERTIES, STORAGE
from ..vocabularies import RATING, RECEPTOR_KIND, TRAIT
from .record import KEYS

INVENTORY_ROW = Column("inventory_row", "integer", "The row of the inventory file.", required=True, minimum=1)
CHEMICAL = Column("chemical", "text", "The substance's name in the reference, or as typed.", required=True)

SOURCED = (
    *PROPERTIES,
    Column("toxic", "boolean", "Whether it is acutely toxic to breathe; null if unknown."),
    Column("flammable", "boolean", "Whether it burns; null if unknown."),
    TRAIT.column("trait", "What else shapes its scenarios."),
    Column(
        "threshold_kg",
        "number",
        "Its legal threshold; null if it is unlisted or that is unknown.",
        "kg",
        positive=True,
    ),
)

STOCK = Table(
    "stock",
    "Each inventory row that was used: the substance, its properties, and the source of each.",
    (
        *KEYS,
        INVENTORY_ROW,
        Column("chemical_as_given", "text", "The name or CAS number in the inventory.", required=True),
        CHEMICAL,
        Column("cas", "text", "Its CAS number."),
        Column(
            "identified", "boolean", "Whether the reference or the study knows the substance.", required=True
        ),
        Column("stand_in", "text", "The pure substance whose properties a fuel or mixture borrows."),
        Column("quantity_kg", "number", "The quantity held.", "kg", required=True, minimum=0),
        Column("concentration_pct", "number", "The concentration given.", "%", positive=True, maximum=100),
        Column("substance_kg", "number", "The substance in that quantity.", "kg", required=True, minimum=0),
        Column("listed", "boolean", "Whether the regulation lists it; null if unknown."),
        Column("threshold_ratio", "number", "This row over the threshold.", minimum=0),
        *(column.but(kind="boolean", vocabulary=None) if column.vocabulary else column for column in STORAGE),
        *(
            column
            for value in SOURCED
            for column in (
                value,
                Column(
                    f"{value.name}_source", "text", f"The basis of `{value.name}`, a colon, and its source."
                ),
            )
        ),
    ),
    unique=("inventory_row",),
)

RECEPTORS = Table(
    "receptors",
    "For each placed establishment and each kind with a layer: the nearest feature, and the one that "
    "governs the HCA by having the highest impact.",
    (
        *KEYS,
        RECEPTOR_KIND.column("kind", "The kind of receptor.", required=True),
        Column("covered", "boolean", "Whether any layer of this kind covers the site.", required=True),
        Column("layers_not_covering", "text", "The layers of this kind that do not."),
        *(
            column
            for role in ("nearest", "governing")
            for column in (
                Column(f"{role}_layer", "text", f"The layer of the {role} feature."),
                Column(f"{role}_feature", "integer", "Its position in the file, from 1.", minimum=1),
                Column(f"{role}_name", "text", "Its name, if the layer has names."),
                Column(f"{role}_distance_m", "number", "The distance to it.", "m", minimum=0),
                RATING.column(f"{role}_sensitivity", "Its sensitivity."),
            )
        ),
    ),
    ordered=(("nearest_distance_m", "governing_distance_m"),),
)
