"""The days on which an authority makes visits."""

import datetime as dt

from holidays import country_holidays

from ....data.settings import Plan
from ....engines.plan.calendar import Calendar
from ...study.errors import QueryError
from ...study.language import tr

_COUNTRY_OF = {"vn-24-2026": "VN", "us-rmp": "US"}


def working_days(start: dt.date, months: int, settings: Plan, regulation: str) -> tuple[Calendar, str | None]:
    """Also the country whose public holidays are left out."""
    country, years = (
        settings.country or _COUNTRY_OF.get(regulation),
        range(start.year, start.year + months // 12 + 2),
    )
    nation, _, region = (country or "").partition("-")
    public = (
        country_holidays(nation, region or None, years)
        if country
        else [dt.date(year, 1, 1) for year in years]
    )
    calendar = Calendar(start, months, " ".join(settings.working_days), [*public, *settings.holidays])
    if not calendar.size:
        raise QueryError(tr("The period has no working day. Lengthen it, or correct [plan] in the study."))
    return calendar, country
