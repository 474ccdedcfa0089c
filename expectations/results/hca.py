"""How each HCA rating came about."""

from ..columns import Column, Table, Vocabulary
from ..inputs.survey import ANSWERS, OVERRIDES
from ..vocabularies import BASIS, RATING
from .record import KEYS
from .screening import BOUNDS

HCA_FACTORS = Table(
    "hca_factors",
    "The 18 factors of each rated establishment, and where each came from.",
    (
        *KEYS,
        Column(
            "factor",
            "choice",
            "The factor, named as in the survey.",
            required=True,
            vocabulary=Vocabulary.of("a factor", *ANSWERS, *OVERRIDES),
        ),
        Column("rating", "choice", "Its rating; null if unknown.", vocabulary=RATING),
        Column(
            "rating_min", "choice", "The rating behind `hca_rating_min`.", required=True, vocabulary=RATING
        ),
        Column(
            "rating_max", "choice", "The rating behind `hca_rating_max`.", required=True, vocabulary=RATING
        ),
        *(
            Column(bound, "number", f"The triangle used: {words}.", required=True, positive=True, maximum=5)
            for bound, words in BOUNDS.items()
        ),
        Column("basis", "choice", "Where it came from.", required=True, vocabulary=BASIS),
        Column("detail", "text", "The fact behind it."),
    ),
    ordered=(tuple(BOUNDS),),
)
