"""How typed words are compared: without regard to case, accents, spacing or punctuation."""

import re
import unicodedata

_WORD = re.compile(r"[^\W_]+")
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
