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
        Vocabulary.of("a factor", *ANSWERS, *OVERRIDES).column(
            "factor", "The factor, named as in the survey.", required=True
        ),
        RATING.column("rating", "Its rating; null if unknown."),
        RATING.column("rating_min", "The rating behind `hca_rating_min`.", required=True),
        RATING.column("rating_max", "The rating behind `hca_rating_max`.", required=True),
        *(
            Column(bound, "number", f"The triangle used: {words}.", required=True, positive=True, maximum=5)
            for bound, words in BOUNDS.items()
        ),
        BASIS.column("basis", "Where it came from.", required=True),
        Column("detail", "text", "The fact behind it."),
    ),
    ordered=(tuple(BOUNDS),),
)
