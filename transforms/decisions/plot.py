"""A comparison of options as a chart of frequency against ERI."""

import numpy as np

from ...data.settings import Eri
from ..publish.report.eri_chart import Dot, eri_chart
from ..words.wording import say
from .comparison import Comparison


def as_svg(comparison: Comparison, settings: Eri) -> bytes:
    table = comparison.table
    points = table[(table["governing_eri"] > 0) & (table["frequency_per_year"] > 0)]
    styles = np.select(
        [points["case"].isin(comparison.smallest[:1]), points["options"] == 0, points["options"] == 1],
        ["best", "base", "option"],
        "combination",
    )
    dots = [
        Dot(index, frequency, case, style, *((2.5, False) if style == "combination" else (6, True)))
        for index, frequency, case, style in zip(
            points["governing_eri"],
            points["frequency_per_year"],
            points["case"],
            styles.tolist(),
            strict=True,
        )
    ]
    dots.sort(key=lambda dot: (dot.labelled, dot.style != "option"))
    left_out = len(table) - len(points)
    notes = [say("cases_key"), *[say("cases_left_out", count=left_out)] * bool(left_out)]
    title = say("cases", site=comparison.name or comparison.site)
    return eri_chart(dots, settings, title, comparison.verdict, notes)
