"""Reading clean files, beside the last release."""

import sys
from pathlib import Path

import pandas as pd
from regions import write_region
from timing import PROGRAM, RELEASE, SHARED, command, earlier_code, report

_READ = """
import sys, time
from pathlib import Path
from hazscreen.transforms.chemicals.identify import is_substance
from hazscreen.transforms.read.gather.study_tables import read_tables
from hazscreen.transforms.read.layers.surroundings import read_surroundings
from hazscreen.transforms.study.issues import IssueLog
from hazscreen.transforms.study.study_file import load_study
study, times = load_study(Path(sys.argv[1])), []
for _ in range(3):
    start = time.perf_counter()
    tables = {call}
    read_surroundings(study, IssueLog())
    times.append(time.perf_counter() - start)
print(min(times), tables.inventory.frame["quantity"].sum())
"""


def _seconds(study: Path, code: Path | None = None) -> tuple[float, str]:
    call = "read_tables(study, IssueLog(), " + ("{}, is_substance)[0]" if code else "is_substance)")
    seconds, total = command(sys.executable, "-c", _READ.format(call=call), study, code=code).said.split()
    return float(seconds), total


def _as_workbooks(study: Path) -> Path:
    text = (study / "hazscreen.toml").read_text()
    for table in study.glob("*.csv"):
        pd.read_csv(table).to_excel(table.with_suffix(".xlsx"), index=False)
    (study / "hazscreen.toml").write_text(text.replace(".csv", ".xlsx"))
    return study


def main(folder: Path) -> None:
    before = earlier_code(RELEASE, folder)
    small, large = (write_region(folder / str(sites), sites) for sites in (10_000, 100_000))
    workbooks = _as_workbooks(write_region(folder / "workbooks", 30_000))
    for name, study in (("100,000 sites in CSV", large), ("30,000 sites in .xlsx", workbooks)):
        (now, ours), (then, theirs) = _seconds(study), _seconds(study, before)
        assert ours == theirs
        report(
            f"times as long as {RELEASE}: reading {name}",
            now / then,
            f"{now:.2f} s beside {then:.2f} s",
            most=1.1,
        )
    (more, _), (fewer, _) = _seconds(large), _seconds(small)
    report(
        "times as long: reading ten times the sites",
        more / fewer,
        f"{more:.2f} s beside {fewer:.2f} s",
        most=11,
    )
    if SHARED.is_dir():
        init = command(PROGRAM, "init", folder / "drafted", "--from", SHARED / "houston").seconds
        run = command(PROGRAM, "run", folder / "drafted", "--direct", "--force", tries=2).seconds
        report(
            "times as long as its run: init --from on Harris County",
            init / run,
            f"{init:.1f} s beside {run:.1f} s",
        )
