"""A model's trees as SVG: the top on the left, a row for each node, and the critical path marked."""

from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from ..words.plain_text import as_xml, xml_text
from .analysis import Report
from .structure import Structure

_MOST_ROWS, _MOST_ROWS_IN_ALL, _LONGEST_TEXT = 1500, 30_000, 80
_ROW, _INDENT, _MARGIN, _CHARACTER = 26, 34, 20, 7.2
_STYLE = """
text { font: 13px sans-serif; fill: #1a1a1a; dominant-baseline: central }
.heading { font-weight: bold; font-size: 15px } .quiet { fill: #5f6368 } .figure { text-anchor: end }
.gate { font-size: 9px; font-weight: bold; text-anchor: middle }
path { fill: none; stroke: #9aa0a6 } rect, circle { fill: #fff; stroke: #3c4043 }
path.critical { stroke: #c2410c; stroke-width: 3 }
rect.critical, circle.critical { stroke: #c2410c; stroke-width: 2.5 }
text.critical { font-weight: bold } circle.cut { fill: #1d4ed8 } rect.page { stroke: none }
"""


class _Row(NamedTuple):
    node: int
    depth: int
    parent: int | None
    repeated: bool
    critical: bool


def as_svg(structure: Structure, report: Report) -> bytes:
    assert structure.top is not None
    windows = [structure.top, *(structure.number[name] for name in structure.model.barriers)]
    through = min(
        (path for path in report["paths"] if path["nodes"][-1] == structure.nodes[windows[-1]].name),
        key=lambda path: path["entropy"],
        default=None,
    )
    steps = {
        pair
        for path in (report["critical_path"], through if len(windows) > 1 else None)
        if path
        for pair in pairwise(path["nodes"])
    }
    cut = set(report["cut_sets"][0]["events"]) if report["cut_sets"] else set()
    trees: list[list[_Row]] = []
    while len(trees) < len(windows) and sum(map(len, trees)) < _MOST_ROWS_IN_ALL:
        trees.append(_rows(structure, windows[len(trees)], steps))
    width = 260 + max(
        _MARGIN + _INDENT * row.depth + 30 + _CHARACTER * len(_caption(structure, row))
        for rows in trees
        for row in rows[:_MOST_ROWS]
    )
    width = round(max(width, 760))
    svg = Element("svg", xmlns="http://www.w3.org/2000/svg", role="img")
    SubElement(svg, "title").text = xml_text(f"Fault tree: {report['name']}")
    SubElement(svg, "style").text = _STYLE
    SubElement(svg, "rect", {"class": "page", "width": "100%", "height": "100%"})
    _text(svg, _MARGIN, _ROW, report["name"], "heading")
    legend = (
        "Orange: the most probable single path."
        if steps
        else "The paths are past the budget, and are not marked."
        if "probability" in report["left_out"]
        else "No single path reaches the top: one passes only OR gates."
    )
    _text(svg, _MARGIN, 2 * _ROW, legend + " Blue: the most probable minimal cut set." * bool(cut), "quiet")
    y = 2 * _ROW
    for window, rows in enumerate(trees):
        y += round(1.6 * _ROW)
        _text(
            svg,
            _MARGIN,
            y,
            f"Second window: barrier {window}" if window else "First window" if len(windows) > 1 else "",
            "heading",
        )
        for x, title in ((width - 120, "prior"), (width - _MARGIN, "posterior")):
            _text(svg, x, y, title, "quiet figure")
        _draw(svg, structure, report, rows[:_MOST_ROWS], y + _ROW, width, cut if not window else set())
        y += _ROW * len(rows[:_MOST_ROWS])
        if len(rows) > _MOST_ROWS:
            y += _ROW
            _text(
                svg,
                _MARGIN,
                y,
                f"{len(rows) - _MOST_ROWS:,} more rows are not drawn. Draw a branch with --top.",
                "quiet",
            )
    if len(trees) < len(windows):
        y += _ROW
        _text(
            svg,
            _MARGIN,
            y,
            f"{len(windows) - len(trees):,} more barriers are not drawn. Draw one with --top.",
            "quiet",
        )
    svg.attrib |= {"width": str(width), "height": str(y + _ROW), "viewBox": f"0 0 {width} {y + _ROW}"}
    return as_xml(svg)


def _rows(structure: Structure, root: int, steps: set[tuple[str, str]]) -> list[_Row]:
    """A shared gate is opened once. The critical input goes first, so that its path is never folded away."""
    rows: list[_Row] = []
    opened: set[int] = set()
    nodes = structure.nodes
    stack: list[tuple[int, int, int | None, bool]] = [
        (root, 0, None, any(end == nodes[root].name for _, end in steps))
    ]
    while stack:
        node, depth, parent, critical = stack.pop()
        rows.append(_Row(node, depth, parent, node in opened, critical))
        if node not in opened:
            opened.add(node)
            inputs = [structure.links.get(each, (each,))[0] for each in structure.logic.inputs(node)]
            marked = [
                (each, depth + 1, len(rows) - 1, critical and (nodes[each].name, nodes[node].name) in steps)
                for each in inputs
            ]
            stack += sorted(marked, key=lambda entry: not entry[3])[::-1]
    return rows


def _caption(structure: Structure, row: _Row) -> str:
    node = structure.nodes[row.node]
    text = f"{node.name}: {node.label}" if node.label else node.name
    return (
        text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 1] + "…"
    ) + " (as above)" * row.repeated


def _text(svg: Element, x: float, y: float, text: str, style: str = "") -> None:
    SubElement(svg, "text", {"x": f"{x:g}", "y": f"{y:g}", "class": style}).text = xml_text(text)


def _draw(
    svg: Element, structure: Structure, report: Report, rows: list[_Row], top: int, width: int, cut: set[str]
) -> None:
    def place(position: int) -> tuple[int, int]:
        return _MARGIN + 16 + _INDENT * rows[position].depth, top + _ROW * position

    for position, row in sorted(enumerate(rows), key=lambda entry: entry[1].critical):
        if row.parent is not None:
            (x0, y0), (x, y) = place(row.parent), place(position)
            SubElement(svg, "path", {"d": f"M{x0} {y0}V{y}H{x}", "class": "critical" * row.critical})
    for position, row in enumerate(rows):
        (x, y), node, style = place(position), structure.nodes[row.node], "critical" * row.critical
        kind = structure.model.nodes.get(node.name, node).kind
        if kind == "basic":
            SubElement(
                svg,
                "circle",
                {
                    "cx": str(x),
                    "cy": str(y),
                    "r": "7",
                    "class": f"{style} {'cut' * (node.name in cut)}".strip(),
                },
            )
        else:
            SubElement(
                svg,
                "rect",
                {"x": str(x - 17), "y": str(y - 9), "width": "34", "height": "18", "rx": "4", "class": style},
            )
            short = {
                "atleast": f"≥{node.minimum}",
                "noisy_or": "~OR",
                "house": "ON" if node.probability else "OFF",
            }
            _text(svg, x, y, short.get(kind, kind.upper()), "gate")
        _text(svg, x + 24, y, _caption(structure, row), style)
        event = report["events"].get(node.name, {})
        for right, value in ((width - 120, event.get("prior")), (width - _MARGIN, event.get("posterior"))):
            _text(svg, right, y, "" if value is None else f"{value:.3g}", "figure")
