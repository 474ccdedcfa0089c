"""The survey: the ten answers of Do et al. (2020), Table 1, and ratings that override derived ones."""

from ..columns import Column, Table
from ..vocabularies import DUTY, RATING, STAFFING, URBAN_GRADE, YES_NO
from .establishments import ESTABLISHMENT_ID

ANSWERS = {
    "a1": "A.1: compliance with chemical safety formalities.",
    "a2": "A.2: compliance with hazardous waste formalities.",
    "a3": "A.3: the prevention and response plan.",
    "b1": "B.1: the risk inherent in its activities.",
    "b2": "B.2: chemical pipelines.",
    "b3": "B.3: design and operation of chemical storage.",
    "b4": "B.4: design and operation of hazardous waste storage.",
    "c1": "C.1: the chemical safety organisation.",
    "c2": "C.2: chemical safety training.",
    "c3": "C.3: prevention and response equipment.",
}
OVERRIDES = {
    "n_chem": "N_chem, the quantity held.",
    "r_chem": "R_chem, stock against threshold.",
    "d_population": "Closeness to people.",
    "s_population": "Sensitivity of the people.",
    "d_water": "Closeness to water.",
    "s_water": "Sensitivity of the water.",
    "d_buildings": "Closeness to buildings.",
    "s_buildings": "Sensitivity of the buildings.",
}
DERIVED_FROM = {"a1": "requirements_met", "b1": "response_duty", "c1": "safety_staff"}
FACTS = (
    Column(
        "requirements_met",
        "integer",
        "How many of the 11 legal requirements it meets. Gives A.1.",
        minimum=0,
        maximum=11,
        synonyms="số yêu cầu đạt",
    ),
    YES_NO.column(
        "listed_activity",
        "Whether it has an activity on the list of high hazards. Gives B.1, with `response_duty`.",
        synonyms="hoạt động nguy cơ cao",
    ),
    DUTY.column(
        "response_duty",
        "Whether the law requires a prevention and response plan of it, or measures.",
        synonyms="nghĩa vụ ứng phó",
    ),
    STAFFING.column(
        "safety_staff", "Who looks after chemical safety. Gives C.1.", synonyms="nhân sự an toàn"
    ),
    URBAN_GRADE.column(
        "urban_grade", "The kind of area around it. Gives `s_population`.", synonyms="loại đô thị"
    ),
)

SURVEY = Table(
    "survey",
    "One row a visit; an establishment's latest counts. Ratings rate risk: `very_high` is worst. "
    "A blank is unknown. A rating wins over the facts that it could be derived from.",
    (
        ESTABLISHMENT_ID,
        *(RATING.column(name, text) for name, text in ANSWERS.items()),
        Column(
            "surveyed_on",
            "date",
            "The day of the visit.",
            synonyms="date;survey date;date surveyed;ngày;ngày khảo sát",
        ),
        *FACTS,
        *(RATING.column(name, f"{text} Overrides the derived rating.") for name, text in OVERRIDES.items()),
    ),
    needs=((*ANSWERS, *(fact.name for fact in FACTS), *OVERRIDES),),
    sheet_names="khảo sát",
)
