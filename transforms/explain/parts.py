"""An explanation is a list of parts. The terminal and the report's cards show the same ones."""

from collections.abc import Sequence
from typing import NamedTuple

MOST_ROWS = 12


class Part(NamedTuple):
    topic: str
    title: str
    lines: list[str]
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()


def part(
    topic: str,
    title: str,
    lines: Sequence[str | bool | None],
    header: Sequence[str] = (),
    rows: Sequence[Sequence[str]] = (),
    most: int = MOST_ROWS,
) -> Part:
    """A line that does not apply is None or False."""
    said = [line for line in lines if line and isinstance(line, str)]
    said += [f"These are the first {most} of {len(rows):,}."] * (len(rows) > most)
    return Part(topic, title, said, header, rows[:most])
