"""The results are checked against their own declarations before anything is published."""

import pandas as pd

from ...expectations.pooling import failing_columns
from ...expectations.results import RESULTS


def validate_results(results: dict[str, pd.DataFrame]) -> None:
    """A failure here is a fault of the program, not of the study."""
    failing = failing_columns(
        (table, results[table.name][[name for name in table.names if name != "run_id"]])
        for table in RESULTS
        if table.name in results
    )
    if failing:
        failures = "; ".join(f"{column} fails its {rule} check" for column, rule in failing)
        raise RuntimeError(f"The results are not sound, so nothing was published: {failures}.")
