"""The substances that a cell of the register names. Commas part them, and stand within names too."""

import re
from itertools import accumulate, pairwise

from ..chemicals.catalogue import Catalogue
from ..chemicals.identify import identify
from ..chemicals.names import only_qualifies
from ..read.cells import means_unknown

# Not between the locants of "1,3-" or "N,N-".
_BETWEEN = re.compile(r"[;|•\n]|(?<![\d'])(?<!\b[A-Z]),|,(?!\d|[A-Z]['-]|[A-Z],)")


def names_in(cell: str, catalogue: Catalogue) -> list[str]:
    """
    >>> cell = "1,3-Butadiene, Acetic acid, glacial; Vinyl chloride [Ethene, chloro-],Chlorine"
    >>> names_in(cell, Catalogue())
    ['1,3-Butadiene', 'Acetic acid, glacial', 'Vinyl chloride [Ethene, chloro-]', 'Chlorine']
    """
    names: list[str] = []
    for piece in filter(None, map(str.strip, _pieces(cell))):
        whole = f"{names[-1]}, {piece}" if names else ""
        goes_on = whole and (
            piece.partition("[")[0].strip().endswith("-")
            or not re.search(r"[^\W\d]", piece)
            or only_qualifies(piece)
            or (catalogue.by_name(whole) and not identify(piece, None, catalogue).substance)
        )
        if goes_on:
            names[-1] = whole
        elif not means_unknown(piece) and piece.casefold() != "none":
            names.append(piece)
    return list(dict.fromkeys(names))


def _pieces(cell: str) -> list[str]:
    """Nothing within brackets parts them, unless a bracket is left open."""
    depth = list(accumulate((letter in "([") - (letter in ")]") for letter in cell))
    cuts = [found.start() for found in _BETWEEN.finditer(cell) if depth[found.start()] <= 0 or depth[-1]]
    return [cell[start + 1 : end] for start, end in pairwise([-1, *cuts, len(cell)])]
