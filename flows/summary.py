"""What the terminal says at the end of a run."""

import sys
import textwrap
from typing import Any

from ..expectations.results.record import AHI_CAVEAT, FOOTPRINT_CAVEAT, PURPOSE
from ..expectations.vocabularies import AHI_CLASS, HCA_CLASS, STATUS, TOLERABILITY
from ..transforms.issues import InputRefusedError, where
from ..transforms.publish.folder import Published
from ..transforms.publish.query import open_results
from .terminal import figure, harmless, paragraph, table

_COUNTED = {
    "Status": ("status", STATUS.values),
    "HCA": ("hca_class", HCA_CLASS.values[::-1]),
    "AHI": ("ahi_class", AHI_CLASS.values[::-1]),
    "ERI": ("eri_tolerability", TOLERABILITY.values[::-1]),
}
_MOST_ERRORS = 20


def located(file: Any, sheet: Any, row: Any, column: Any, message: str) -> str:
    place = where(file, sheet, row, column)
    return f"{place}: {message}" if place else message


def print_summary(published: Published) -> None:
    with open_results(published.database) as connection:
        study, count = connection.execute(
            "SELECT study, establishments FROM runs ORDER BY run_id DESC"
        ).fetchall()[0]
        print(f"\n{harmless(study)}: {count:,} establishments\n")
        for label, (column, values) in _COUNTED.items():
            counts = dict(
                connection.execute(f"SELECT {column}, count(*) FROM screening GROUP BY 1").fetchall()
            )
            said = ", ".join(f"{counts[value]:,} {value}" for value in values if value in counts)
            print(paragraph(said or "none", f"  {label:<8}"))
        print(paragraph(_reach(connection), f"  {'Reach':<8}"))
        _print_top_ten(connection)
        _print_issues(connection)
    print(f"\n{paragraph(f'{PURPOSE} {AHI_CAVEAT} {FOOTPRINT_CAVEAT}')}\n")
    print(
        f"  Database  {published.database}\n  Map       {published.map}\n  Parquet   {published.run_folder}"
    )


def _reach(connection: Any) -> str:
    sites, unknown, people, groups = connection.execute("""
        SELECT sites, sites_unknown, people, (SELECT count(DISTINCT domino_group) FROM domino)
        FROM region_totals WHERE effect = 'any'
        """).fetchall()[0]
    who = "people not counted" if people is None else f"{people:,.0f} people"
    return (
        f"{who} in the worst-case footprints of {sites:,} sites; {unknown:,} unknown or incomplete;"
        f" domino groups: {groups:,}"
    )


def _print_top_ten(connection: Any) -> None:
    rows = connection.execute("""
        SELECT priority_rank, establishment_id, name, hca_rating, hca_class,
            ahi, ahi_complete, ahi_class, eri, eri_complete
        FROM screening WHERE priority_rank IS NOT NULL ORDER BY priority_rank, establishment_id LIMIT 10
        """).fetchall()

    def short(name: str) -> str:
        return name if len(name) <= 30 else name[:29] + "…"

    lines = [
        (
            rank,
            site,
            short(name or ""),
            figure(hca, True, hca_class),
            figure(ahi, ahi_whole or ahi == 10, ahi_class),
            figure(eri, eri_whole),
        )
        for rank, site, name, hca, hca_class, ahi, ahi_whole, ahi_class, eri, eri_whole in rows
    ]
    if lines:
        print("\nInspect first (+ marks a lower bound)\n")
        print(textwrap.indent(table(["#", "ID", "Name", "HCA", "AHI", "ERI"], lines), "  "))


def _print_issues(connection: Any) -> None:
    groups = connection.execute("""
        SELECT severity, topic, count(*) OVER kind, file, sheet, "row", "column", message FROM issues
        WHERE severity <> 'info' WINDOW kind AS (PARTITION BY severity, topic)
        QUALIFY rowid = min(rowid) OVER kind ORDER BY severity, topic
        """).fetchall()
    if groups:
        print("\nErrors and warnings (the first of each kind; all are in the table `issues`)\n")
    for severity, topic, count, *issue in groups:
        print(f"  {severity}: {topic} ({count:,})\n{paragraph(located(*issue), '    ')}")


def print_refusal(refused: InputRefusedError) -> None:
    errors = refused.issues.loc[
        refused.issues["severity"] == "error", ["file", "sheet", "row", "column", "message"]
    ]
    rows = [
        line
        for issue in errors.head(_MOST_ERRORS).to_numpy()
        if (line := located(*issue)) not in refused.reasons
    ]
    lines = [
        "The study was refused, and nothing was published.",
        "",
        *(paragraph(reason, "  ") for reason in refused.reasons),
    ]
    if rows:
        lines += ["", "Rows that cannot be used:", *(paragraph(row, "  ") for row in rows)]
    if len(errors) > _MOST_ERRORS:
        lines.append(f"  and {len(errors) - _MOST_ERRORS:,} more. `hazscreen check` lists them all.")
    print("\n".join(lines), file=sys.stderr)
