"""The one place where a code is put into words. The words themselves are in `data/phrases/`."""

import math
import re
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from string import Formatter
from typing import Any

from ...data import phrases
from ...data.survey_guide import survey_guide
from ...expectations.results.history import CAUSES, WHAT
from ...expectations.vocabularies import AHI_CLASS, RATING, STATUS, TOLERABILITY

PHRASES: dict[str, Any] = tomllib.loads((files(phrases) / "en.toml").read_text(encoding="utf-8"))
_SEVERAL = (tuple, list)
_VOCABULARIES = (RATING, STATUS, AHI_CLASS, TOLERABILITY, WHAT)
_STORED = [*PHRASES["names"], *CAUSES, *(name for each in _VOCABULARIES for name in each.values)]
_NAMES = re.compile(rf"(?<![\w\[])({'|'.join(_STORED)})(?!\w)")


@dataclass(init=False, slots=True)
class Reason:
    """A reason, a doubt or a cause. A value may be another, or a tuple of them."""

    code: str
    values: dict[str, Any]

    def __init__(self, code: str, /, **values: Any) -> None:
        self.code, self.values = code, values

    def __hash__(self) -> int:
        return hash((self.code, *self.values.values()))


def say(code: str, /, **values: Any) -> str:
    """
    >>> say("of_chemical", chemical="{x}", why=Reason("lost_inventory", count=2))
    '{x}: 2 inventory rows are set aside'
    """
    return _said(code, values)


def _said(code: str, values: dict[str, Any]) -> str:
    if code == "first_few":
        texts, most = sorted(set(map(in_words, values["parts"]))), values["most"]
        more = [say("and_more", count=len(texts) - most)] if len(texts) > most else []
        code, values = "each", {"parts": [*texts[:most], *more]}
    if not isinstance(phrase := PHRASES[code], str):
        phrase = phrase["one" if values["count"] == 1 else "other"]
    return "".join(
        [text + _written(values[name], form) if name else text for text, name, form, _ in _parsed(phrase)]
    )


def in_words(reason: Reason | str) -> str:
    """Text, such as a user's own, stays as it is."""
    return _said(reason.code, reason.values) if isinstance(reason, Reason) else reason


@cache
def _parsed(phrase: str) -> list[Any]:
    return list(Formatter().parse(phrase))


def _written(value: Any, form: str) -> str:
    """The form of several values is what stands between them."""
    if form in _FORMS:
        return _FORMS[form](value)
    return form.join(map(in_words, value)) if isinstance(value, _SEVERAL) else format(in_words(value), form)


def label(value: str | None) -> str:
    """Of a listed value, or of a column."""
    return say("unknown") if value is None else PHRASES["names"].get(value) or value.replace("_", " ")


def plainly(text: str) -> str:
    """A stored change, with a label for each stored name.

    >>> plainly("hca_class low to high; others_moved: [ahi] d_water very_low to low")
    'HCA class low to high; others moved: [ahi] closeness to water very low to low'
    """
    return _NAMES.sub(lambda found: label(found[0]), text)


def amount(value: float | None, unit: str = "") -> str:
    """Three significant digits, or the whole number where that has more.

    >>> amount(1234.5, "m"), amount(0.012345), amount(0.00002), amount(None, "m")
    ('1,234 m', '0.0123', '2e-05', 'unknown')
    """
    if value is None:
        return say("unknown")
    return f"{value:{',.0f' if value >= 100 else '.3g'}} {unit}".rstrip()


def mass(kg: float) -> str:
    """
    >>> mass(18_000), mass(2_754_000), mass(12.345)
    ('18 t', '2,750 t', '12.3 kg')
    """
    size, unit = (kg / 1000, "t") if kg >= 1000 else (kg, "kg")
    return f"{float(f'{size:.3g}'):,.10g} {unit}"


def figure(value: float | None, complete: bool = True, rank: object = None, places: int | None = None) -> str:
    """An index and its class. A + marks one that may be higher.

    >>> figure(1234.5, False), figure(7.25, True, "high"), figure(0.0123), figure(None)
    ('1,234+', '7.2 high', '0.012', 'unknown')
    """
    if value is None or math.isnan(value):
        return say("unknown")
    # An ERI of 1 is a major accident, so nothing less is rounded up to it.
    value = min(value, 0.99) if value < 1 and places is None else value
    form = f",.{places or 0}f" if places is not None or value >= 100 else ".1f" if value >= 1 else ".2g"
    return f"{value:{form}}{'' if complete else '+'} {rank if isinstance(rank, str) else ''}".rstrip()


def score(value: float | None, band: object = None) -> str:
    """A priority score and its band.

    >>> score(1234.5, "very_high"), score(0.456), score(9e-7)
    ('1,234 very_high', '0.46', '0')
    """
    return figure(value and round(value, 2), True, band)


def index_figures(site: Any, *, verdict: bool = False) -> list[str]:
    """The HCA, AHI and ERI of a row with those columns. An AHI at its cap can be no higher."""
    return [
        figure(site["hca_rating"], True, site["hca_class"]),
        figure(site["ahi"], site["ahi_complete"] or site["ahi"] == 10, site["ahi_class"]),
        figure(site["eri"], site["eri_complete"], verdict and site["eri_tolerability"]),
    ]


def span(low: object, high: object) -> str:
    return str(low) if low == high else say("span", low=low, high=high)


def interval(site: Mapping[str, Any], column: str, form: str = ",") -> str:
    """From the 5th to the 95th percentile of a column of `screening`; empty if there were no draws."""
    low, high = site[f"{column}_p05"], site[f"{column}_p95"]
    return "" if low is None else span(format(low, form), format(high, form))


def chance(share: float) -> str:
    """Some draws are never all, or none.

    >>> chance(0.9995), chance(0.0005), chance(0.254), chance(1)
    ('over 99%', 'under 1%', '25%', '100%')
    """
    return (
        say("under_1_pct") if 0 < share < 0.01 else say("over_99_pct") if 0.99 < share < 1 else f"{share:.0%}"
    )


def _cell(value: object) -> str:
    if value is None or value != value:
        return say("blank")
    return f"{value:.6g}" if isinstance(value, float) else str(value)


_criteria = cache(lambda: survey_guide("en").criteria)
_FORMS: dict[str, Callable[[Any], str]] = {
    "amount": amount,
    "mass": mass,
    "score": score,
    "label": label,
    "cell": _cell,
    "sentence": lambda text: text.removesuffix(".") + ".",
    "code": lambda criterion: _criteria()[criterion].code,
    "title": lambda criterion: _criteria()[criterion].title.lower(),
}
"""Besides Python's own, such as `.1f`."""
