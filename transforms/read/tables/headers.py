"""Find a sheet's header, and which of its columns are the declared ones."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ....expectations.columns import Table
from ....expectations.vocabularies import AMBIGUOUS_UNITS, UNIT
from ....expectations.words import fold, key
from ..cells import text
from .sheets import Sheet

_ROWS_SEARCHED = 30
_FIRST_WILL_DO = ("product", "store", "legal_tier", "chemicals", "in_operation", "address")
_MAPPED, _DECLARED, _SYNONYM = range(3)


class Match(NamedTuple):
    name: str
    strength: int
    unit: str | None = None


@dataclass
class Header:
    first: int
    """The positions in the sheet of its first row, and of the first row under it."""
    end: int
    titles: list[str | None]
    positions: dict[str, int] = field(default_factory=dict)
    rivals: dict[str, list[int]] = field(default_factory=dict)
    """Declared columns that several of the sheet's could be."""
    unit: str | None = None
    """The unit that the quantity's header names."""
    remarks: list[str] = field(default_factory=list)
    """The text of the title rows and notes around the table."""


def unit_in(title: str) -> tuple[str, str | None]:
    """A header without the unit at its end, and that unit: "Quantity (kg)", "Quantity_lb"."""
    words = fold(title).split()
    for length in (2, 1):
        ending = "".join(words[-length:])
        if len(words) > length and (ending in UNIT.by_key or ending in AMBIGUOUS_UNITS):
            rest = re.sub(r" (in|units?|dvt|don vi( tinh)?)$", "", " ".join(words[:-length]))
            return rest.replace(" ", ""), UNIT.by_key.get(ending, ending)
    return "", None


class Matcher:
    """Knows the headers of one table: those that the study maps, the declared names, and their synonyms."""

    def __init__(self, table: Table, mapped: Mapping[str, str]) -> None:
        self.table = table
        self.mapped = mapped
        free = [column for column in table if column.name not in mapped]
        self.known = {
            key(other): Match(c.name, _SYNONYM) for c in free for other in c.synonyms.split(";") if other
        }
        self.known |= {key(column.name): Match(column.name, _DECLARED) for column in free}
        self.known |= {key(title): Match(name, _MAPPED) for name, title in mapped.items()}

    def match(self, title: str | None) -> Match | None:
        if not title:
            return None
        bare, unit = unit_in(title)
        if found := self.known.get(key(title)):
            return found._replace(unit=unit) if self.table[found.name].kind == "quantity" else found
        if (found := self.known.get(bare)) and self.table[found.name].kind == "quantity":
            return found._replace(unit=unit)
        if found and found.name == "container_size":
            return found
        # "A.1 Compliance with ...", but not "A.1 notes" beside it: a bare code is the stronger match.
        code = re.match(r"([abc]) ?([1-4]) (?![0-9])", fold(title))
        if code and (found := self.known.get(code[1] + code[2])):
            return found._replace(strength=_SYNONYM)
        # A remark in brackets may be a unit, so it is dropped only where a unit could not change the meaning.
        remark = re.fullmatch(r"(.+?)\s*[(\[](.*)[)\]]\W*", title, re.DOTALL)
        if remark and (found := self.known.get(key(remark[1]))):
            column = self.table[found.name]
            if key(remark[2]) == key(column.unit) or column.kind not in ("number", "integer", "quantity"):
                return found._replace(strength=max(found.strength, _SYNONYM))
        return None


def find_header(sheet: Sheet, matcher: Matcher) -> Header | None:
    """The one or two rows near the top that name the most declared columns; None if none names any."""
    rows = range(min(len(sheet.cells), 1 if sheet.form == "typed" else _ROWS_SEARCHED))
    candidates = [_one_row(sheet, row, matcher) for row in rows]
    candidates += [found for row in rows[:-1] if (found := _two_rows(sheet, row, matcher))]
    best = max(candidates, key=lambda header: len(header.positions) + bool(header.unit), default=None)
    return best if best and best.positions else None


def _one_row(sheet: Sheet, row: int, matcher: Matcher) -> Header:
    titles = [text(cell) for cell in sheet.cells[row]]
    return _assemble(Header(row, row + 1, titles), [matcher.match(title) for title in titles])


def _two_rows(sheet: Sheet, row: int, matcher: Matcher) -> Header | None:
    """A group's name above its columns' names, or a name above its unit."""
    apart = sheet.row_numbers[row + 1] > sheet.row_numbers[row] + 1
    if apart or not all(cell is None or isinstance(cell, str) for cell in sheet.cells[row + 1]):
        return None
    titles, matches = [], []
    key_names = matcher.table.names[:1] if matcher.table.columns[0].required else matcher.table.needs[0]
    for upper, lower in zip(map(text, sheet.cells[row]), map(text, sheet.cells[row + 1]), strict=True):
        both = " ".join(dict.fromkeys(part for part in (upper, lower) if part)) or None
        title = next((option for option in (both, lower, upper) if matcher.match(option)), both)
        found = matcher.match(title)
        # With a value under the key column's name, the second row is data.
        if (
            found
            and found.name in key_names
            and upper
            and lower not in (None, upper)
            and matcher.match(upper)
        ):
            return None
        titles.append(title)
        matches.append(found)
    return _assemble(Header(row, row + 2, titles), matches)


def _assemble(header: Header, matches: list[Match | None]) -> Header:
    by_name: dict[str, list[tuple[int, Match]]] = {}
    for position, found in enumerate(matches):
        if found:
            by_name.setdefault(found.name, []).append((position, found))
    for name, options in by_name.items():
        strongest = min(found.strength for _, found in options)
        options = [(position, found) for position, found in options if found.strength == strongest]
        header.positions[name], found = options[0]
        header.unit = found.unit or header.unit
        if len(options) > 1 and name not in _FIRST_WILL_DO:
            header.rivals[name] = [position for position, _ in options]
    return header
