"""Releases that the user has assessed for the ERI, and their consequences."""

from ..columns import Column, Table, Vocabulary
from .establishments import ESTABLISHMENT_ID

SCENARIO_ID = Column(
    "scenario_id",
    "id",
    "The release's identifier, unique in the study.",
    required=True,
    synonyms="mã kịch bản",
)
FREQUENCY = Column(
    "frequency_per_year",
    "number",
    "How often the release happens.",
    "per year",
    adds_up=True,
    minimum=0,
    synonyms="frequency;frequency (/year);frequency (1/yr);tần suất",
)
CRITERION = Vocabulary.of(
    "a criterion",
    "5.2",
    "5.3",
    "5.4",
    "5.5",
    "5.6",
    "5.7",
    "5.8",
    "6.2",
    "6.3",
    "7.2",
    "7.3",
    "7.4",
    "7.5",
).column(
    "criterion",
    "The criterion of a major accident to the environment.",
    required=True,
    synonyms="criteria;tiêu chí",
)
PROBABILITY = Column(
    "probability",
    "number",
    "The chance of this consequence, given the release.",
    minimum=0,
    maximum=1,
    synonyms="xác suất",
)

SCENARIOS = Table(
    "scenarios",
    "One row a release. An establishment that has any gets no screening spills.",
    (
        SCENARIO_ID,
        ESTABLISHMENT_ID,
        FREQUENCY,
        Column(
            "model", "text", "In place of a frequency: the study's model that gives it.", synonyms="mô hình"
        ),
        Column("outcome", "text", "The model's outcome that this release is; blank for its top event."),
        Column("description", "text", "What happens.", synonyms="name;mô tả"),
        Column(
            "chemical",
            "text",
            "A substance of its inventory. The release is then followed down the water on the map, unless it"
            " has consequences of criterion 5.4.",
            synonyms="substance;hóa chất",
        ),
        Column(
            "released_kg",
            "number",
            "How much of it; by default, its largest row.",
            "kg",
            minimum=0,
            adds_up=True,
        ),
        Column(
            "duration_hours", "number", "How long that takes; by default `spill_hours`.", "h", positive=True
        ),
        PROBABILITY.but(
            name="pathway_probability",
            description=(
                "The chance that it reaches water; by default from the distance, or 1 with a profile."
            ),
            synonyms="",
        ),
        Column(
            "recovery_years", "number", "The time that the water takes to recover.", "years", positive=True
        ),
        Column(
            "warned_share",
            "number",
            "The share of an intake's consumers that a warning would keep from the water; 0 if blank.",
            minimum=0,
            maximum=1,
        ),
    ),
    unique=("scenario_id",),
    needs=(("frequency_per_year", "model"),),
    sheet_names="releases;kịch bản",
)

CONSEQUENCES = Table(
    "consequences",
    "One row a measure of harm that a release does.",
    (
        SCENARIO_ID,
        CRITERION,
        Column("measure", "text", "What is counted, from the criterion's list."),
        Column("amount", "number", "How much of it, in the measure's unit.", minimum=0, adds_up=True),
        PROBABILITY.but(description=f"{PROBABILITY.description} 1 if blank."),
        Column("toxic_factor", "number", "The toxic factor, if you have worked it out.", minimum=0),
        Column("concentration_mg_l", "number", "The size-weighted mean concentration.", "mg/L", minimum=0),
        Column(
            "peak_concentration_mg_l", "number", "The highest one, for the simple EHI.", "mg/L", minimum=0
        ),
        Column(
            "lc50_mg_l",
            "number",
            "The lowest LC50 in the ecosystem.",
            "mg/L",
            positive=True,
            synonyms="aquatic_lc50_mg_l",
        ),
        Column(
            "exposure_hours",
            "number",
            "How long the exposure lasts; under 96, dose is used.",
            "h",
            positive=True,
        ),
        Column(
            "standard_mg_l",
            "number",
            "The drinking-water standard (5.5) or exposure standard (7.2 to 7.4).",
            "mg/L",
            positive=True,
        ),
        Column(
            "recovery_years",
            "number",
            "The time to recover; blank for short-term harm.",
            "years",
            positive=True,
            synonyms="recovery time (years)",
        ),
        Vocabulary.of("a habitat", "aquatic", "terrestrial", "crops", "water_quality").column(
            "habitat", "Chooses the reference recovery time, in place of the criterion's own."
        ),
        Column("site_area_ha", "number", "The whole area of the designated site (5.2).", "ha", positive=True),
        Column("esi", "number", "The severity index itself: needed in 7.5, and wins anywhere.", minimum=0),
    ),
    sheet_names="hậu quả",
)

PROFILES = Table(
    "profiles",
    "A release's concentrations down the river, from your own dispersion model. A row holds for the section"
    " that ends at its distance.",
    (
        SCENARIO_ID,
        Column(
            "distance_km",
            "number",
            "From where it enters the river.",
            "km",
            required=True,
            minimum=0,
            maximum=10_000,
        ),
        Column(
            "concentration_mg_l",
            "number",
            "The highest concentration there.",
            "mg/L",
            required=True,
            minimum=0,
        ),
        CONSEQUENCES["exposure_hours"],
        CONSEQUENCES["lc50_mg_l"].but(
            description="The lowest LC50; by default, that of the scenario's chemical."
        ),
    ),
    sheet_names="profile",
)
