"""`plan.xlsx`, `plan.csv`, `plan.html` and `visits.html`. All replace the last plan's, or none does."""

from pathlib import Path

from ....expectations.arrow import to_arrow
from ....expectations.results.plan import PLAN
from ...store.stored_run import StoredRun
from ..side_files import made_aside, write_csv
from .account import Plan
from .html import write_overview, write_sheets
from .workbook import write_workbook

OVERVIEW, SHEETS, WORKBOOK, TABLE = "plan.html", "visits.html", "plan.xlsx", "plan.csv"


def write_plan(folder: Path, plan: Plan, run: StoredRun, most_sheets: int) -> None:
    with made_aside(folder) as aside:
        write_csv(aside / TABLE, to_arrow(PLAN, plan.table))
        write_workbook(aside / WORKBOOK, plan, run)
        write_overview(aside / OVERVIEW, plan, run, most_sheets)
        write_sheets(aside / SHEETS, plan, run, most_sheets)
