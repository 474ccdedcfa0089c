"""The words of the blank study and its workbook, in English. The catalogues translate them.

The levels of A.1, B.1 and C.1 follow Do et al. (2020), Table 2. The other seven guides are ours.
"""

import tomllib
from importlib.resources import files
from typing import Literal, NamedTuple


class CriterionGuide(NamedTuple):
    code: str
    title: str
    levels: list[str]
    """From very low risk to very high."""


class Guide(NamedTuple):
    study: str
    instructions: list[str]
    sheets: dict[str, str]
    headers: dict[str, str]
    notes: dict[str, str]
    words: dict[str, str]
    criteria: dict[str, CriterionGuide]

    def word(self, value: str) -> str:
        return self.words.get(value, value.replace("_", " "))


def survey_guide(language: Literal["en"] = "en") -> Guide:
    folder = files(__name__)
    written = tomllib.loads((folder / f"{language}.toml").read_text(encoding="utf-8"))
    criteria = {
        name: CriterionGuide(f"{name[0].upper()}.{name[1]}", **guide)
        for name, guide in written.pop("criteria").items()
    }
    return Guide(
        (folder / f"study.{language}.toml").read_text(encoding="utf-8"), criteria=criteria, **written
    )
