"""A run of 100,000 sites beside the first release's, a re-screen, and the same run on one core."""

import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from regions import write_region
from runs import change_survey, run, warm_up
from timing import PROGRAM, SHARED, Cost, assert_same_tables, command, earlier_code, report, size_mb, timed

from hazscreen.flows.orchestration.input_files import QUIET_S
from hazscreen.transforms.store.folder import MANIFEST, run_folders

FIRST_RELEASE, SITES = "e1a460d", 100_000
# The command, which then says how long its jobs took: all of them, and the blocks.
_WITH_ITS_JOBS_TIMED = """
import atexit, os, time
from hazscreen.flows import cli
from hazscreen.flows.orchestration import memory
os.environ.update(memory.SETTINGS)
from hazscreen.flows.orchestration.workers import Workers
spent, each = [0, 0], Workers.each
def timed(workers, jobs, *given, **options):
    start = time.perf_counter()
    done = each(workers, jobs, *given, **options)
    for kind in range(1 + jobs[0].is_block):
        spent[kind] += time.perf_counter() - start
    return done
Workers.each = timed
atexit.register(lambda: print(*spent))
cli.main()
"""


def change_inventory(study: Path) -> None:
    """At 1% of the sites. A new site comes first too, and so every other row has a new line."""
    stock, register = pd.read_csv(study / "inventory.csv"), pd.read_csv(study / "register.csv")
    rows = np.random.default_rng(3).choice(len(stock), len(register) // 100, replace=False)
    stock.loc[rows, "quantity"] *= 2
    for name, table in (("inventory", stock), ("register", register)):
        pd.concat([table[:1].assign(establishment_id="New"), table]).to_csv(
            study / f"{name}.csv", index=False
        )


def beside_the_first_release(name: str, study: Path, out: Path, code: Path) -> Cost:
    """Its results differ, so only the count of sites is compared."""
    theirs = command(PROGRAM, "run", study, "--out", out / "first", "--direct", code=code)
    ours = command(PROGRAM, "run", study, "--out", out / "out", "--direct")
    manifests = [json.loads((run_folders(out / each)[0] / MANIFEST).read_text()) for each in ("first", "out")]
    assert manifests[0]["rows"]["screening"] == manifests[1]["rows"]["screening"]
    assert manifests[0]["rows"].keys() < manifests[1]["rows"].keys()
    detail = f"{ours.seconds:.0f} s beside {theirs.seconds:.0f} s"
    report(f"times as fast as {FIRST_RELEASE}: {name}", theirs.seconds / ours.seconds, detail, least=2)
    sizes = [size_mb(out / each) for each in ("out", "first")]
    detail = (
        f"{sizes[0]:,.0f} MB, with {size_mb(out / 'out' / '.cache'):,.0f} of cache, beside {sizes[1]:,.0f}"
    )
    report(f"of its disk: {name}", sizes[0] / sizes[1], detail, most=0.5 if study == out else None)
    shutil.rmtree(out / "first")
    return ours


def what_two_cores_give() -> float:
    """To two plain loops. Two threads of one core give far less than 2."""
    loop = [sys.executable, "-c", "sum(i * i for i in range(3 * 10**7))"]

    def at_once(count: int) -> float:
        return timed(lambda: [each.wait() for each in [subprocess.Popen(loop) for _ in range(count)]], 2)[0]

    return 2 * at_once(1) / at_once(2)


def beside_one_core(study: Path, cold: Cost) -> None:
    given = "run", study, "--out", study / "alone", "--direct"
    alone = command(sys.executable, "-c", _WITH_ITS_JOBS_TIMED, *given, one_core=True)
    assert_same_tables(run_folders(study / "out")[-1], run_folders(study / "alone")[0])
    detail = (
        f"{cold.seconds:.0f} s beside {alone.seconds:.0f} s; two plain loops gain {what_two_cores_give():.2f}"
    )
    report("times one core's speed: the whole run", alone.seconds / cold.seconds, detail, least=1.6)
    jobs, blocks = (float(each) / alone.seconds for each in alone.said.split()[-2:])
    report("of that run is jobs, which a cluster takes", jobs, f"the blocks are {blocks:.2f}", least=0.75)
    print("The cold run on one core has the tables of the second re-screen on all.")


def main(folder: Path) -> None:
    study, code = write_region(folder / "study", SITES), earlier_code(FIRST_RELEASE, folder)
    warm_up(folder)
    command(PROGRAM, "run", folder / "small", "--out", folder / "warm", "--direct", code=code)
    if SHARED.is_dir():
        beside_the_first_release("half of the US", SHARED / "us-half", folder / "us", code)
    time.sleep(QUIET_S)
    cold = beside_the_first_release(f"{SITES:,} sites", study, study, code)
    for what, change in (("survey", change_survey), ("inventory", change_inventory)):
        change(study)
        again = run(study)
        detail = f"{again.seconds:.0f} s beside {cold.seconds:.0f} s"
        report(f"of a cold run: 1% of the {what} changed", again.seconds / cold.seconds, detail, most=0.35)
    report("of a cold run: nothing changed", run(study).seconds / cold.seconds, "no run is published")
    if sys.platform == "linux":
        beside_one_core(study, cold)
