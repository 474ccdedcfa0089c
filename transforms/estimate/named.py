"""The substances that a cell of the register names. Commas part them, and stand within names too."""

import re

from ..chemicals.catalogue import Catalogue
from ..chemicals.identify import identify
from ..chemicals.names import only_qualifies
from ..read.cells import means_unknown

# Not within brackets, nor between the locants of "1,3-" or "N,N-".
_COMMA = r"(?<![\d'])(?<!\b[A-Z]),|,(?!\d|[A-Z]['-]|[A-Z],)"
_BETWEEN = re.compile(rf"(?:[;|•\n]|{_COMMA})(?![^\[(]*[\])])")


def names_in(cell: str, catalogue: Catalogue) -> list[str]:
    """
    >>> cell = "1,3-Butadiene, Acetic acid, glacial; Vinyl chloride [Ethene, chloro-],Chlorine"
    >>> names_in(cell, Catalogue())
    ['1,3-Butadiene', 'Acetic acid, glacial', 'Vinyl chloride [Ethene, chloro-]', 'Chlorine']
    """
    names: list[str] = []
    for piece in filter(None, map(str.strip, _BETWEEN.split(cell))):
        whole = f"{names[-1]}, {piece}" if names else ""
        goes_on = whole and (
            piece.endswith("-")
            or not re.search(r"[^\W\d]", piece)
            or only_qualifies(piece)
            or (catalogue.by_name(whole) and not identify(piece, None, catalogue).substance)
        )
        if goes_on:
            names[-1] = whole
        elif not means_unknown(piece) and piece.casefold() != "none":
            names.append(piece)
    return list(dict.fromkeys(names))
