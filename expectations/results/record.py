"""What a run says about itself."""

from ..columns import Column, Table
from ..inputs.establishments import ESTABLISHMENT_ID
from ..vocabularies import SEVERITY, STATUS

PURPOSE = "Scores screen and rank; they are not a site's safety case."
AHI_CAVEAT = "The AHI's curves are a reconstruction, unless the study replaces them."
FOOTPRINT_CAVEAT = (
    "Footprints use a second-hand copy of EPA's worst-case tables; they are not a regulatory filing."
)
UNCERTAINTY_CAVEAT = "Ranges and chances are the method's uncertainty, not the probability of an accident."

RUN_ID = Column("run_id", "id", "The run, as in `runs`.", required=True)
KEYS = (RUN_ID, ESTABLISHMENT_ID)

ISSUES = Table(
    "issues",
    "Every problem found in the inputs, and every change made to them.",
    (
        RUN_ID,
        SEVERITY.column(
            "severity",
            "An error sets its row aside; a warning may affect a result; info does not.",
            required=True,
        ),
        Column("topic", "text", "A few words that issues of one kind share.", required=True),
        Column("file", "text", "The file, as the study names it."),
        Column("sheet", "text", "The sheet or layer."),
        Column("row", "integer", "The row as a spreadsheet numbers it, or the feature, from 1."),
        Column("column", "text", "The column, by its header in the file."),
        Column("value", "text", "What the cell holds."),
        ESTABLISHMENT_ID.but(required=False, description="The establishment concerned, if one is."),
        Column("message", "text", "The cause and the remedy.", required=True),
    ),
)

RUNS = Table(
    "runs",
    f"One row for each run kept in this folder. All tables but `history` hold the latest. {PURPOSE}",
    (
        RUN_ID.but(description="The run's name: its folder under `runs/`. Later runs sort later."),
        Column("published_at", "timestamp", "When it was published, in UTC.", required=True),
        Column("study", "text", "The study's name.", required=True),
        Column("regulation", "text", "The thresholds used.", required=True),
        Column("package_version", "text", "The version of hazscreen.", required=True),
        Column("format_version", "integer", "The version of the stored format.", required=True),
        Column("establishments", "integer", "Rows in `screening`.", required=True, minimum=1),
        *(
            Column(status, "integer", f"Establishments that are `{status}`.", required=True, minimum=0)
            for status in STATUS.values
        ),
        Column("errors", "integer", "Issues that are errors.", required=True, minimum=0),
        Column("warnings", "integer", "Issues that are warnings.", required=True, minimum=0),
        Column("hca_break_medium", "number", "The HCA rating above which the medium class starts."),
        Column("hca_break_high", "number", "The HCA rating above which the high class starts."),
        Column("language", "text", "That of its reasons and messages."),
    ),
    unique=("run_id",),
)
