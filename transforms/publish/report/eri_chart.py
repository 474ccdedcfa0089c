"""Frequency against ERI as SVG, with the lines of tolerability."""

import math
from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from ....data.settings import Eri
from ....engines import eri
from ...study.language import tr, written
from ...words.plain_text import as_xml, xml_text

_WIDTH, _HEIGHT = 900, 640
_LEFT, _RIGHT, _TOP, _BOTTOM = 84, 870, 70, 540
_CHARACTER, _LINE, _LONGEST_LABEL = 7.2, 16, 36
_STYLE = """
text { font: 13px sans-serif; fill: #1a1a1a; dominant-baseline: central }
.heading { font-weight: bold; font-size: 16px } .quiet { fill: #5f6368 } .middle { text-anchor: middle }
.end { text-anchor: end } .region { font-weight: bold; fill: #5f6368 } text.best { font-weight: bold }
.page { fill: #fff } .intolerable { fill: #fbdcd0 } .alarp { fill: #fdf4d7 }
.acceptable { fill: #dcebf7 }
.grid { stroke: #0000001a } .leader { stroke: #5f6368 }
.limit { fill: none; stroke: #3c4043; stroke-width: 1.5 }
circle { stroke: #fff } circle.base { fill: #1a1a1a } circle.option { fill: #0072b2 }
circle.assumed { fill: #fff; stroke: #0072b2; stroke-width: 1.5 }
circle.best { fill: #d55e00 } circle.combination { fill: #5f636866; stroke: none }
"""


class _Axes:
    """Whole decades that hold the points and some of each line."""

    def __init__(self, index: list[float], frequency: list[float], settings: Eri) -> None:
        def decades(values: list[float]) -> tuple[int, int]:
            return math.floor(math.log10(min(values)) - 0.1), math.ceil(math.log10(max(values)) + 0.1)

        self.x = decades([1.0, *index])
        self.y = decades([settings.intolerable_per_year, settings.acceptable_per_year, *frequency])

    def at(self, index: float, frequency: float) -> tuple[float, float]:
        across = (math.log10(index) - self.x[0]) / (self.x[1] - self.x[0])
        up = (math.log10(frequency) - self.y[0]) / (self.y[1] - self.y[0])
        return _LEFT + across * (_RIGHT - _LEFT), _BOTTOM - up * (_BOTTOM - _TOP)


def _add(parent: Element, tag: str, style: str, text: str | None = None, **numbers: float | str) -> Element:
    values = {name: value if isinstance(value, str) else f"{value:.1f}" for name, value in numbers.items()}
    element = SubElement(parent, tag, {"class": style, **values})
    element.text = text and xml_text(text)
    return element


class Dot(NamedTuple):
    eri: float
    frequency_per_year: float
    name: str
    style: str
    radius: float
    labelled: bool


def eri_chart(dots: Sequence[Dot], settings: Eri, title: str, subtitle: str, notes: Sequence[str]) -> bytes:
    """Later dots are drawn over earlier ones."""
    axes = _Axes([dot.eri for dot in dots], [dot.frequency_per_year for dot in dots], settings)
    size = {"width": str(_WIDTH), "height": str(_HEIGHT), "viewBox": f"0 0 {_WIDTH} {_HEIGHT}"}
    svg = Element("svg", {"xmlns": "http://www.w3.org/2000/svg", "role": "img", **size})
    SubElement(svg, "title").text = xml_text(title[:90])
    SubElement(svg, "style").text = _STYLE
    _add(svg, "rect", "page", width=_WIDTH, height=_HEIGHT)
    _add(svg, "text", "heading", title[:90], x=_LEFT, y=24)
    _add(svg, "text", "quiet", subtitle[:125], x=_LEFT, y=48)
    _draw_regions(svg, axes, settings)
    _draw_axes(svg, axes)
    _draw_dots(svg, axes, dots)
    for line, note in enumerate(notes):
        _add(svg, "text", "quiet", note, x=_LEFT, y=_BOTTOM + 66 + 18 * line)
    return as_xml(svg)


def _draw_regions(svg: Element, axes: _Axes, settings: Eri) -> None:
    width, height = _RIGHT - _LEFT, _BOTTOM - _TOP
    frame = _add(
        svg,
        "svg",
        "frame",
        x=_LEFT,
        y=_TOP,
        width=width,
        height=height,
        viewBox=f"{_LEFT} {_TOP} {width} {height}",
    )
    _add(frame, "rect", "intolerable", x=_LEFT, y=_TOP, width=width, height=height)
    indices = 10.0 ** np.arange(axes.x[0], axes.x[1] + 1)
    for style, limit in (
        ("alarp", settings.intolerable_per_year),
        ("acceptable", settings.acceptable_per_year),
    ):
        corners = map(axes.at, indices, limit / eri.risk(1.0, indices, settings.lines))
        line = " ".join(f"{x:.1f},{y:.1f}" for x, y in corners)
        _add(frame, "polygon", style, points=f"{line} {_RIGHT},{100 * _HEIGHT} {_LEFT},{100 * _HEIGHT}")
        _add(frame, "polyline", "limit", points=line)
    between = math.sqrt(settings.intolerable_per_year * settings.acceptable_per_year)
    index = 10 ** (axes.x[0] + 0.06 * (axes.x[1] - axes.x[0]))
    x, y = axes.at(index, between / float(eri.risk(1.0, index, settings.lines)))
    _add(frame, "text", "region middle", "ALARP", x=x, y=y)
    _add(frame, "text", "region end", tr("Intolerable"), x=_RIGHT - 10, y=_TOP + 14)
    _add(frame, "text", "region", tr("Broadly acceptable"), x=_LEFT + 10, y=_BOTTOM - 14)


def _draw_axes(svg: Element, axes: _Axes) -> None:
    def power(exponent: int) -> str:
        raised = str(exponent).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
        return written(10.0**exponent, ",g") if -2 <= exponent <= 4 else f"10{raised}"

    for exponent in range(axes.x[0], axes.x[1] + 1, 1 + (axes.x[1] - axes.x[0]) // 16):
        x, _ = axes.at(10.0**exponent, 1)
        _add(svg, "line", "grid", x1=x, x2=x, y1=_TOP, y2=_BOTTOM)
        _add(svg, "text", "middle", power(exponent), x=x, y=_BOTTOM + 16)
    for exponent in range(axes.y[0], axes.y[1] + 1):
        _, y = axes.at(1, 10.0**exponent)
        _add(svg, "line", "grid", x1=_LEFT, x2=_RIGHT, y1=y, y2=y)
        _add(svg, "text", "end", power(exponent), x=_LEFT - 8, y=y)
    _add(svg, "text", "middle", tr("Environmental Risk Index"), x=(_LEFT + _RIGHT) / 2, y=_BOTTOM + 40)
    upright = f"translate(22 {(_TOP + _BOTTOM) / 2}) rotate(-90)"
    _add(svg, "text", "middle", tr("Frequency of this ERI or more, a year"), transform=upright)


def _draw_dots(svg: Element, axes: _Axes, dots: Sequence[Dot]) -> None:
    places = [axes.at(dot.eri, dot.frequency_per_year) for dot in dots]
    taken = [(x - 6, y, 12.0) for (x, y), dot in zip(places, dots, strict=True) if dot.labelled]
    for (x, y), dot in zip(places, dots, strict=True):
        SubElement(_add(svg, "circle", dot.style, cx=x, cy=y, r=dot.radius), "title").text = xml_text(
            dot.name
        )
        if dot.labelled:
            label = dot.name if len(dot.name) <= _LONGEST_LABEL else dot.name[: _LONGEST_LABEL - 1] + "…"
            left, level = _free_place(x, y, _CHARACTER * len(label), taken)
            ends = {"y1": y + math.copysign(6, level - y), "y2": level - math.copysign(7, level - y)}
            _add(svg, "line", "leader", None, x1=x, x2=x, **ends)
            _add(svg, "text", dot.style, label, x=left, y=level)


def _free_place(
    x: float, y: float, width: float, taken: list[tuple[float, float, float]]
) -> tuple[float, float]:
    """The nearest line above or below a point where its label covers nothing. It is then taken."""
    left = min(max(x - width / 2, _LEFT), _WIDTH - width - 4)
    levels = [y + sign * (4 + _LINE * step) for step in range(1, 30) for sign in (-1, 1)]
    level = next(
        (
            level
            for level in levels
            if _TOP < level < _BOTTOM
            and not any(
                abs(level - at) < _LINE - 1 and left < start + size + 4 and start < left + width + 4
                for start, at, size in taken
            )
        ),
        levels[0],
    )
    taken.append((left, level, width))
    return left, level
