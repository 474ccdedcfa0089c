"""Rows that add up the rows above them."""

import math
import re
from collections import Counter
from functools import cache

import numpy as np
import pandas as pd

from ....expectations.columns import NUMERIC, Table
from ....expectations.words import fold
from ..cells import each
from ..numbers import read_number
from .headers import Header

_DIGIT = re.compile("[0-9]")
_WORDS = r"(?:grand |sub ?)?totals?|sum|tong(?: cong| so)?|cong"
_TOTAL = re.compile(_WORDS)
_NEAR_TOTAL = re.compile(rf"(?:{_WORDS})\b.*|.* (?:sub ?)?total|all(?: \w+)?")
_COUNTED = re.compile(r"([^\d:(]+)[:(]\s*\d[^:(]*")
_MIGHT_BE = re.compile(r"(?i)total|sum|ng|all")
_A_COUNT = re.compile(r"\d+(?: [^\W\d]+){0,2}|-+")


def is_total(cell: object) -> bool:
    could_be = isinstance(cell, str) and len(cell) < 20 and not _DIGIT.search(cell)
    return could_be and bool(_TOTAL.fullmatch(fold(str(cell))))


def _number(cell: object) -> float:
    reading = read_number(cell)
    return math.nan if reading.suffix else reading.value(".")


def summing_rows(body: np.ndarray, header: Header, table: Table, key: int, suspects: np.ndarray) -> list[int]:
    """Among the `suspects`. A firm can be called Total, so the word alone is enough only in place of an ID.

    Elsewhere, and in a longer label, the row must also be the sum of those above.
    """
    places = [at for name, at in header.positions.items() if table[name].kind == "coordinate"]
    worded = [at for name, at in header.positions.items() if table[name].kind not in NUMERIC]
    found, counted = [], Counter[int]()

    @cache
    def running(position: int) -> np.ndarray:
        return np.append(0, np.nancumsum(each(body[:, position], _number).astype(float)))

    def sums(row: int, position: int) -> bool:
        """Of all above it, or of those since the last total."""
        value, above, start = _number(body[row, position]), running(position), found[-1] + 1 if found else 0
        options = (above[row] - counted[position], above[row] - above[start])
        return row > 1 and value != 0 and any(math.isclose(value, each, rel_tol=1e-3) for each in options)

    for row in suspects.tolist():
        cells = body[row]
        labels = [at for at in dict.fromkeys((key, *worded, 0)) if _is_label(cells[at])]
        if not labels and cells[key] is not None:
            continue
        filled = np.flatnonzero(pd.notna(cells)).tolist()
        numbers = [at for at in filled if not math.isnan(_number(cells[at]))]
        words = [
            at
            for at in worded
            if at in filled and at not in labels and not _A_COUNT.fullmatch(str(cells[at]))
        ]
        if not labels:
            total = 0 < len(numbers) == len(filled) and all(sums(row, at) for at in numbers)
        elif words:
            total = any(sums(row, at) for at in places)
        else:
            telling = [at for at in places if at in filled] or [at for at in numbers if at != key]
            counts = _COUNTED.fullmatch(str(cells[key]))
            total = is_total(counts[1] if counts else cells[key]) or any(sums(row, at) for at in telling)
        if total:
            found.append(row)
            counted.update({at: _number(cells[at]) for at in numbers})  # pyright: ignore[reportArgumentType]
    return found


def _is_label(cell: object) -> bool:
    return isinstance(cell, str) and bool(_MIGHT_BE.search(cell) and _NEAR_TOTAL.fullmatch(fold(cell)))
