"""Results in their stored types."""

import pandas as pd
import pyarrow as pa

from ...expectations.arrow import schema, to_array
from ...expectations.columns import Table
from ...expectations.results import SCREENING
from ...expectations.results.footprints import COUNT_PREFIX
from ..words.reasons import worded
from .geometries import given_wkb


def typed(declared: Table, frame: pd.DataFrame) -> pa.Table:
    """The declared columns but `run_id`, with reasons put into words. One that the frame lacks is null.

    `screening` keeps the register's columns too. A geometry is kept if the frame has one.
    """
    columns = dict(frame.items())
    further = [name for name in columns if declared is SCREENING or name.startswith(COUNT_PREFIX)]
    fields, arrays = schema(declared, further).remove(0), []
    for field in fields:
        column = columns.get(field.name)
        if column is None or column.empty:
            arrays.append(pa.nulls(len(frame), field.type))
        else:
            has_reasons = column.dtype == object and field.type == pa.string()
            arrays.append(to_array(worded(column) if has_reasons else column, field))
    table = pa.table(arrays, schema=fields)
    if "geometry" in columns:
        table = table.append_column("geometry", given_wkb(columns["geometry"].to_numpy()))
    return table
