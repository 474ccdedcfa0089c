"""The table that `hazscreen plan` writes."""

from ..columns import Column, Table, Vocabulary
from ..inputs.establishments import ESTABLISHMENT_ID
from .inspections import DUTY, INTERVALS
from .screening import SCREENING

PLAN_STATUS = Vocabulary.of(
    "a status", "planned", "does_not_fit", "ask_first", "not_due", "not_ranked", "closed"
)
CLAIM = Vocabulary.of("a claim", "legal", "follow_up", "overdue", "due", "spare")

PLAN = Table(
    "plan",
    "One row for each visit that is planned or needed, and one for every other establishment.",
    (
        ESTABLISHMENT_ID,
        Column("due_on", "date", "The last day for the visit. With none on record, the plan's first day."),
        Column("planned_on", "date", "Blank if it has no visit."),
        INTERVALS["interval_months"],
        Column("reason", "text", "Why then.", required=True),
        PLAN_STATUS.column("status", "What the plan does with it.", required=True),
        CLAIM.column("claim", "Its claim on the budget, the strongest first."),
        DUTY.column("duty", "What sets `due_on`."),
        INTERVALS["legal_due_on"],
        Column("ask_for_inventory", "boolean", "None is on file.", required=True),
        Column("trip", "integer", "Shared by the visits of one day to neighbours.", minimum=1),
        *(INTERVALS[name] for name in ("tier", "last_inspected_on", "last_outcome", "unread_rows")),
        *(
            SCREENING[name]
            for name in ("name", "priority_rank", "priority_band", "priority_score", "priority_reason")
        ),
    ),
)
