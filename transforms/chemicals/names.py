"""The spelling of chemical names and CAS numbers."""

import re

from ...expectations.words import key

_STRENGTH = re.compile(
    r"[\s,(]*(?<![\d.,>≥-])(?<![>≥] )(?:[<≤]=?\s*|\d+(?:[.,]\d+)?\s*%?\s*[-–]\s*)?"
    r"(\d+(?:[.,]\d+)?)\s*(?:wt\.?\s*)?%(?! or )(?:\s*(?:w/w|wt))?\s*\)?"
)
_AQUEOUS = re.compile(r"\(?\b(solution|aqueous|aq|dung dịch)\b\.?\)?", re.IGNORECASE)


def name_key(name: str) -> str:
    """What two spellings of one name share.

    >>> name_key("Sulphur  Dioxide") == name_key("sulfur dioxide")
    True
    """
    return key(name).replace("sulph", "sulf")


def without_alias(name: str) -> str:
    """Drop the bracketed second name that EPA's filings add.

    >>> without_alias("Propylene  [1-Propene]")
    'Propylene'
    """
    return re.sub(r"\s+\[.*", "", name)


def split_strength(name: str) -> tuple[str, float | None]:
    """Part a name from the percentage typed in it; of a range, the upper end.

    >>> split_strength("Ammonia (25%)"), split_strength("HCl 30-32,5%")
    (('Ammonia', 25.0), ('HCl', 32.5))
    >>> [split_strength(name)[1] for name in ("X 25 wt%", "X <10%", "X > 10%", "X (20% or more)")]
    [25.0, 10.0, None, None]
    """
    found = _STRENGTH.findall(name)
    strength = float(found[0].replace(",", ".")) if len(found) == 1 else 0
    if not 0 < strength <= 100:
        return name, None
    return _STRENGTH.sub(" ", name).strip(), strength


def without_solution(name: str) -> str:
    """Drop the words that call it a solution.

    >>> without_solution("Dung dịch NaOH"), without_solution("Ammonia (aq.)")
    ('NaOH', 'Ammonia')
    """
    return _AQUEOUS.sub("", name).strip()


def checked_cas(text: str) -> str | None:
    """A CAS number in its usual form, or None if it is not one or fails its check digit.

    >>> checked_cas("0007782505"), checked_cas("7782–50–5"), checked_cas("7782-50-6")
    ('7782-50-5', '7782-50-5', None)
    """
    found = re.fullmatch(
        r"(?:CAS\D{0,6})?0*([1-9][0-9]{1,6})[-‐-―− ]*([0-9]{2})[-‐-―− ]*([0-9])", text.strip(), re.IGNORECASE
    )
    if not found:
        return None
    digits = reversed(found[1] + found[2])
    total = sum(place * int(digit) for place, digit in enumerate(digits, start=1))
    return "-".join(found.groups()) if total % 10 == int(found[3]) else None


def cas_from_date(text: str) -> list[str]:
    """The valid CAS numbers that a spreadsheet would have turned into this date.

    >>> cas_from_date("7446-09-05"), cas_from_date("1/4/1975")
    (['7446-09-5'], ['75-01-4'])
    """
    found = re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)|(\d\d?)[-/.](\d\d?)[-/.](\d{4})", text)
    if not found:
        return []
    year = found[1] or found[6]
    pairs = [(found[2], found[3])] if found[1] else [(found[4], found[5]), (found[5], found[4])]
    years = [year, year[2:]] if year[:2] in ("19", "20") else [year]
    typed = (f"{y}-{int(month):02d}-{int(day)}" for y in years for month, day in pairs if int(day) < 10)
    return sorted({cas for option in typed if (cas := checked_cas(option))})
