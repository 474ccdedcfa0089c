"""Arrow schemas from the column declarations."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa

from .columns import Column, Table

_TYPES = {
    "number": pa.float64(),
    "integer": pa.int64(),
    "boolean": pa.bool_(),
    "date": pa.date32(),
    "timestamp": pa.timestamp("us"),
}
CODED_TEXT = pa.dictionary(pa.int32(), pa.string())


def schema(table: Table, names: Iterable[str] = ()) -> pa.Schema:
    """The table's schema, with each description as metadata, so that a Parquet file explains itself.

    Those of `names` that the table does not declare follow, if it takes others.
    """
    own = set(table.names)
    further = [table.others.but(name=name) for name in names if table.others and name not in own]
    return pa.schema(map(field_of, (*table, *further)), metadata={"description": table.description})


def with_texts_as(kind: pa.DataType, fields: pa.Schema) -> pa.Schema:
    """`kind` is `pa.string()` or CODED_TEXT."""
    texts = pa.string(), CODED_TEXT
    return pa.schema([own.with_type(kind) if own.type in texts else own for own in fields], fields.metadata)


def field_of(column: Column) -> pa.Field:
    return pa.field(
        column.name, _TYPES.get(column.kind, pa.string()), metadata={"description": column.comment}
    )


def to_arrow(table: Table, frame: pd.DataFrame) -> pa.Table:
    fields = schema(table, frame.columns)
    return pa.table([to_array(frame[field.name], field) for field in fields], schema=fields)


def to_array(column: pd.Series, field: pa.Field) -> pa.Array:
    """NaN becomes null."""
    values = column.to_numpy() if isinstance(column.dtype, np.dtype) else column.array
    return pa.array(values, from_pandas=True).cast(field.type)
