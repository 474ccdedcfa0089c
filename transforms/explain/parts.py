"""An explanation is a list of parts. The terminal and the report's cards show the same ones."""

from collections.abc import Sequence
from typing import NamedTuple

from ..words.wording import phrases_of, say

MOST_ROWS = 12


class Part(NamedTuple):
    topic: str
    title: str
    lines: list[str]
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    of: int = 0
    """How many rows there are, of which those are the first."""


def part(
    topic: str,
    lines: Sequence[str | bool | None],
    rows: Sequence[Sequence[str]] = (),
    most: int = MOST_ROWS,
    title: str = "",
) -> Part:
    """A line that does not apply is None or False. The topic is the code of its title and header."""
    said = [line for line in lines if line and isinstance(line, str)]
    said += [say("first_rows", shown=most, count=len(rows))] * (len(rows) > most)
    return Part(topic, title or say(topic), said, phrases_of(f"{topic}_header"), rows[:most], len(rows))
