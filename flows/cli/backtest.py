"""`backtest`."""

import datetime as dt
import sys
from pathlib import Path
from typing import Annotated

from .flags import AsJson, StudyPath, fail, one


def backtest(
    study: StudyPath,
    cutoff: Annotated[str, one("--cutoff", "DATE", "Rank on what was known before this day, as 2019-01-01.")],
    out: Annotated[
        Path | None, one("--out", "DIR", "For the gains curve. By default, backtest/ beside the study.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Test the order on the study's own record of accidents. Published results are not touched."""
    try:
        day = dt.date.fromisoformat(cutoff)
    except ValueError:
        fail(f"--cutoff {cutoff}: this is not a date. Write it as 2019-01-01.", 2)

    from ...transforms.decisions.gains_chart import gains_chart
    from ...transforms.publish.decision_files import write_backtest
    from ...transforms.study.errors import ResultsError
    from ...transforms.study.study_file import load_study
    from ..backtest import try_order
    from .terminal import backtest as backtest_command
    from .terminal.layout import showing_progress

    with showing_progress(in_a_log=False):
        loaded = load_study(study)
        found = try_order(loaded, day)
    try:
        files = write_backtest(out or loaded.file.parent / "backtest", gains_chart(found))
    except ResultsError as error:
        # A study may lie where nothing can be written, and the figures are still wanted.
        if out:
            raise
        files = []
        print(error, file=sys.stderr)
    if as_json:
        print(backtest_command.as_json(found, files))
    else:
        backtest_command.print_backtest(found, files)
