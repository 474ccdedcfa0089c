"""What each rating of the ten criteria means, for inspectors, in English and Vietnamese.

The levels of A.1, B.1 and C.1 follow Do et al. (2020), Table 2. The other seven guides are ours.
"""

import tomllib
from importlib.resources import files
from typing import Literal, NamedTuple

Language = Literal["en", "vi"]


class CriterionGuide(NamedTuple):
    code: str
    title: str
    levels: list[str]
    """From very low risk to very high."""


class Guide(NamedTuple):
    criteria: dict[str, CriterionGuide]


def survey_guide(language: Language) -> Guide:
    written = tomllib.loads((files(__name__) / f"{language}.toml").read_text(encoding="utf-8"))
    return Guide(
        {
            name: CriterionGuide(f"{name[0].upper()}.{name[1]}", **guide)
            for name, guide in written["criteria"].items()
        }
    )
