"""Why a site stands where it does, what would help, and what changed."""

from ...expectations.results.footprints import COUNT_PREFIX
from ...expectations.results.record import FOOTPRINT_CAVEAT, UNCERTAINTY_CAVEAT
from ..history.overview import Change
from ..words.wording import amount, figure, index_figures, interval, label, plainly, say, span
from .indices import of_ahi, of_eri, of_hca
from .order import in_the_register, of_accidents, of_estimate, of_priority
from .parts import Part, part
from .records import RUNS_SHOWN, Records, Row
from .standing import actions, gaps
from .stock import in_law, stored_together


def explain(records: Records) -> list[Part]:
    makers = (
        _in_short,
        _improvement,
        of_priority,
        of_estimate,
        of_accidents,
        of_hca,
        of_ahi,
        of_eri,
        in_law,
        stored_together,
        _reach,
        _receptors,
        _trees,
        _wanted,
        _changes,
        _history,
        in_the_register,
        _issues,
    )
    return [each for each in (make(records) for make in makers) if each.lines or each.rows]


def _in_short(records: Records) -> Part:
    site, lacking = records.site, gaps(records.site, records.run["hca_break_high"])
    if site["priority_rank"] is None:
        return part("short", [say("not_ranked", status=site["status"], why=lacking[0])])
    likely, wanted = interval(site, "priority_rank"), records.tables["data_wanted"]
    lines = [
        say("ranked", rank=site["priority_rank"], count=records.run["ranked"], why=site["priority_reason"]),
        *actions(site),
        likely and f"{say('rank_drawn', ranks=likely)} {UNCERTAINTY_CAVEAT}",
        bool(lacking) and say("scores_lack", gaps=". ".join(lacking)),
        bool(wanted)
        and wanted[0]["leverage"] > 0
        and say("once_known", fact=wanted[0]["fact"], ranks=could_come(wanted[0])),
    ]
    return part("short", lines)


def _improvement(records: Records) -> Part:
    def line(row: Row) -> str:
        share = f"{row['reduction']:.0%}" if row["reduction"] >= 0.01 else say("under_1_pct")
        step = say(f"lowers_{row['figure']}", **row, share=share)
        if row["priority_after"] is not None and row["priority_after"] < records.site["priority_score"]:
            step += f" {say('priority_then', after=row['priority_after'])}"
        return say("alternative", step=step) if row["rank"] > 1 else step

    lines = list(map(line, records.tables["improvements"]))
    return part("improvement", lines or [records.site["ahi"] is not None and say("no_improvement")])


def _reach(records: Records) -> Part:
    def counts(row: Row) -> str:
        found = {
            name.removeprefix(COUNT_PREFIX): n for name, n in row.items() if name.startswith(COUNT_PREFIX)
        }
        return ", ".join(f"{layer} {count:,}" for layer, count in found.items() if count)

    rows = [
        [
            say(f"reach_{row['effect']}"),
            row["chemical"] or "",
            say("metres_or_more", metres=row["distance_m"])
            if row["distance_m"] and _open_ended(row)
            else amount(row["distance_m"], "m"),
            figure(row["people"], row["population_coverage"] == 1 and not _open_ended(row), places=0),
            counts(row),
        ]
        for row in records.tables["footprints"]
    ]
    return part("reach", [bool(rows) and f"{FOOTPRINT_CAVEAT} {say('plus_marks')}"], rows)


def _open_ended(footprint: Row) -> bool:
    return footprint["distance_or_more"] or not footprint["complete"]


def _receptors(records: Records) -> Part:
    def feature(row: Row, role: str) -> str:
        own = {name: row[f"{role}_{name}"] for name in ("layer", "feature", "name", "sensitivity")}
        if own["layer"] is None:
            return say("no_layer_at_all") * (role == "nearest")
        return say(
            "receptor" if own["name"] else "unnamed_receptor", **own, metres=round(row[f"{role}_distance_m"])
        )

    rows = []
    for row in records.tables["receptors"]:
        nearest, governing = feature(row, "nearest"), feature(row, "governing")
        rows.append(
            [label(row["kind"]).capitalize(), nearest, say("the_same") if governing == nearest else governing]
        )
    return part("receptors", [], rows)


def _trees(records: Records) -> Part:
    lines, rows = [], []
    for model in records.tables["tree_results"]:
        events = {
            row["event"]: row for row in records.tables["tree_events"] if row["model"] == model["model"]
        }
        top = events.get(model["top"], Row())["label"] or model["top"]
        basis = model["time_basis"] or say("no_time_basis")
        lines += [
            say("top_event", model=model["model"], top=top, probability=model["probability"], basis=basis),
            model["critical_path"] and say("critical_path", path=model["critical_path"]),
            model["cut_set"] and say("cut_set", events=model["cut_set"]),
        ]
        path = [events[name] for name in (model["critical_path"] or "").split(" > ") if name in events]
        rows += [[row["event"], row["label"] or "", amount(row["prior"]), row["basis"] or ""] for row in path]
    return part("trees", lines, rows)


def _wanted(records: Records) -> Part:
    rows = [
        [f"{row['rank']:,}", row["fact"], could_come(row), row["detail"] or ""]
        for row in records.tables["data_wanted"]
    ]
    return part("wanted", [], rows, 6)


def could_come(fact: Row) -> str:
    """For a row of `data_wanted`."""
    earliest, latest = fact["earliest_rank"], fact["latest_rank"]
    return span(f"{earliest:,}", f"{latest:,}") if latest else say("as_early_as", rank=earliest)


def _changes(records: Records) -> Part:
    by_reason: dict[str, list[str]] = {}
    for row in records.tables["changes"]:
        change = Change(*(row[name] for name in Change._fields))
        by_reason.setdefault(change.why, []).append(change.move)
    lines = [
        plainly(say("changed_because" if why else "changed", moves=moves, why=why))
        for why, moves in by_reason.items()
    ]
    unchanged = [say("site_unchanged")] * (len(records.tables["history"]) > 1)
    return part("changes", lines or unchanged)


def _history(records: Records) -> Part:
    runs = sorted(records.tables["history"], key=lambda row: row["run_id"], reverse=True)[:RUNS_SHOWN]
    rows = [
        [
            f"{row['published_at']:%Y-%m-%d %H:%M}",
            f"{row['priority_rank']:,}" if row["priority_rank"] else label(row["status"]),
            *index_figures(row | {"ahi_class": None}),
        ]
        for row in runs
    ]
    return part("history", [], rows * (len(rows) > 1))


def _issues(records: Records) -> Part:
    rows = [
        [
            row["severity"],
            say("file_row", **row) if row["file"] and row["row"] else row["file"] or "",
            row["message"],
        ]
        for row in records.tables["issues"]
        if row["severity"] != "info"
    ]
    return part("issues", [], rows, 6)
