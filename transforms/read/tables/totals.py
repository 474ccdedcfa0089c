"""Rows that add up the rows above them."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from functools import cache

import numpy as np
import pandas as pd

from ....expectations.columns import NUMERIC, Table
from ....expectations.words import fold
from ..cells import each, text
from ..numbers import read_number
from .headers import Header

_DIGIT = re.compile("[0-9]")
_WORDS = (
    r"(?:grand |sub ?|sous )?totals?(?: general)?|sum|tong(?: cong| so)?|cong|totale|totaal|totaux"
    r"|(?:gesamt|zwischen)?summe|(?:ins)?gesamt|合计|总计|合計"
)
_SUMMARIES = r"average|moyenne|mittelwert|count|anzahl|number of [a-z]+"
_TOTAL = re.compile(f"{_WORDS}|{_SUMMARIES}")
_NEAR_TOTAL = re.compile(rf"(?:{_WORDS})\b.*|.* (?:sub ?)?total|all(?: \w+)?|{_SUMMARIES}")
_COUNTED = re.compile(r"([^\d:(]+)[:(]\s*\d[^:(]*")
_MIGHT_BE = re.compile(r"(?i)tota|sum|ng|all|gesamt|aver|moyenne|mittel|count|anzahl|number|[计計]")
_OF_ALL = re.compile(r"|(for |of )?(site|facility|establishment|co so|all( \w+)?)")
_MOST_SUMMED = 300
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
        # "Total Petrochemicals" with a place of its own is a site, whatever its ID.
        words += [at for at in labels if at != key and places and not _names_a_sum(cells[at], ())]
        if not labels:
            total = 0 < len(numbers) == len(filled) and all(sums(row, at) for at in numbers)
        elif words and (set(words) - set(labels) or set(places) & set(filled)):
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


def _names_a_sum(cell: object, of: Iterable[object]) -> bool:
    """Such as "Site total", "All tanks", or the word beside one `of` these."""
    if not _is_label(cell):
        return False
    rest = " ".join(re.sub(rf"\b({_WORDS})\b", "", fold(str(cell))).split())
    return bool(_OF_ALL.fullmatch(rest)) or rest in {fold(text(each) or "") for each in of}


def subtotal_rows(body: np.ndarray, header: Header) -> list[int]:
    """An inventory's rows that are labelled as a sum, and are that of their site's rows just above."""
    site, amount = header.positions.get("establishment_id"), header.positions.get("quantity")
    if site is None or amount is None:
        return []
    # Only what is typed under a known heading, or is the last before the amount, labels a row.
    worded = {header.positions.get(name) for name in ("chemical", "product", "store")} | {amount - 1}
    labels: dict[int, list[int]] = {}
    for at in sorted(at for at in worded if at is not None and at >= 0 and at != site):
        for row in np.flatnonzero(each(body[:, at], _is_label).astype(bool)).tolist():
            labels.setdefault(row, []).append(at)
    found: dict[int, None] = {}
    for row, positions in labels.items():
        own = body[row, site]
        if not row or not any(_names_a_sum(body[row, at], (body[row - 1, at], own)) for at in positions):
            continue
        stated, total = _number(body[row, amount]), 0.0
        for above in range(row - 1, max(row - _MOST_SUMMED, 0) - 1, -1):
            if own is not None and body[above, site] not in (None, own):
                break
            # Rows with the same label are no parts of each other.
            if above not in found and any(body[above, at] != body[row, at] for at in positions):
                total += np.nan_to_num(_number(body[above, amount]))
            if total >= stated * 0.999:
                break
        if stated > 0 and math.isclose(total, stated, rel_tol=1e-3):
            found[row] = None
    return list(found)
