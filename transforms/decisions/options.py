"""Mitigation options, as a file or flags give them, and their combinations."""

from itertools import combinations
from math import comb
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from ...data.settings import Criterion, NotNegative, Positive, Section, Share
from ...engines.arrays import Bools
from ...expectations.vocabularies import RATING
from ...expectations.words import key
from ..study.toml_files import load_toml

OPTIONS_FILE = "whatif.toml"
BASE = "base"
MOST_OPTIONS = 40
_MOST_COMBINATIONS = 1024
_NOT_CHANGES = {"name", "description", "chemical", "scenario"}


class Option(Section):
    name: str = Field(min_length=1, description="A short name, for the table and the plot.")
    description: str = Field(default="", description="What would be done.")
    chemical: str | None = Field(default=None, description="Limits it to this substance's rows and releases.")
    scenario: str | None = Field(
        default=None, description="Limits what it does to releases to this `scenario_id` of the study."
    )
    stock_factor: NotNegative | None = Field(
        default=None, description="Multiplies the quantity held; 0 removes it."
    )
    dilute_to_pct: Annotated[float, Field(gt=0, lt=100, strict=True)] | None = Field(
        default=None, description="The same tank holds a solution in water of this strength."
    )
    substitute: str | None = Field(
        default=None, description="Another substance in its place, from the reference or `[chemicals]`."
    )
    bund_area_m2: Positive | None = Field(default=None, description="Puts each row in a bund of this area.")
    in_building: bool | None = Field(default=None, strict=True, description="Puts each row indoors, or out.")
    release_rate_factor: Positive | None = Field(
        default=None, description="Multiplies the rate of a spill to water; it lasts longer to match."
    )
    frequency_factor: NotNegative | None = Field(
        default=None, description="Multiplies a release's frequency."
    )
    frequency_per_year: NotNegative | None = Field(
        default=None, description="Sets it. Of several options together, the lowest holds."
    )
    warned_share: Share | None = Field(
        default=None, description="A warning keeps this share of an intake's consumers from the water."
    )
    recovery_years: Positive | None = Field(
        default=None, description="Restocking cuts any longer recovery time to this."
    )
    answers: dict[Criterion, str] = Field(default={}, description='Survey answers, as `{ c2 = "low" }`.')
    remove_events: list[str] = Field(
        default=[], description="Basic events of its fault trees that cannot happen."
    )

    @field_validator("answers")
    @classmethod
    def _ratings(cls, answers: dict[str, str]) -> dict[str, str]:
        if strange := [answer for answer in answers.values() if key(answer) not in RATING.by_key]:
            raise ValueError(f'"{strange[0]}" is not a rating. Use {", ".join(RATING.values)}')
        return {name: RATING.by_key[key(answer)] for name, answer in answers.items()}

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not self.model_dump(exclude=_NOT_CHANGES, exclude_defaults=True):
            raise ValueError("it changes nothing. Give it a change, such as stock_factor = 0.5")
        if None not in (self.frequency_factor, self.frequency_per_year):
            raise ValueError("give frequency_factor or frequency_per_year, not both")
        return self


class Options(Section):
    establishment_id: str | None = Field(
        default=None, description="The establishment, unless `--site` names it."
    )
    options: list[Option] = Field(min_length=1, max_length=MOST_OPTIONS)

    @field_validator("options")
    @classmethod
    def _distinct_names(cls, options: list[Option]) -> list[Option]:
        if len({BASE, *(option.name for option in options)}) <= len(options):
            raise ValueError(f'each option needs a name of its own, other than "{BASE}"')
        return options


def load_options(file: Path) -> Options:
    return load_toml(file, Options, "Give a file of options, or an option as a flag, such as --stock 0.5.")


def combine(rivals: Bools) -> Bools:
    """Which options each case takes: none, each alone, then ever more together while those are few enough.

    `rivals` says which pairs cannot go together. The last case takes all that it can.
    """
    count, cases = len(rivals), [()]
    for size in range(1, count + 1):
        if len(cases) + comb(count, size) > _MOST_COMBINATIONS:
            break
        cases += [case for case in combinations(range(count), size) if not rivals[np.ix_(case, case)].any()]
    everything: list[int] = []
    for option in range(count):
        if not rivals[option, everything].any():
            everything.append(option)
    cases += [] if tuple(everything) in cases else [tuple(everything)]
    return np.array([np.isin(np.arange(count), case) for case in cases])
