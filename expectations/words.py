"""How typed words are compared: without regard to case, accents, spacing or punctuation."""

import re
import unicodedata

_WORD = re.compile(r"[^\W_]+")
_RUN_TOGETHER = re.compile(r"(?<=[A-Za-z][a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_PLAIN = str.maketrans({"đ": "d", "%": " pct ", "$": " usd "})


def fold(text: str) -> str:
    """Lower-case words without accents, one space apart.

    >>> fold("  Rất_CAO "), fold("Nồng độ (%)"), fold("km²")
    ('rat cao', 'nong do pct', 'km2')
    """
    letters = unicodedata.normalize("NFKD", text).casefold().translate(_PLAIN)
    if not letters.isascii():
        letters = "".join(c for c in letters if unicodedata.category(c) not in ("Mn", "Cf"))
    return " ".join(_WORD.findall(letters))


def key(text: str) -> str:
    """The folded text without spaces.

    >>> key("A.1") == key("a 1")
    True
    """
    return fold(text).replace(" ", "")


def spaced(header: str) -> str:
    """With a space between words that are run together.

    >>> spaced("EPAFacilityID"), spaced("MaxAmountLbs"), spaced("kPa or mmHg")
    ('EPA Facility ID', 'Max Amount Lbs', 'kPa or mmHg')
    """
    return _RUN_TOGETHER.sub(" ", header)
