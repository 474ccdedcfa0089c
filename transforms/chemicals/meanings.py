"""What a name means, as sites write it: the substance, its strength and its form."""

import math
import re
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from ...expectations.words import fold
from ..study.language import tr
from .catalogue import LISTED, LOOSE, TRADE, Catalogue, Named, reference_table
from .categories import least_threshold_kg
from .h_codes import MILD, parsed
from .names import form_in, only_qualifies, shortened, without_alias, without_fuel_grade
from .strengths import Strength, read_strength
from .vietnamese import in_english

_AMMONIUM_NITRATE = "6484-52-2"
"""It is sold by its nitrogen, which is 35% of the pure salt."""
_BRACKET = re.compile(r"(?!poly)(.+?)\s+[(\[](?![IV]+\)|\d?\+)(.+)[)\]]", re.IGNORECASE)
_AND = re.compile(r"\s*[/+&;]\s*|\s+(?:and|with|containing|và|chứa|-)\s+", re.IGNORECASE)
_SIZE = re.compile(
    r"[,(]?\s*\b\d[\d.,]*\s*(?:kg|lbs?|l|lít|lit(?:re|er)s?|m3)\b(?:\s*/\s*\w+)?\)?", re.IGNORECASE
)
_DENIED = re.compile(
    r"\b(?:free|without|non|khong|water based|waterborne|goc nuoc|son nuoc|remover|stripper|ion exchange)\b"
)


class Meaning(NamedTuple):
    named: Named | None = None
    pct: float | None = None
    form: str | None = None
    """`solution`, `liquid`, `solid` or `gas`, if it says."""
    formulated: bool = False
    remark: str | None = None
    """What of it was passed over."""


def read_name(name: str, catalogue: Catalogue, numbered: Named | None = None) -> Meaning:
    """`numbered` is what the CAS number beside it means."""
    short = without_alias(name)
    whole = catalogue.by_name(name) or catalogue.by_name(short)
    # A legal name holds a percentage that is a limit, not this stock's strength.
    if whole and not whole.own and whole.trust == LISTED:
        return Meaning(whole, form="liquid" if "lng" in fold(short).split() else form_in(short))

    def is_another(words: str, rest: str) -> bool:
        main, other = (
            _spelt(rest, catalogue) or numbered or _family(rest, catalogue),
            _spelt(words, catalogue),
        )
        return main is not None and (other is None or other.substance != main.substance)

    strength = read_strength(short, only_qualifies, is_another)
    bare, remark = _SIZE.sub(" ", strength.bare).strip(" ,-") or strength.bare, None
    form = strength.formulated_as or form_in(bare) or _form_by_carrier(strength, short, catalogue)
    found = whole or _spelt(bare, catalogue, TRADE if strength.formulated_as else LOOSE)
    if not found:
        found, remark = _by_parts(bare, catalogue)
    found = found or _family(bare, catalogue, form)
    if found and not found.own and form == "solid" and is_toxic_gas(found, catalogue):
        found = remark = None
    pct, other = strength.pct, "; ".join(each.said for each in strength.others)
    if found and {"anhydrous", "khan"} & set(fold(name).split()):
        found = found._replace(solution_pct=math.nan)
    if found and catalogue.value(found.substance, "kind") == "fuel":
        # A fuel's figure is its sulfur, its ethanol or its own parts.
        pct = pct if strength.carrier or (pct or 0) > 50 else None
        other = "; ".join(
            each.said for each in strength.others if _is_toxic(_spelt(each.name, catalogue), catalogue)
        )
    elif found and found.substance == _AMMONIUM_NITRATE and form != "solution" and 26 <= (pct or 0) <= 35:
        pct, other = None, f"{pct:g}%"
    elif found and not numbered and (worse := _worse_ingredient(found, strength, catalogue)):
        return Meaning(
            *worse,
            form,
            bool(strength.formulated_as),
            several_remark(catalogue.value(worse[0].substance, "name")),
        )
    if other:
        remark = tr(
            '"{other}" was taken to be of another ingredient, and was not counted. If it is the '
            "strength of this one, give concentration_pct; if it is hazardous, give it a row.",
            other=other,
        )
    elif pct and pct < 1 and not (strength.carrier or strength.formulated_as):
        remark = tr(
            "Only {pct:g}% of this was taken to be the substance. If the figure is of an additive, "
            "take it out of the name.",
            pct=pct,
        )
    return Meaning(found, pct, form, bool(strength.formulated_as), remark)


def _worse_ingredient(main: Named, strength: Strength, catalogue: Catalogue) -> tuple[Named, float] | None:
    """The one that the product holds the most of against its threshold, if that is not the first named."""
    shares = {named: each.pct for each in strength.others if (named := _spelt(each.name, catalogue))}
    own_pct = strength.pct or 100 - sum(shares.values())
    carrier = _spelt(strength.carrier.partition(" ")[2], catalogue)
    if carrier and catalogue.value(carrier.substance, "state") == "gas":
        shares[carrier] = 100 - own_pct

    def ratio(named: Named, pct: float) -> float:
        classes = catalogue.value(named.substance, "h_codes")
        return pct / least_threshold_kg(classes) if isinstance(classes, str) else 0

    telling = [each for each in shares.items() if each[1] >= 1 or _is_mild(main, catalogue)]
    worse = max(telling, key=lambda each: ratio(*each), default=None)
    return worse if worse and ratio(*worse) > ratio(main, own_pct) else None


def worst(ingredients: Iterable[Named], catalogue: Catalogue) -> Named:
    def hazard(named: Named) -> tuple[float, int]:
        classes = catalogue.value(named.substance, "h_codes")
        return (least_threshold_kg(classes), -len(parsed(classes))) if isinstance(classes, str) else (1e9, 0)

    return min(ingredients, key=hazard)


def is_toxic_gas(named: Named, catalogue: Catalogue) -> bool:
    gas = catalogue.value(named.substance, "state") == "gas"
    return bool(gas and not _is_mild(named, catalogue))


def _is_mild(named: Named, catalogue: Catalogue) -> bool:
    classes = catalogue.value(named.substance, "h_codes")
    return isinstance(classes, str) and set(parsed(classes)) <= MILD | {"H280", "H281"}


def _is_toxic(named: Named | None, catalogue: Catalogue) -> bool:
    return bool(named and catalogue.value(named.substance, "toxic") == 1)


def _form_by_carrier(strength: Strength, name: str, catalogue: Catalogue) -> str | None:
    """What is in a liquid, or is measured by the litre, is dissolved."""
    carrier = _spelt(strength.carrier.partition(" ")[2], catalogue)
    if carrier and catalogue.value(carrier.substance, "state") == "liquid":
        return "solution"
    return "liquid" if strength.pct and re.search(r"(?i)\d\s*g\s*/\s*l", name) else None


def _spelt(name: str, catalogue: Catalogue, most: int = LOOSE) -> Named | None:
    """The one substance that all of these words mean."""
    if not fold(name):
        return None
    spellings = shortened(name)
    for spelling in filter(None, spellings):
        if found := catalogue.by_name(spelling, most):
            return found
        # "Clorin" is a bleaching powder, and one letter from a gas.
        found = catalogue.by_name(in_english(spelling), LISTED)
        if found and (" " in spelling or not is_toxic_gas(found, catalogue)):
            return found
    fuel = catalogue.by_name(without_fuel_grade(spellings[-1]), LISTED)
    return fuel if fuel and catalogue.value(fuel.substance, "kind") in ("fuel", "blend") else None


def _by_parts(name: str, catalogue: Catalogue) -> tuple[Named | None, str | None]:
    """A second name in brackets, or a list of ingredients."""
    bracket = _BRACKET.fullmatch(name)
    parts = [part for part in (bracket.groups() if bracket else _AND.split(name)) if not only_qualifies(part)]
    if parts == [name] or _DENIED.search(fold(name)):
        return None, None
    meant = {part: _spelt(part, catalogue) or _by_parts(part, catalogue)[0] for part in parts}
    known = {named.substance: named for named in meant.values() if named}
    unread = [part for part, named in meant.items() if not named]
    if not known or (unread and not bracket):
        return None, None
    found = worst(known.values(), catalogue)
    called = catalogue.value(found.substance, "name")
    if unread and _is_mild(found, catalogue):
        return None, None
    if unread:
        return (
            found,
            tr(
                'This was read as {substance}; "{part}" was passed over. If that is wrong, give its CAS '
                "number.",
                substance=called,
                part=unread[0],
            ),
        )
    return found, several_remark(called) if len(known) > 1 else None


def several_remark(called: object) -> str:
    return tr(
        "This names several substances, and was counted once, as the most hazardous: {substance}. "
        "Give the product's h_codes, or a row for each ingredient.",
        substance=called,
    )


@cache
def _families() -> list[tuple[str, re.Pattern[str]]]:
    return [(key, re.compile(rf"\b(?:{words})\b")) for key, words in reference_table("families").to_numpy()]


def _family(name: str, catalogue: Catalogue, form: str | None = None) -> Named | None:
    words = fold(name)
    if _DENIED.search(words):
        return None
    fitting = (key for key, said in _families() if said.search(words))
    # A resin in pellets is not in solvent.
    key = next((key for key in fitting if not (form == "solid" and key in ("paints", "solvents"))), None)
    return Named(key, trust=TRADE) if key else None
