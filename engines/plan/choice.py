"""Which visits a period needs, and in which order a budget is spent on them."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints, spread
from .calendar import Calendar, by_interval


class Claim(IntEnum):
    """A visit's claim on the budget, the strongest first."""

    LEGAL = 0
    FOLLOW_UP = 1
    OVERDUE = 2
    DUE = 3
    SPARE = 4


class Needs(NamedTuple):
    """For each site. Days are a Calendar's: -1 is past, and its `size` is none in the period."""

    due: Ints
    legal_due: Ints
    months: Ints
    """Its interval, which is never longer than the law's; 0 for none."""
    legal_months: Ints
    not_before: Ints
    """A visit sooner than this would follow the last too closely. It yields to a date that is due."""
    follow_up: Bools
    """It has a serious finding or an accident that no visit has followed."""
    on_record: Bools
    """Its last visit is known, so a date that is past was truly missed."""
    score: Floats
    band: Ints
    spare_order: Floats
    """Within a band, the lowest has a spare visit first; NaN for a site that is to have none."""


class Queue(NamedTuple):
    """One row a visit, in the order that a budget is spent. A site's own are in order of time."""

    site: Ints
    number: Ints
    """0 for a site's first."""
    claim: Ints

    @property
    def needed(self) -> int:
        return int((self.claim < Claim.SPARE).sum())

    def first(self, count: int) -> "Queue":
        return Queue(*(column[:count] for column in self))


def visits_needed(needs: Needs, calendar: Calendar) -> tuple[Ints, Ints]:
    """For each site: by the law alone, and by its interval too."""
    legal = by_interval(calendar.visits_from, needs.legal_months, np.maximum(needs.legal_due, 0))
    own = by_interval(calendar.visits_from, needs.months, np.maximum(needs.due, 0))
    return legal, np.maximum(legal, own)


def queue_visits(needs: Needs, calendar: Calendar) -> Queue:
    """The law first, then follow-ups, then what is overdue and what falls due, each by priority.

    What falls due in the period's first half counts as overdue: left out, it would be so for most of it.
    """
    legal, needed = visits_needed(needs, calendar)
    spare = (needed == 0) & ~np.isnan(needs.spare_order) & (needs.not_before < calendar.size)
    number, site = spread(np.zeros(len(needed), np.intp), needed + spare)
    first = number == 0
    claim = np.select(
        [
            spare[site],
            number < legal[site],
            first & needs.follow_up[site],
            first & (needs.due[site] < calendar.size // 2),
        ],
        [Claim.SPARE, Claim.LEGAL, Claim.FOLLOW_UP, Claim.OVERDUE],
        Claim.DUE,
    )
    is_spare, strictness = claim == Claim.SPARE, np.where(needs.legal_months > 0, needs.legal_months, np.inf)
    keys = (
        claim,
        number,
        np.where(claim == Claim.LEGAL, strictness[site], np.where(is_spare, -needs.band[site], 0)),
        np.where(is_spare, needs.spare_order[site], 0),
        -np.nan_to_num(needs.score, nan=-1)[site],
        np.nan_to_num(needs.spare_order)[site],
    )
    order = np.lexsort(keys[::-1])
    return Queue(site[order], number[order], claim[order])
