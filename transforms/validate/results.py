"""Results are put in their stored types, and checked against their declarations, before they are written."""

import pyarrow as pa

from ...expectations.plain_checks import find_failures
from ...expectations.results import BY_NAME
from ..store.tabulation import typed
from ..study.identifiers import Tables


def checked_tables(frames: Tables) -> dict[str, pa.Table]:
    return {name: checked(name, typed(BY_NAME[name], frame)) for name, frame in frames.items()}


def checked(name: str, table: pa.Table) -> pa.Table:
    """The same table, if it is sound. A failure is the program's fault, not the study's."""
    if failing := find_failures(BY_NAME[name], table):
        failures = "; ".join(f"{name}.{column} fails its {rule} check" for rule, column, _ in failing)
        raise RuntimeError(f"The results are not sound, so nothing was published: {failures}.")
    return table
