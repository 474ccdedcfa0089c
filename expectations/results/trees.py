"""How each establishment would fail, by the models that are attached to it."""

from ..columns import Column, Table, Vocabulary
from ..vocabularies import BASIS
from .record import KEYS

_MODEL = Column("model", "text", "The model's name in the study.", required=True)


def _probability(name: str, description: str) -> Column:
    return Column(name, "number", description, minimum=0, maximum=1)


TREE_RESULTS = Table(
    "tree_results",
    "One row for each establishment and model attached to it.",
    (
        *KEYS,
        _MODEL,
        Column("top", "text", "The top event.", required=True),
        _probability("probability", "Its exact probability, with the site's own event probabilities.").but(
            required=True
        ),
        Column(
            "frequency_per_year",
            "number",
            "The same as a frequency; null without a time basis, or if it is certain.",
            "per year",
            minimum=0,
        ),
        Column(
            "time_basis", "text", "The period, or the demands, that the study says the probability is for."
        ),
        Column(
            "own_events",
            "integer",
            "Basic events whose probability is the site's own, not the model's.",
            required=True,
            minimum=0,
        ),
        Column(
            "critical_path",
            "text",
            "The single path of least risk entropy; null if every way passes an AND gate.",
        ),
        _probability("path_probability", "The product of its edges' weights."),
        Column("cut_set", "text", "The most probable minimal cut set; null if past the budget."),
        _probability("cut_set_probability", "The product of its events' probabilities."),
    ),
)

TREE_EVENTS = Table(
    "tree_events",
    "Each basic event, gate and outcome of each row of `tree_results`.",
    (
        *KEYS,
        _MODEL,
        Column("event", "text", "Its name.", required=True),
        Column("label", "text", "What it means; for an event tree's sequence, its initiating event."),
        Vocabulary.of("a kind", "basic", "gate", "outcome").column("kind", "What it is.", required=True),
        _probability("prior", "Its probability.").but(required=True),
        _probability("posterior", "Its probability if the top event has happened; null for an outcome."),
        Column("rov", "number", "(posterior - prior) / prior.", minimum=-1),
        Column(
            "birnbaum", "number", "For a basic event: how much its happening raises the top's probability."
        ),
        Column(
            "fussell_vesely",
            "number",
            "For a basic event: the share of the top's probability that removing it takes away.",
        ),
        BASIS.column("basis", "Where a basic event's probability came from."),
        Column("detail", "text", "The same in words."),
    ),
)
