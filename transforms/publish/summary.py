"""The account of a run, for the terminal and for Prefect."""

from typing import Any, NamedTuple

from ...expectations.results.record import AHI_CAVEAT, FOOTPRINT_CAVEAT, PURPOSE
from ...expectations.vocabularies import AHI_CLASS, HCA_CLASS, PRIORITY_BAND, STATUS, TOLERABILITY
from ..explain.records import fetched, first_rate
from ..explain.standing import rates_note
from ..history.overview import Overview, overview
from ..store.folder import Published, run_folders
from ..store.query import open_run
from ..study.issues import InputRefusedError, located
from ..words.wording import index_figures, say, score

_COUNTED = {
    "Status": ("status", STATUS.values),
    "Band": ("priority_band", PRIORITY_BAND.values[::-1]),
    "HCA": ("hca_class", HCA_CLASS.values[::-1]),
    "AHI": ("ahi_class", AHI_CLASS.values[::-1]),
    "ERI": ("eri_tolerability", TOLERABILITY.values[::-1]),
}
_MOST_ERRORS, _MOST_CHANGES = 20, 8
TOP_TITLE, TOP_HEADER = (
    "Inspect first (+ marks a figure that may be higher, and ~ an estimated stock)",
    ["#", "ID", "Name", "Priority", "HCA", "AHI", "ERI"],
)
CAVEATS = f"{PURPOSE} {AHI_CAVEAT} {FOOTPRINT_CAVEAT}"
REFUSED = "The study was refused, and nothing was published."


class Summary(NamedTuple):
    study: str
    establishments: int
    counts: dict[str, str]
    top: list[tuple[Any, ...]]
    """Under TOP_HEADER."""
    changes: Overview | None
    issues: list[tuple[str, str]]
    """The first of each kind, under a heading."""


def summarise(published: Published) -> Summary:
    with open_run(published.run_folder) as connection:
        study, count = connection.execute("SELECT study, establishments FROM runs").fetchall()[0]
        counts = {}
        for label, (column, values) in _COUNTED.items():
            counted = (
                f"SELECT {column}, count(*) FROM screening WHERE {column} IS NOT NULL OR status = 'scored'"
            )
            found = dict(connection.execute(f"{counted} GROUP BY 1").fetchall())
            said = [f"{found[value]:,} {value or 'unknown'}" for value in (*values, None) if value in found]
            counts[label] = ", ".join(said) or "none"
        (estimated,) = connection.execute(
            "SELECT count(*) FROM screening WHERE priority_basis = 'estimated'"
        ).fetchall()[0]
        counts["Band"] += f". {say('sites_estimated', count=estimated)}" * bool(estimated)
        counts["Rates"] = rates_note(first_rate(connection))
        counts["Reach"] = _reach(connection)
        compared = not published.unchanged and run_folders(published.out)[0] != published.run_folder
        changes = overview(connection, _MOST_CHANGES) if compared else None
        return Summary(study, count, counts, _top_ten(connection), changes, _issues(connection))


def unchanged(published: Published) -> str:
    return f"The inputs are unchanged since run {published.run_id}, so there is no new run."


def _reach(connection: Any) -> str:
    sites, unknown, people, groups = connection.execute("""
        SELECT sites, sites_unknown, people, (SELECT count(DISTINCT domino_group) FROM domino)
        FROM region_totals WHERE effect = 'any'
        """).fetchall()[0]
    code = "region_reach_uncounted" if people is None else "region_reach"
    return say(code, people=people, count=sites, unknown=unknown, groups=groups)


def _top_ten(connection: Any) -> list[tuple[Any, ...]]:
    def short(name: str) -> str:
        return name if len(name) <= 30 else name[:29] + "…"

    first = "FROM screening WHERE priority_rank IS NOT NULL ORDER BY priority_rank, establishment_id LIMIT 10"
    return [
        (
            site["priority_rank"],
            site["establishment_id"],
            short(site["name"] or ""),
            "~" * (site["priority_basis"] == "estimated")
            + score(site["priority_score"], site["priority_band"]),
            *index_figures(site, verdict=True),
        )
        for site in fetched(connection.execute(first))
    ]


def _issues(connection: Any) -> list[tuple[str, str]]:
    groups = connection.execute("""
        SELECT severity, topic, count(*) OVER kind, file, sheet, "row", "column", message
        FROM (SELECT *, row_number() OVER () AS place FROM issues)
        WHERE severity <> 'info' WINDOW kind AS (PARTITION BY severity, topic)
        QUALIFY place = min(place) OVER kind ORDER BY severity, topic
        """).fetchall()
    return [
        (f"{severity}: {topic} ({count:,})", located(*issue)) for severity, topic, count, *issue in groups
    ]


def bad_rows(refused: InputRefusedError) -> list[str]:
    """The first few that its reasons do not name."""
    errors = refused.issues.loc[
        refused.issues["severity"] == "error", ["file", "sheet", "row", "column", "message"]
    ]
    rows = [located(*issue) for issue in errors.head(_MOST_ERRORS).to_numpy()]
    more = f"and {len(errors) - _MOST_ERRORS:,} more. `hazscreen check` lists them all."
    return [row for row in rows if row not in refused.reasons] + [more] * (len(errors) > _MOST_ERRORS)
