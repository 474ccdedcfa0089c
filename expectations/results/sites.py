"""What each establishment holds, and what surrounds it."""

from ..columns import Column, Table
from ..inputs.chemicals import CONTAINERS, PROPERTIES, STORAGE, STORE
from ..vocabularies import DANGER, RATING, RECEPTOR_KIND, TRAIT
from .record import KEYS

INVENTORY_ROW = Column("inventory_row", "integer", "The row of the inventory file.", required=True, minimum=1)
CHEMICAL = Column("chemical", "text", "The substance's name in the reference, or as typed.", required=True)

SOURCED = (
    *PROPERTIES,
    Column("toxic", "boolean", "Whether it is acutely toxic to breathe; null if unknown."),
    Column("flammable", "boolean", "Whether it burns; null if unknown."),
    TRAIT.column("trait", "What else shapes its scenarios."),
    Column(
        "h_codes",
        "text",
        "The hazard statements of the material as it is held; empty if it has none, null if unknown.",
    ),
    Column("hazard_category", "text", "Its Seveso categories, or `none`; null if unknown."),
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
            "identified", "boolean", "Whether its substance or its hazard classes are known.", required=True
        ),
        Column("stand_in", "text", "The pure substance whose properties a fuel or mixture borrows."),
        Column("quantity_kg", "number", "The quantity held.", "kg", required=True, minimum=0),
        Column("concentration_pct", "number", "The concentration given.", "%", positive=True, maximum=100),
        Column("substance_kg", "number", "The substance in that quantity.", "kg", required=True, minimum=0),
        Column("listed", "boolean", "Whether the regulation lists it; null if unknown."),
        Column("threshold_ratio", "number", "This row over the threshold.", minimum=0),
        Column(
            "legal_ratio_part",
            "number",
            "What it adds to the site's `legal_ratio`; null if it is not in that sum.",
            minimum=0,
        ),
        Column(
            "screening_threshold_kg",
            "number",
            "For hazardous stock that the regulation does not list: Seveso's lower-tier quantity. The"
            " HCA uses it, and the law does not.",
            "kg",
            positive=True,
        ),
        Column("un_number", "text", "Its UN number."),
        CONTAINERS.but(synonyms="", adds_up=False),
        Column(
            "container_kg",
            "number",
            "What the largest holds; null if the row is one vessel.",
            "kg",
            minimum=0,
        ),
        STORE.but(synonyms=""),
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

INCOMPATIBILITIES = Table(
    "incompatibilities",
    "Stock that is kept with what it reacts with, by their hazard classes. A point for the visit: no"
    " score uses it.",
    (
        *KEYS,
        INVENTORY_ROW,
        CHEMICAL,
        Column("quantity_kg", "number", "The quantity held.", "kg", required=True, minimum=0),
        DANGER.column("kind", "What would happen.", required=True),
        Column("other_chemical", "text", "The largest stock that it should not meet.", required=True),
        INVENTORY_ROW.but(name="other_inventory_row", description="Its row."),
        Column("other_count", "integer", "How many such substances there are.", required=True, minimum=1),
        Column("store", "text", "The store that both are in; null if a row names none."),
        Column("danger", "text", "The same in words.", required=True),
    ),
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
