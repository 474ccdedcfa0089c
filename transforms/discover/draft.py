"""A study file in the making: what is sure, what is guessed, and what the user must choose."""

import json
import re
import textwrap
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ..words.plain_text import harmless

_HEAD = """\
# Written by hazscreen init. Look over each GUESS and CHOOSE, and then in this folder:
#
#     hazscreen check .     lists every problem
#     hazscreen run .       puts the results in out/
#
# Paths are relative to this file. To use a line that starts with "# ", take that away.
"""
_MARKS = {"sure": "", "guess": "GUESS: ", "choice": "CHOOSE: "}


class Setting(NamedTuple):
    key: str
    value: object
    state: Literal["sure", "guess", "choice"] = "sure"
    """A choice is written as a comment."""
    why: str = ""


@dataclass
class Section:
    heading: str
    source: str
    """The file, with its sheet or layer."""
    taken_for: str
    settings: list[Setting]
    unless: str = ""
    """Why all of it is written as a comment, if it is."""
    questions: list[str] = field(default_factory=list)
    """What a run would ask."""


@dataclass
class Draft:
    top: list[Setting] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)
    left: dict[str, str] = field(default_factory=dict)
    """The files that are not used, each with the reason."""

    def toml(self) -> str:
        parts = [_HEAD, _lines(self.top, commented=False)]
        for section in self.sections:
            off = bool(section.unless)
            said = f"CHOOSE: {section.unless}" if off else f"Taken for {section.taken_for}."
            notes = "".join(map(_comment, (said, *(f"CHOOSE: {each}" for each in section.questions))))
            parts.append(f"{notes}{'# ' * off}{section.heading}\n{_lines(section.settings, commented=off)}")
        if self.left:
            parts.append("".join(_comment(f"Left: {name}: {why}") for name, why in self.left.items()))
        return "\n".join(parts)


def written(value: object) -> str:
    """As TOML.

    >>> written({"name": 'The "A" works', "Report Year": ""})
    '{ name = "The \\\\"A\\\\" works", "Report Year" = "" }'
    """
    if isinstance(value, dict):
        keys = (name if re.fullmatch(r"[A-Za-z0-9_]+", name) else written(name) for name in value)
        pairs = zip(keys, map(written, value.values()), strict=True)
        return "{ " + ", ".join(map(" = ".join, pairs)) + " }"
    text = json.dumps(value, ensure_ascii=False)
    return re.sub("[\x7f-\x9f\u2028\u2029]", lambda found: f"\\u{ord(found[0]):04x}", text)


def _comment(text: str) -> str:
    """A header or a file's name may hold a line break."""
    plain = harmless(" ".join(text.split())).encode(errors="replace").decode()
    return (
        textwrap.fill(plain, 108, initial_indent="## ", subsequent_indent="## ", break_long_words=False)
        + "\n"
    )


def _lines(settings: list[Setting], *, commented: bool) -> str:
    return "".join(
        (_comment(_MARKS[state] + why) if why else "")
        + f"{'# ' * (commented or state == 'choice')}{key} = {written(value)}\n"
        for key, value, state, why in settings
    )
