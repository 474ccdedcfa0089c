"""Arrow schemas from the column declarations."""

import pyarrow as pa

from .columns import Table

_TYPES = {
    "number": pa.float64(),
    "integer": pa.int64(),
    "boolean": pa.bool_(),
    "timestamp": pa.timestamp("us"),
}


def schema(table: Table) -> pa.Schema:
    """The table's schema, with each description as metadata, so that a Parquet file explains itself."""
    fields = [
        pa.field(column.name, _TYPES.get(column.kind, pa.string()), metadata={"description": column.comment})
        for column in table
    ]
    return pa.schema(fields, metadata={"description": table.description})
