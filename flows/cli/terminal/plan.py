"""A plan on the terminal."""

import textwrap
from pathlib import Path

from ....transforms.publish.plan import files
from ....transforms.publish.plan.account import Plan, basis, budget_table, in_short, shortfall
from ....transforms.store.stored_run import StoredRun
from ....transforms.study.language import tr
from .layout import paragraph, print_labelled, table


def print_plan(plan: Plan, run: StoredRun, folder: Path) -> None:
    print(f"{paragraph(run.study)}\n{plan.title}\n")
    for line in filter(None, (shortfall(plan), *in_short(plan))):
        print(paragraph(line, "  "))
    print(f"\n{textwrap.indent(table(*budget_table(plan)), '  ')}\n")
    for line in basis(plan, run):
        print(paragraph(line, "  "))
    print()
    names = {
        tr("Plan"): files.OVERVIEW,
        tr("Visit sheets"): files.SHEETS,
        tr("Workbook"): files.WORKBOOK,
        "CSV": files.TABLE,
    }
    print_labelled({label: folder / name for label, name in names.items()})
