"""A model's results on the terminal."""

import textwrap
from collections import Counter
from collections.abc import Sequence
from typing import Any

from ....transforms.trees.analysis import Report
from .layout import harmless, paragraph, table

_MOST_ROWS = 40


def _figure(value: Any, digits: int = 4) -> str:
    return "-" if value is None else value if isinstance(value, str) else f"{value:.{digits}g}"


def _section(title: str, names: Sequence[str], rows: list[list[Any]]) -> None:
    if rows:
        print(f"\n{paragraph(title)}\n\n{textwrap.indent(table(names, rows[:_MOST_ROWS]), '  ')}")
    if len(rows) > _MOST_ROWS:
        print(f"  and {len(rows) - _MOST_ROWS:,} more, which --json gives")


def _label(event: Report) -> str:
    return textwrap.shorten(event["label"], 44, placeholder="…")


def _path(path: Report | None) -> str:
    if path is None:
        return "none, so the cut set is the answer (a path passes only OR gates that are not certain)"
    return (
        f"{' > '.join(path['nodes'])} (entropy {path['entropy']:.3f}, probability"
        f" {_figure(path['probability'])})"
    )


def _cut_set(cut_set: Report) -> str:
    return " + ".join(cut_set["events"]) or "no event"


def print_report(report: Report) -> None:
    print(harmless(report["name"]) + (f"\n{paragraph(report['source'])}" if report["source"] else ""))
    if report["top"]:
        _print_top(report)
    events = report["events"]
    _section(
        "Cut sets, the most probable first",
        ["Probability", "Events"],
        [[_figure(found["probability"]), _cut_set(found)] for found in report["cut_sets"]],
    )
    _section(
        "Single paths",
        ["Entropy", "Probability", "Nodes"],
        [
            [f"{path['entropy']:.3f}", _figure(path["probability"]), " > ".join(path["nodes"])]
            for path in report["paths"]
        ],
    )
    _section(
        "Second window: barriers, in order",
        ["Node", "Label", "Fails"],
        [[name, _label(events[name]), _figure(events[name]["prior"])] for name in report["barriers"]],
    )
    _section(
        "Outcomes",
        ["Outcome", "Probability"],
        [[name, _figure(value)] for name, value in report["outcomes"].items()],
    )
    for start, sequences in report["sequences"].items():
        _section(
            f"Sequences of {start}",
            ["Sequence", "Probability"],
            [[name, _figure(value, 6)] for name, value in sequences.items()],
        )
    _section(
        "Bounds on the outcomes",
        ["Outcome", "At least", "At most"],
        [[name, *map(_figure, pair.values())] for name, pair in report.get("outcome_bounds", {}).items()],
    )
    _print_events(report)
    for variant in report["what_if"]:
        _print_variant(variant, report)
    _section(
        "HAZOP deviations that are not modelled", ["Deviation"], [[text] for text in report["not_modelled"]]
    )
    for position, note in enumerate(report["notes"]):
        print("\n" * (position == 0) + paragraph(note, "Note: "))


def _print_top(report: Report) -> None:
    label = report["events"].get(report["top"], {}).get("label")
    lines = {"Top event": report["top"] + (f": {label}" if label else "")}
    if report["bounds"]:
        lines["Bounds"] = (
            "at least {lower:.4g} and at most {upper:.4g} (bounds, not the exact probability)".format(
                **report["bounds"]
            )
        )
    else:
        lines["Probability"] = f"{_figure(report['probability'], 10)} (exact)"
        lines["Single path"] = _path(report["critical_path"])
    if report["cut_sets"]:
        first = report["cut_sets"][0]
        lines["Cut set"] = (
            f"{_cut_set(first)} (probability {_figure(first['probability'])}), the most probable of"
            f" {report['cut_set_count']:,} minimal ones"
        )
    elif "cut_sets" in report["left_out"]:
        lines["Cut set"] = "not known: past the budget (see the note)"
    lines["Gate by gate"] = (
        f"{_figure(report['gate_by_gate'], 10)} (for comparison: it is wrong where events are shared)"
    )
    print("\n" + "\n".join(paragraph(text, f"  {title:<14}") for title, text in lines.items()))


def _print_events(report: Report) -> None:
    given = ", ".join(name if happened else f"not {name}" for name, happened in report["given"].items())
    if report["bounds"] or not given:
        return
    basic = {name: event for name, event in report["events"].items() if event["kind"] == "basic"}
    places = Counter(event.get("rov_rank") for event in basic.values())
    measures = (
        "prior",
        "posterior",
        "rov",
        "birnbaum",
        "fussell_vesely",
        "risk_achievement_worth",
        "risk_reduction_worth",
    )
    rows = [
        [
            f"{event.get('rov_rank') or '-'}{'=' * (places[event.get('rov_rank')] > 1)}",
            name,
            _label(event),
            *(_figure(event.get(measure), 5) for measure in measures),
        ]
        for name, event in sorted(
            basic.items(),
            key=lambda item: (item[1].get("rov_rank") or len(basic), -(item[1]["posterior"] or 0)),
        )
    ]
    _section(
        f"Basic events by RoV, given {given} (= marks a tie)",
        ["#", "Event", "Label", "Prior", "Posterior", "RoV", "Birnbaum", "FV", "RAW", "RRW"],
        rows,
    )
    gates = [(name, event) for name, event in report["events"].items() if name not in basic]
    rows = [
        [name, _label(event), event["kind"], *(_figure(event[measure], 5) for measure in measures[:3])]
        for name, event in sorted(gates, key=lambda item: -(item[1]["posterior"] or 0))
    ]
    _section(f"Gates, given {given}", ["Gate", "Label", "Kind", "Prior", "Posterior", "RoV"], rows)


def _print_variant(variant: Report, report: Report) -> None:
    moves = [(report["top"], report["probability"], variant["probability"])]
    for start, sequences in variant["sequences"].items():
        moves += [
            (f"{start} to {name}", report["sequences"][start][name], value)
            for name, value in sequences.items()
        ]
    moves += [(name, report["outcomes"][name], value) for name, value in variant["outcomes"].items()]
    moves += [
        (f"{name} {_label(report['events'][name])}", *move.values())
        for name, move in variant["moved"].items()
    ]
    rows = [
        [
            name,
            _figure(before, 7),
            _figure(after, 7),
            _figure(after / before if before and after is not None else None, 3),
        ]
        for name, before, after in moves
    ]
    _section(f"What if: {variant['name']}", ["", "Before", "After", "Times"], rows)
    print(f"\n{paragraph(_path(variant['critical_path']), '  Single path   ')}")
    if variant["cut_set"]:
        print(
            paragraph(
                f"{_cut_set(variant['cut_set'])} (probability {_figure(variant['cut_set']['probability'])})",
                "  Cut set       ",
            )
        )
