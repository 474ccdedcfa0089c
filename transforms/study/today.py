"""The day is an input of a run, as its files are."""

import datetime as dt
from dataclasses import dataclass

import pandas as pd


@dataclass
class Today:
    """A run's day. It notes the last day on which every date that was compared with it would fare the same.

    >>> today = Today(dt.date(2026, 3, 1))
    >>> today.is_ahead(pd.Series(pd.to_datetime(["2026-03-02", "2026-03-11"])), days=1).tolist()
    [False, True]
    >>> today.holds_until
    datetime.date(2026, 3, 9)
    """

    day: dt.date
    holds_until: dt.date = dt.date.max

    def is_ahead(self, dates: pd.Series, days: int) -> pd.Series:
        """Whether each date is more than so many `days` after this one."""
        ahead = dates > pd.Timestamp(self.day + dt.timedelta(days))
        if ahead.any():
            days_left = (dates[ahead].min().date() - self.day).days - days - 1
            self.holds_until = min(self.holds_until, self.day + dt.timedelta(days_left))
        return ahead
