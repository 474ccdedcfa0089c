"""A run, or its refusal, on the terminal."""

import sys
import textwrap

from ....transforms.publish.summary import (
    CAVEATS,
    REFUSED,
    TOP_HEADER,
    TOP_TITLE,
    bad_rows,
    summarise,
    unchanged,
)
from ....transforms.store.folder import Published
from ....transforms.study.issues import InputRefusedError
from .changes import print_overview
from .layout import harmless, paragraph, table


def print_summary(published: Published) -> None:
    summary = summarise(published)
    print(f"\n{harmless(summary.study)}: {summary.establishments:,} establishments\n")
    for label, said in summary.counts.items():
        print(paragraph(said, f"  {label:<8}"))
    if summary.top:
        print(f"\n{TOP_TITLE}\n\n{textwrap.indent(table(TOP_HEADER, summary.top), '  ')}")
    if summary.changes:
        print("\nSince the last run (`hazscreen diff` has more)\n")
        print_overview(summary.changes)
    if summary.issues:
        print("\nErrors and warnings (the first of each kind; all are in the table `issues`)\n")
    for heading, first in summary.issues:
        print(f"  {heading}\n{paragraph(first, '    ')}")
    print(f"\n{paragraph(CAVEATS)}\n")
    if published.unchanged:
        print(f"{paragraph(unchanged(published))} --force publishes one.\n")
    for name in ("report", "workbook", "database", "map"):
        print(f"  {name.capitalize():<10}{getattr(published, name)}")
    print(f"  Parquet   {published.run_folder}")


def print_refusal(refused: InputRefusedError) -> None:
    lines = [REFUSED, "", *(paragraph(reason, "  ") for reason in refused.reasons)]
    if rows := bad_rows(refused):
        lines += ["", "Rows that cannot be used:", *(paragraph(row, "  ") for row in rows)]
    print("\n".join(lines), file=sys.stderr)
