"""Why a site stands where it does, what would help, and what changed."""

from ...expectations.results.footprints import COUNT_PREFIX
from ...expectations.results.record import FOOTPRINT_CAVEAT, UNCERTAINTY_CAVEAT
from ..history.overview import Change
from ..words.figures import amount, figure, interval, label, plainly, sentence, span
from .indices import of_ahi, of_eri, of_hca
from .parts import Part, part
from .records import RUNS_SHOWN, Records, Row
from .standing import actions, gaps

_FIGURES = {
    "hca_rating": "its HCA rating",
    "ahi_uncapped": "its uncapped AHI",
    "probability": "the top event's probability",
}
_EFFECTS = {"toxic": "Toxic cloud", "overpressure": "Blast", "heat": "Fire"}


def explain(records: Records) -> list[Part]:
    makers = (
        _in_short,
        _improvement,
        of_hca,
        of_ahi,
        of_eri,
        _reach,
        _receptors,
        _trees,
        _wanted,
        _changes,
        _history,
        _issues,
    )
    return [each for each in (make(records) for make in makers) if each.lines or each.rows]


def _in_short(records: Records) -> Part:
    site, lacking = records.site, gaps(records.site, records.run["hca_break_high"])
    if site["priority_rank"] is None:
        return part(
            "short", "In short", [sentence(f"It is not ranked ({label(site['status'])}): {lacking[0]}")]
        )
    likely, wanted = interval(site, "priority_rank"), records.tables["data_wanted"]
    lines = [
        f"It is number {site['priority_rank']:,} of {records.run['ranked']:,} to inspect:"
        f" {site['priority_reason']}.",
        *actions(site),
        likely
        and f"With answers, weights and estimates drawn at random, it is number {likely} in nine draws of"
        f" ten. {UNCERTAINTY_CAVEAT}",
        bool(lacking) and sentence(f"What its scores lack: {'. '.join(lacking)}"),
        bool(wanted)
        and wanted[0]["leverage"] > 0
        and f"{wanted[0]['fact']}: once that is known, it could come {could_come(wanted[0])}.",
    ]
    return part("short", "In short", lines)


def _improvement(records: Records) -> Part:
    def effect(row: Row) -> str:
        share = f"{row['reduction']:.0%}" if row["reduction"] >= 0.01 else "under 1%"
        return (
            f"{row['action']}. That lowers {_FIGURES[row['figure']]} by {share}, from {amount(row['before'])}"
            f" to {amount(row['after'])}."
        )

    lines = [("Or: " if row["rank"] > 1 else "") + effect(row) for row in records.tables["improvements"]]
    if not lines and records.site["ahi"] is not None:
        lines = [
            "No one step that was tried lowers a score: neither improving a known survey answer, nor halving"
            " its stock of the governing chemical. hazscreen whatif tries larger ones."
        ]
    return part("improvement", "What would lower its risk most", lines)


def _reach(records: Records) -> Part:
    def counts(row: Row) -> str:
        found = {
            name.removeprefix(COUNT_PREFIX): n for name, n in row.items() if name.startswith(COUNT_PREFIX)
        }
        return ", ".join(f"{layer} {count:,}" for layer, count in found.items() if count)

    rows = [
        [
            _EFFECTS[row["effect"]],
            row["chemical"] or "",
            amount(row["distance_m"], "m") + " or more" * bool(row["distance_m"] and _open_ended(row)),
            figure(row["people"], row["population_coverage"] == 1 and not _open_ended(row), places=0),
            counts(row),
        ]
        for row in records.tables["footprints"]
    ]
    header = ["Effect", "Chemical", "Distance", "People", "Also in reach"]
    lines = [f"{FOOTPRINT_CAVEAT} A + marks a figure that may be higher."] * bool(rows)
    return part("reach", "Who is in reach of its worst case", lines, header, rows)


def _open_ended(footprint: Row) -> bool:
    return footprint["distance_or_more"] or not footprint["complete"]


def _receptors(records: Records) -> Part:
    def feature(row: Row, role: str) -> str:
        if row[f"{role}_layer"] is None:
            return "no layer covers the site" * (role == "nearest")
        name = row[f"{role}_name"] or f"{row[f'{role}_layer']} no. {row[f'{role}_feature']}"
        metres = amount(round(row[f"{role}_distance_m"]), "m")
        return f"{name}: {metres}, {label(row[f'{role}_sensitivity'])} sensitivity"

    rows = []
    for row in records.tables["receptors"]:
        nearest, governing = feature(row, "nearest"), feature(row, "governing")
        rows.append([row["kind"].capitalize(), nearest, "the same" if governing == nearest else governing])
    return part(
        "receptors", "What surrounds it", [], ["Receptor", "Nearest", "With the highest impact"], rows
    )


def _trees(records: Records) -> Part:
    lines, rows = [], []
    for model in records.tables["tree_results"]:
        events = {
            row["event"]: row for row in records.tables["tree_events"] if row["model"] == model["model"]
        }
        top = events.get(model["top"], Row())["label"] or model["top"]
        lines += [
            f"In the model {model['model']}, the top event ({top}) has a probability of"
            f" {amount(model['probability'])} {model['time_basis'] or 'with no time basis'}.",
            model["critical_path"] and f"Critical path: {model['critical_path']}.",
            model["cut_set"] and f"Most probable cut set: {model['cut_set']}.",
        ]
        path = [events[name] for name in (model["critical_path"] or "").split(" > ") if name in events]
        rows += [[row["event"], row["label"] or "", amount(row["prior"]), row["basis"] or ""] for row in path]
    return part("trees", "How it could fail", lines, ["On the path", "What", "Probability", "Basis"], rows)


def _wanted(records: Records) -> Part:
    rows = [
        [f"{row['rank']:,}", row["fact"], could_come(row), row["detail"] or ""]
        for row in records.tables["data_wanted"]
    ]
    return part("wanted", "What to find out", [], ["Order", "Fact", "Could come", "Now"], rows, 6)


def could_come(fact: Row) -> str:
    """For a row of `data_wanted`."""
    earliest, latest = fact["earliest_rank"], fact["latest_rank"]
    return span(f"{earliest:,}", f"{latest:,}") if latest else f"as early as {earliest:,}"


def _changes(records: Records) -> Part:
    by_reason: dict[str, list[str]] = {}
    for row in records.tables["changes"]:
        change = Change(*(row[name] for name in Change._fields))
        by_reason.setdefault(change.why, []).append(change.move)
    lines = [
        plainly(sentence("; ".join(moves) + (f". Cause: {why}" if why else "")))
        for why, moves in by_reason.items()
    ]
    unchanged = ["No score, class or rank of it changed."] * (len(records.tables["history"]) > 1)
    return part("changes", "Since the last run", lines or unchanged)


def _history(records: Records) -> Part:
    runs = sorted(records.tables["history"], key=lambda row: row["run_id"], reverse=True)[:RUNS_SHOWN]
    rows = [
        [
            f"{row['published_at']:%Y-%m-%d %H:%M}",
            f"{row['priority_rank']:,}" if row["priority_rank"] else label(row["status"]),
            figure(row["hca_rating"], True, row["hca_class"]),
            figure(row["ahi"], row["ahi_complete"] or row["ahi"] == 10),
            figure(row["eri"], row["eri_complete"]),
        ]
        for row in runs
    ]
    return part(
        "history", "Its latest runs", [], ["Run (UTC)", "Rank", "HCA", "AHI", "ERI"], rows * (len(rows) > 1)
    )


def _issues(records: Records) -> Part:
    rows = [
        [
            row["severity"],
            ", ".join(filter(None, [row["file"], row["row"] and f"row {row['row']}"])),
            row["message"],
        ]
        for row in records.tables["issues"]
        if row["severity"] != "info"
    ]
    return part("issues", "Problems in its data", [], ["Severity", "Where", "What"], rows, 6)
