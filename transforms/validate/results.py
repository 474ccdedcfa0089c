"""The results are checked against their own declarations before anything is published."""

from collections import defaultdict
from collections.abc import Iterable

import pyarrow as pa

from ...expectations.pooling import failing_columns
from ...expectations.results import BY_NAME


def validate_results(telling: Iterable[tuple[str, pa.Table]]) -> None:
    """Of the `telling_rows` of each part of each table. A failure is the program's fault, not the study's."""
    parts = defaultdict(list)
    for name, rows in telling:
        own = [column for column in rows.column_names if column in BY_NAME[name].names]
        parts[name, tuple(own)].append(rows.select(own))
    frames = [(name, pa.concat_tables(rows).to_pandas()) for (name, _), rows in parts.items()]
    if failing := failing_columns((BY_NAME[name], frame) for name, frame in frames):
        failures = "; ".join(f"{column} fails its {rule} check" for column, rule in failing)
        raise RuntimeError(f"The results are not sound, so nothing was published: {failures}.")
