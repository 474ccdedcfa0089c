"""The results are checked against their own declarations before anything is published."""

import pandas as pd

from ...expectations.results import RESULTS
from ...expectations.suites import find_failures


def validate_results(results: dict[str, pd.DataFrame]) -> None:
    """A failure here is a fault of the program, not of the study."""
    failures = [
        f"{table.name}.{finding.column} fails its {finding.rule} check"
        for table in RESULTS
        if table.name in results
        for finding in find_failures(
            table, results[table.name][[name for name in table.names if name != "run_id"]]
        )
    ]
    if failures:
        raise RuntimeError(f"The results are not sound, so nothing was published: {'; '.join(failures)}.")
