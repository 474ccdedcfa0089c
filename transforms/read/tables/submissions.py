"""When each row of a form's export, or each of a day's visits, was made."""

import datetime as dt

import numpy as np
import pandas as pd

from ...study.language import tr
from ..cells import distinct, each
from ..dates import read_date, read_seconds
from .headers import Header
from .input_table import InputTable


def time_submissions(table: InputTable, body: np.ndarray, header: Header, order: str | None) -> None:
    """Fill `submitted`. A survey with no date of its own takes the form's."""
    form, frame = header.form, table.frame
    is_survey, dated = "surveyed_on" in frame, "surveyed_on" in table.titles
    if "establishment_id" not in frame or not (form or dated):
        return
    repeated = (
        frame["establishment_id"].duplicated(keep=False) & frame["establishment_id"].notna()
    ).to_numpy()
    times = form.times if form else []
    if is_survey and form and not dated and (days := [at for at in (form.day, *times) if at is not None]):
        dates, in_doubt = _dates(body[:, days[0]], table.epoch, order)
        frame["surveyed_on"] = dates
        table.titles["surveyed_on"], table.cells["surveyed_on"] = (
            header.titles[days[0]] or "",
            body[:, days[0]],
        )
        table.heeded |= {table.titles["surveyed_on"]}
        either = tr('may have the day or the month first. Set date_order = "dmy" or "mdy" under [survey].')
        table.flag("surveyed_on", in_doubt & repeated, either)
    if not repeated.any():
        return
    moments = np.full(len(frame), np.nan)
    own = [header.positions["surveyed_on"]] if dated else []
    # Times of two columns cannot be compared, so a site's rows all take theirs from one.
    for position in (*own, *times):
        if not (rows := np.flatnonzero(repeated & np.isnan(moments))).size:
            break
        seconds = each(body[rows, position], read_seconds).astype(float)
        if np.isnan(seconds).all():
            continue
        dates, _ = _dates(body[:, position], table.epoch, order, rows)
        # A date that can be read in two ways still tells two times of that day apart.
        days = pd.Series(_dates(body[:, position], table.epoch, "dmy", rows)[0])
        sites = frame["establishment_id"].to_numpy()[rows]
        dates = np.where(np.isnat(dates) & (days.groupby(sites).transform("nunique") == 1), days, dates)
        found = pd.Series(
            np.where(np.isnat(dates), np.nan, dates.astype("datetime64[s]").astype(float)) + seconds
        )
        moments[rows] = found.mask(found.isna().groupby(sites).transform("any"))
    if form and form.day is not None and not is_survey and not times:
        days = _dates(body[:, form.day], table.epoch, order)[0]
        moments = np.where(np.isnat(days), np.nan, days.astype(float))
    table.submitted = moments


def _dates(
    cells: np.ndarray, epoch: dt.date, order: str | None, rows: np.ndarray | slice = slice(None)
) -> tuple[np.ndarray, np.ndarray]:
    """Of some rows, and which are in doubt. The whole column decides the order."""
    codes, values = distinct(cells)
    readings = [read_date(value, epoch) for value in values]
    proved = {found for reading in readings if (found := reading.proves)}
    order = order or (proved.pop() if len(proved) == 1 else None)
    dates = np.array([reading.value(order) for reading in readings], dtype="datetime64[s]")
    return dates[codes][rows], (np.array([reading.ambiguous for reading in readings]) & np.isnat(dates))[
        codes
    ][rows]
