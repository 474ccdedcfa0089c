"""What a workbook's sheet shows, beyond the values that it stores.

A cell that shows 25% stores 0.25, and one that shows 007 or 7 t stores 7. The library that reads the values
gives a blank for #DIV/0!, and says nothing of hidden rows or struck-through cells.
"""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np

from ....expectations.vocabularies import UNIT
from ....expectations.words import key
from ..dates import EPOCH_1900
from ..units import units_in
from .sheets import Merged

UNCALCULATED = "#FORMULA WITH NO SAVED VALUE"


class NumberFormat(NamedTuple):
    """What a format adds to the meaning of a number."""

    percentage: bool = False
    unit: str | None = None
    digits: int = 0
    """How many it pads a whole number to, with zeros."""

    def show(self, value: object) -> object:
        """
        >>> NumberFormat(percentage=True).show(0.25), NumberFormat(digits=3).show(7.0)
        ('25%', '007')
        """
        if isinstance(value, bool) or not isinstance(value, int | float):
            return value
        if self.percentage:
            return f"{value * 100:.12g}%"
        if self.unit:
            # Four decimals cannot be taken for thousands.
            return f"{np.format_float_positional(float(value), min_digits=4)} {self.unit}"
        return f"{int(value):0{self.digits}d}" if float(value).is_integer() else value


@cache
def number_format(code: str) -> NumberFormat | None:
    """From Excel's code for a format. None if it leaves a number's meaning as it is.

    >>> number_format('0.0" t"'), number_format("#,##0")
    (NumberFormat(percentage=False, unit='t', digits=0), None)
    """
    # A quoted or escaped % is only a label.
    symbols = re.sub(r'"[^"]*"|\\.', "", code)
    if "%" in symbols:
        return NumberFormat(percentage=True)
    if units := [label.strip() for label in re.findall(r'"([^"]*)"', code) if _is_unit(label)]:
        return NumberFormat(unit=units[0])
    return NumberFormat(digits=len(symbols)) if re.fullmatch("00+", symbols) else None


def _is_unit(label: str) -> bool:
    named = units_in(f"({label})")
    return key(label) in UNIT.by_key or any(unit.kind not in ("money", "angle") for unit in named)


@dataclass
class Appearance:
    """Rows and columns are numbered from 1, but from 0 in `merged`."""

    cells: dict[int, dict[int, NumberFormat | str]] = field(default_factory=lambda: defaultdict(dict))
    """By row and column, a number's format or the text of an error."""
    hidden_rows: list[int] = field(default_factory=list)
    struck_cells: list[tuple[int, int]] = field(default_factory=list)
    merged: Merged = field(default_factory=list)
    epoch: dt.date = EPOCH_1900

    def show(self, rows: Iterable[Sequence[object]]) -> Iterator[Sequence[object]]:
        """A sheet's rows of values, from its first, as their author saw them."""
        number = 0
        for number, row in enumerate(rows, start=1):
            yield self._shown(number, row) if number in self.cells else row
        # A formula that was never calculated may lie below the last value.
        for below in range(number + 1, max(self.cells, default=0) + 1):
            yield self._shown(below, ()) if below in self.cells else ()

    def _shown(self, number: int, values: Sequence[object]) -> list[object]:
        cells = self.cells[number]
        row = [*values, *[None] * (max(cells) - len(values))]
        for column, shown in cells.items():
            row[column - 1] = shown if isinstance(shown, str) else shown.show(row[column - 1])
        return row
