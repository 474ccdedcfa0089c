"""The tables of a fault-tree model, and the study's table of each site's own judgements."""

from ..columns import Column, Table, Vocabulary
from ..vocabularies import RATING
from .establishments import ESTABLISHMENT_ID
from .survey import ANSWERS

GATE = Vocabulary(
    "a gate",
    {
        "basic": "basic event",
        "and": "và",
        "or": "hoặc",
        "atleast": "vote;k of n",
        "not": "",
        "xor": "",
        "noisy_or": "noisy",
        "house": "house event",
    },
)
EDUCATION = Vocabulary(
    "a level of education",
    {
        "less": "none;less than a diploma",
        "diploma": "",
        "bachelor": "BSc;BA;đại học",
        "master": "MSc;MA;thạc sĩ",
        "doctorate": "PhD;tiến sĩ",
    },
)
NODE = Column("node", "id", "The node's name.", required=True, synonyms="event;id;symbol;sự kiện")
PROBABILITY = Column(
    "probability",
    "number",
    "A basic event's probability. It wins over judgements.",
    minimum=0,
    maximum=1,
    synonyms="tree probability;xác suất",
)
OBSERVED = (
    Column("failures", "integer", "Failures observed, which update the probability.", minimum=0),
    Column("demands", "integer", "The demands, or periods, that they were observed in.", positive=True),
)
EXPERT = Column("expert", "id", "The expert's name or code.", synonyms="chuyên gia")
JUDGEMENT = RATING.column("judgement", "How likely the expert finds the event.", synonyms="judgment;term")

NODES = Table(
    "nodes",
    "One row a basic event or gate.",
    (
        NODE,
        Column("label", "text", "What it means.", synonyms="description;mô tả"),
        GATE.column(
            "gate", "Blank for a basic event. A house event has the probability 0 or 1.", synonyms="type"
        ),
        Column(
            "inputs", "text", "A gate's inputs, parted by spaces, commas or semicolons.", synonyms="children"
        ),
        Column(
            "network_inputs",
            "text",
            "More inputs, which the gate-by-gate comparison leaves out.",
            synonyms="extra inputs in network",
        ),
        Column("minimum", "integer", "How many inputs an `atleast` gate needs.", minimum=1, synonyms="min;k"),
        Column(
            "links",
            "text",
            "For a `noisy_or` gate, the chance that each input sets it off, in order, parted by spaces. 1 if"
            " blank.",
        ),
        Column("leak", "number", "The chance that an OR gate happens with no input.", minimum=0, maximum=1),
        PROBABILITY,
        *OBSERVED,
        Column(
            "factor", "text", "The start of the paths through this event, such as `equipment` or `human`."
        ),
        Column("group", "text", "The group that stress scenarios name, as they may its factor."),
        Vocabulary.of("a criterion", *ANSWERS).column(
            "survey", "The survey answer that is its judgement at each site."
        ),
    ),
    unique=("node",),
    needs=(("gate",), ("inputs",)),
    sheet_names="gates;events;tree",
)
BARRIERS = Table(
    "barriers",
    "The second window: one row a barrier, in the order that an accident meets them. No top event is the"
    " outcome `safe`, unless a barrier has that name for one.",
    (
        NODE.but(description="The node that is this barrier's failure.", synonyms="barrier"),
        Column("if_it_holds", "text", "The outcome if it is the first to hold.", required=True),
        Column("if_it_fails", "text", "In the last row: the outcome if all fail."),
    ),
    unique=("node",),
)
EXPERTS = Table(
    "experts",
    "Each expert's weight, or what it is scored from. With no such table, all weigh the same.",
    (
        EXPERT.but(required=True),
        Column("weight", "number", "On any scale.", positive=True),
        Column(
            "title_score",
            "integer",
            "From 1 for an operator to 5 for a professor, director or senior engineer.",
            minimum=1,
            maximum=5,
        ),
        Column(
            "experience_years",
            "number",
            "Years of work.",
            "years",
            minimum=0,
            maximum=80,
            synonyms="experience;work experience",
        ),
        EDUCATION.column("education", "The highest degree.", synonyms="education level"),
        Column("age_years", "number", "Age.", "years", minimum=15, maximum=120, synonyms="age"),
    ),
    unique=("expert",),
    needs=(("weight", "title_score", "experience_years", "education", "age_years"),),
)
JUDGEMENTS = Table(
    "judgements",
    "One row an expert's judgement of a basic event. Or one row an event, with a column for each expert.",
    (NODE, EXPERT, JUDGEMENT),
    sheet_names="judgments",
)
HAZOP = Table(
    "hazop",
    "The HAZOP worksheet. A deviation with no event is listed as not modelled.",
    (
        Column("deviation", "text", "What departs from the design.", required=True),
        Column("events", "text", "The nodes that stand for it.", synonyms="nodes;event"),
        *(
            Column(name, "text", "Kept with the deviation.")
            for name in ("guide_word", "cause", "consequence", "safeguard", "recommendation")
        ),
    ),
)
STRESS = Table(
    "stress",
    "Stress scenarios: one row a change.",
    (
        Column("scenario", "text", "Rows of one name apply together.", required=True),
        Column("group", "text", "A group, a factor or a basic event.", required=True),
        Column(
            "shift", "integer", "Moves each of its judgements up by this many terms.", minimum=-4, maximum=4
        ),
        Column("multiplier", "number", "Multiplies its probabilities, to at most 1.", minimum=0),
    ),
    needs=(("shift", "multiplier"),),
)
SETTINGS = Table(
    "settings",
    "One row a setting of the model.",
    (
        Vocabulary.of(
            "a setting", "name", "source", "top", "expert_criteria", "prior_failures", *RATING.values
        ).column(
            "setting",
            "`top` names the top event, where several nodes could be it. `expert_criteria` lists the columns"
            " that score experts; by default, all that are filled. `prior_failures` is the weight of a prior"
            " against observations; 0.5 by default. A term takes the four corners of its trapezoid.",
            required=True,
        ),
        Column("value", "text", "Its value.", required=True),
    ),
    unique=("setting",),
)
MODEL_TABLES = (NODES, BARRIERS, EXPERTS, HAZOP, STRESS, SETTINGS, JUDGEMENTS)

SITE_JUDGEMENTS = Table(
    "judgements",
    "An establishment's own judgements, probabilities or observations for a model's basic events. They win"
    " over a linked survey answer.",
    (
        ESTABLISHMENT_ID,
        Column("model", "text", "The model, if several have an event of this name."),
        Column("event", "id", "The basic event.", required=True, synonyms="node;sự kiện"),
        EXPERT.but(description="One of the model's experts, whose weight then counts."),
        JUDGEMENT,
        PROBABILITY.but(synonyms="xác suất"),
        *OBSERVED,
    ),
    needs=(("judgement", "probability", "failures"),),
    sheet_names="judgments",
)
