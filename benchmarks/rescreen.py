"""A re-screen beside a cold run of the same inputs, as whole `hazscreen run --direct` commands.

python benchmarks/rescreen.py [SITES]
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
from regions import write_region

from hazscreen.transforms.publish.folder import run_folders
from hazscreen.transforms.reuse.input_files import QUIET_S


def timed_run(study: Path, out: Path) -> float:
    time.sleep(QUIET_S)
    start = time.perf_counter()
    command = [Path(sys.executable).with_name("hazscreen"), "run", study, "--out", out, "--direct"]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def assert_same(one: Path, other: Path) -> None:
    for file in one.glob("*.parquet"):
        if file.stem not in ("runs", "changes"):
            tables = [pq.read_table(run / file.name).drop_columns("run_id") for run in (one, other)]
            assert tables[0].equals(tables[1]), file.stem


def main(sites: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # Compiles the kernels, so that no timed run does.
        timed_run(write_region(folder / "small", 1000), folder / "small" / "out")
        study, kept, fresh = write_region(folder / "study", sites), folder / "kept", folder / "fresh"
        timed_run(study, kept)

        survey = pd.read_csv(study / "survey.csv")
        rows = np.random.default_rng(2).choice(sites, sites // 100, replace=False)
        survey.loc[rows, "c2"] = np.where(survey.loc[rows, "c2"] == "high", "low", "high")
        survey.to_csv(study / "survey.csv", index=False)
        again, unchanged, cold = timed_run(study, kept), timed_run(study, kept), timed_run(study, fresh)
        assert_same(run_folders(kept)[-1], run_folders(fresh)[-1])
        assert len(run_folders(kept)) == 2

    print(f"{sites:,} sites; a cold run takes {cold:.0f} s. As a share of that, with the same tables:")
    print(f"  after 1% of the survey changed  {again / cold:.2f}")
    print(f"  with nothing changed            {unchanged / cold:.2f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100_000)
