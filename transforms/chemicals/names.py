"""The spelling of chemical names and CAS numbers."""

import re

from ...expectations.words import key

_STRENGTH = re.compile(r"[\s,(]*(?<![\d.,<>≤≥-])(?:\d+(?:[.,]\d+)?\s*%?\s*[-–]\s*)?(\d+(?:[.,]\d+)?)\s*%(?:\s*w/w)?\s*\)?")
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

    >>> split_strength("Ammonia solution (25%)"), split_strength("HCl 30-32,5%")
    (('Ammonia', 25.0), ('HCl', 32.5))
    """
    found = _STRENGTH.findall(name)
    strength = float(found[0].replace(",", ".")) if len(found) == 1 else 0
    if not 0 < strength <= 100:
        return name, None
    return _AQUEOUS.sub("", _STRENGTH.sub(" ", name)).strip(), strength


def checked_cas(text: str) -> str | None:
    """A CAS number in its usual form, or None if it is not one or fails its check digit.

    >>> checked_cas("0007782505"), checked_cas("7782–50–5"), checked_cas("7782-50-6")
    ('7782-50-5', '7782-50-5', None)
    """
    found = re.fullmatch(r"(?:CAS\D{0,6})?0*([1-9][0-9]{1,6})[-‐-―− ]*([0-9]{2})[-‐-―− ]*([0-9])", text.strip(), re.IGNORECASE)
    if not found:
        return None
    digits = reversed(found[1] + found[2])
    total = sum(place * int(digit) for place, digit in enumerate(digits, start=1))
    return "-".join(found.groups()) if total % 10 == int(found[3]) else None
