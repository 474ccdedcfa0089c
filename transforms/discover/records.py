"""Tables of dated events at sites: accidents, told apart from inspections."""

import re

import pandas as pd

from ...expectations.inputs import ACCIDENTS, INSPECTIONS
from ...expectations.vocabularies import OUTCOME
from ...expectations.words import key
from .columns import A_VISIT, Columns, date_columns, is_number, mostly, place_columns
from .folder import Seen

FINDINGS = r"finding|violation|constat|infrac|mangel|verstoss|vi pham"
_AN_ACCIDENT = r"accident|incident|spill|unfall|unfalle|storfall|su co|tai nan"
_HARM = r"death|fatalit|injur|killed|nguoi chet"
_AN_OUTCOME = (
    r"result|outcome|verdict|conclusion|complian|conform|severity|\bsuites?\b|ergebnis|ket (qua|luan)"
)
_NOT_OF_THE_ROW = r"\b(last|latest|first|update|dernier|letzte|ultim|gan nhat)"
_FEW = 4


def _days(seen: Seen, words: str = "") -> list[str]:
    return [title for title in date_columns(seen) if title in seen.titled(words, _NOT_OF_THE_ROW)]


def _of_visits(seen: Seen) -> bool:
    return bool(re.search(f"{A_VISIT}|{FINDINGS}", seen.words))


def accident_columns(seen: Seen) -> Columns | None:
    known, days = seen.known(ACCIDENTS), _days(seen)
    day = next(iter(_days(seen, f"{_AN_ACCIDENT}|happened|xay ra")), None)
    # An inspector notes injuries too.
    harm = seen.titled(_HARM) and not _of_visits(seen) and not _days(seen, A_VISIT)
    if not day and (harm or re.search(_AN_ACCIDENT, seen.words)):
        day = known.get("happened_on") or next(iter(days), None)
    return known | {"happened_on": day} if day else None


def inspection_columns(seen: Seen) -> Columns | None:
    known, outcome = seen.known(INSPECTIONS), _outcome_column(seen)
    # A register may say when each site was visited, and is no record of visits for that.
    if place_columns(seen) is not None and not outcome and not _of_visits(seen):
        return None
    day = next(iter(_days(seen, A_VISIT)), None)
    if not day and (_of_visits(seen) or (outcome and _holds_outcomes(seen, outcome))):
        day = known.get("inspected_on") or next(iter(_days(seen)), None)
    if not day:
        return None
    worded = (
        title
        for title in seen.titled(
            rf"{FINDINGS}|observation|\b(theme|topic|subject)\b", r"\b(id|code|date|no)\b"
        )
        if title != outcome and mostly(seen, title, lambda value: len(value) > 3 and not is_number(value))
    )
    guessed = {"outcome": outcome, "findings": next(worded, None)}
    return {name: title for name, title in guessed.items() if title} | known | {"inspected_on": day}


def _holds_outcomes(seen: Seen, title: str) -> bool:
    return mostly(seen, title, lambda value: key(value) in OUTCOME.by_key, 0.5)


def _outcome_column(seen: Seen) -> str | None:
    """That in which a few words fill the most rows, our own words first."""

    def filled(title: str) -> int:
        return int(pd.Series(seen.columns[title]).value_counts().head(_FEW).sum())

    titled = seen.titled(_AN_OUTCOME, "date")
    options = [
        title
        for title in seen.columns
        if _holds_outcomes(seen, title)
        or (title in titled and 2 * filled(title) > pd.notna(seen.columns[title]).sum())
    ]
    best = max(
        options,
        key=lambda title: (title in titled, _holds_outcomes(seen, title), filled(title)),
        default=None,
    )
    return seen.known(INSPECTIONS).get("outcome") or best
