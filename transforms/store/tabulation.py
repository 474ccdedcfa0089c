"""Results in their stored types."""

import pandas as pd
import pyarrow as pa

from ...expectations.arrow import CODED_TEXT, schema, to_array, with_texts_as
from ...expectations.columns import Table
from ...expectations.results import SCREENING
from ...expectations.results.footprints import COUNT_PREFIX
from ..words.reasons import coded_words
from .geometries import given_wkb


def typed(declared: Table, frame: pd.DataFrame) -> pa.Table:
    """The declared columns but `run_id`, with reasons put into words. One that the frame lacks is null.

    `screening` keeps the register's columns too. A geometry is kept if the frame has one.
    Texts are Arrow dictionaries: most repeat, and so they take less time to check, to send and to write.
    """
    columns = dict(frame.items())
    further = [name for name in columns if declared is SCREENING or name.startswith(COUNT_PREFIX)]
    fields, arrays = with_texts_as(CODED_TEXT, schema(declared, further).remove(0)), []
    for field in fields:
        column = columns.get(field.name)
        if column is None or column.empty:
            arrays.append(pa.nulls(len(frame), field.type))
        elif field.type == CODED_TEXT:
            arrays.append(_coded(column))
        else:
            arrays.append(to_array(column, field))
    table = pa.table(arrays, schema=fields).combine_chunks()
    if "geometry" in columns:
        table = table.append_column("geometry", given_wkb(columns["geometry"].to_numpy()))
    return table


def _coded(column: pd.Series) -> pa.Array:
    if column.dtype == object:
        return coded_words(column)
    if column.dtype not in ("str", "category"):
        return to_array(column, pa.field("", pa.string())).dictionary_encode()
    texts = pa.array(column.array, from_pandas=True)
    return texts.dictionary_encode().cast(CODED_TEXT)
