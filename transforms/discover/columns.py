"""Which column is which, where its header is not one that a run knows."""

import re
from collections.abc import Callable, Container, Iterable
from copy import deepcopy

from ...expectations.inputs import ACCIDENTS, ESTABLISHMENTS, INVENTORY, SURVEY
from ...expectations.vocabularies import AMBIGUOUS_UNITS, LEGAL_TIER, OPERATING, UNIT
from ...expectations.words import key
from ..chemicals.identify import is_substance
from ..read.dates import read_date
from ..read.numbers import read_coordinate, read_number
from ..read.tables.header_units import names_codes
from ..read.tables.headers import Matcher
from ..read.tables.wide import chemical_columns, numbered_groups
from ..read.units import Named, units_in
from .folder import Seen

Columns = dict[str, str]
"""Headers by our names for them, known or guessed."""

_AMOUNT = (
    r"\b(quantit\w+|qty|amount|amt|stock|held|stored|inventory|mass|weight|menge|cantidad|luong|ton tru)\b"
)
_NOT_HELD = (
    r"releas|emi(ssion|tted)|waste|transfer|discharg|dispos|recycl|spill|\b(av[eg]|average|min|threshold|molecular"
    r"|annual|yearly|year|used|usage|produced|damage|containers?|size|days|units?|nguong)\b"
)
_AN_ACCIDENT = r"accident|incident|spill|unfall|su co|tai nan"
_NOT_THE_SITE = (
    r"\b(chem\w*|substance|owner|contact|county|city|state|parent|street|file|user|inspector|first|last)\b"
)
_SUBSTANCES_TRIED = 25


def mostly(
    seen: Seen, title: str, fits: Callable[[str], object], share: float = 0.8, most: int | None = None
) -> bool:
    values = seen.sample(title)[:most]
    return bool(values) and sum(bool(fits(value)) for value in values) >= share * len(values)


def is_number(value: str) -> bool:
    return (reading := read_number(value)).value(".") >= 0 and not reading.suffix


def _first(
    seen: Seen, titles: Iterable[str], fits: Callable[[str], object], share: float = 0.8
) -> str | None:
    return next((title for title in titles if mostly(seen, title, fits, share)), None)


def _among(words: Container[str]) -> Callable[[str], bool]:
    return lambda value: key(value) in words


def _with(known: Columns, **guesses: str | None) -> Columns:
    return {name: title for name, title in guesses.items() if title and title not in known.values()} | known


def place_columns(seen: Seen) -> Columns | None:
    """None if its rows have no place. A layer's geometry needs none."""
    known = seen.known(ESTABLISHMENTS)
    if seen.geometry is not None:
        return {}

    def axis(words: str, sides: str, most: float) -> str | None:
        return _first(
            seen, seen.titled(words), lambda value: abs(read_coordinate(value, sides).value(".")) <= most
        )

    options = (
        {"longitude": known.get("longitude"), "latitude": known.get("latitude")},
        {"x": known.get("x"), "y": known.get("y")},
        {"coordinates": known.get("coordinates")},
        {
            "longitude": axis(r"(lon|long|lng)\b|longitud", "EW", 360),
            "latitude": axis(r"lat\b|latitud", "NS", 90),
        },
        {
            "x": axis(r"\bx\b|xcoord|coordx|easting", "EW", 1e8),
            "y": axis(r"\by\b|ycoord|coordy|northing", "NS", 1e8),
        },
    )
    return next(
        ({name: title or "" for name, title in each.items()} for each in options if all(each.values())), None
    )


def register_columns(seen: Seen) -> Columns:
    def words(value: str) -> bool:
        return not is_number(value)

    name = seen.titled(
        r"\b(name|nom|ten|raison sociale|operator|company|facility|site|plant)$|^(ten|nom) ", _NOT_THE_SITE
    )
    sector = seen.titled(r"\b(naics|sic|naf|nace|isic|vsic|sector|industry|nganh)\b")
    status = seen.titled(r"\b(status|active|operating|trang thai)\b")
    return _with(
        seen.known(ESTABLISHMENTS) | (place_columns(seen) or {}),
        name=_first(seen, name, words),
        sector=_first(seen, sector, bool),
        address=_first(seen, seen.titled(r"\b(address|adresse)\b", r"mail|web|owner|contact"), words),
        legal_tier=_first(seen, seen.titled(r"\b(tier|seveso|comah)\b"), _among(LEGAL_TIER.by_key), 1),
        in_operation=_first(seen, status, lambda value: len(value) > 3 and key(value) in OPERATING.by_key, 1),
    )


def survey_columns(seen: Seen) -> Columns | None:
    known = seen.known(SURVEY)
    answers = set(known) & set(SURVEY.needs[0])
    return known if len(answers) > 2 or any("_" in name for name in answers) else None


def accident_columns(seen: Seen) -> Columns | None:
    known = seen.known(ACCIDENTS)
    dates = seen.titled(r"date|\bngay\b|\bwhen\b|\bon$|\bday$", r"\b(last|latest|first|update)")
    dates = [title for title in dates if mostly(seen, title, lambda value: any(read_date(value)[:2]))]
    named = [title for title in dates if title in seen.titled(f"{_AN_ACCIDENT}|happened|xay ra")]
    told = re.search(_AN_ACCIDENT, seen.words) or seen.titled(r"death|fatalit|injur|killed|nguoi chet")
    day = next(iter(named), None)
    if not day and told:
        day = known.get("happened_on") or next(iter(dates), None)
    return known | {"happened_on": day} if day else None


def inventory_columns(seen: Seen) -> Columns | None:
    known, matcher = seen.known(INVENTORY), Matcher(INVENTORY, {})
    assert seen.sheet
    if numbered_groups(deepcopy(seen.header_of(INVENTORY)), matcher).groups:
        return {}
    weighed = [title for title in seen.columns if any(map(_of_stock, units_in(title)))]
    amounts = [title for title in seen.titled("", _NOT_HELD) if title in (*seen.titled(_AMOUNT), *weighed)]
    # The most that is held, and exactly, where there is a choice.
    amounts.sort(
        key=lambda title: (
            names_codes(title),
            title not in seen.titled(r"max|lon nhat"),
            title not in weighed,
        )
    )
    best = _first(seen, amounts, lambda value: read_number(value, packed=True).value(".") >= 0, 0.5)
    quantity = known.get("quantity") or best
    if quantity or {"container_size", "quantity_code"} & set(known):
        found = _with(
            known,
            quantity=quantity,
            chemical=None if "chemical" in known else _chemical_column(seen),
            cas=_first(seen, seen.columns, lambda value: re.fullmatch(r"\d{2,9}-\d\d-\d", value), 0.6),
            unit=_first(
                seen, seen.columns, _among({*UNIT.by_key, *AMBIGUOUS_UNITS} - {"g", "l", "t", "mt", "ta"})
            ),
        )
        if set(INVENTORY.needs[0]) & set(found):
            return found
    header = deepcopy(seen.header_of(INVENTORY))
    header.positions.setdefault("establishment_id", 0)
    groups = chemical_columns(seen.sheet, header, matcher, is_substance).groups
    return {} if len(groups) > 1 or any(group.unit for group in groups) else None


def _of_stock(unit: Named) -> bool:
    """A lone "t" or "l" at a header's end may be anything."""
    return unit.kind in ("mass", "volume") and (unit.sure or len(unit.words[0]) > 1)


def _chemical_column(seen: Seen) -> str | None:
    def named(value: str) -> bool:
        return len(value) > 2 and not re.fullmatch(r"[\W\d]*", value) and is_substance(value)

    likely = seen.titled(r"chem|substance|material|product|stoff|hoa chat", r"\b(id|code|cas)\b")
    options = [*((title, 0.1) for title in likely), *((title, 0.5) for title in seen.columns)]
    return next(
        (title for title, share in options if mostly(seen, title, named, share, _SUBSTANCES_TRIED)), None
    )
