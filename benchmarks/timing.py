"""How the benchmarks time a call or a command, and print a ratio."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil
import pyarrow.parquet as pq

SHARED = Path(__file__).parents[2] / "shared" / "data"
PROGRAM = Path(sys.executable).with_name("hazscreen")
RELEASE = "822ea7d"
"""The one that today's code is measured beside."""


class Cost(NamedTuple):
    seconds: float
    peak_gb: float
    said: str


def timed(work: Callable[[], Any], tries: int = 1) -> tuple[float, Any]:
    """The shortest time, and the result."""
    times, result = [], None
    for _ in range(tries):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def earlier_code(commit: str, folder: Path) -> Path:
    """A folder from which that commit's package can be imported."""
    package = folder / commit / "hazscreen"
    package.mkdir(parents=True)
    archive = subprocess.run(
        ["git", "archive", commit], cwd=Path(__file__).parents[1], capture_output=True, check=True
    )
    subprocess.run(["tar", "x", "-C", package], input=archive.stdout, check=True)
    (package / "__init__.py").touch()
    return package.parent


def command(*words: object, tries: int = 1, code: Path | None = None, one_core: bool = False) -> Cost:
    """The quickest of some tries, each in a process of its own. `code` stands in for the installed."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    environment |= {"PYTHONPATH": str(code)} if code else {}
    held = (lambda: os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})) if one_core else None
    costs = []
    for _ in range(tries):
        start, peak = time.perf_counter(), 0
        with tempfile.TemporaryFile("w+", encoding="utf-8") as said:
            child = subprocess.Popen(list(map(str, words)), stdout=said, env=environment, preexec_fn=held)
            with ThreadPoolExecutor(1) as waiter:
                ended = waiter.submit(lambda own=child: (own.wait(), time.perf_counter()))
                while not wait([ended], 0.1).done:
                    peak = max(peak, _memory(child.pid))
            status, seconds = ended.result()[0], ended.result()[1] - start
            assert status == 0, words
            said.seek(0)
            costs.append(Cost(seconds, peak / 1e9, said.read()))
    return min(costs)


def _memory(pid: int) -> int:
    """Resident in it and all its descendants, with the libraries that they share counted once."""
    found = []
    with suppress(psutil.Error):
        for process in (parent := psutil.Process(pid), *parent.children(recursive=True)):
            with suppress(psutil.Error):
                found.append(process.memory_info())
    shared = [getattr(each, "shared", 0) for each in found]
    return sum(each.rss for each in found) - sum(shared) + max(shared, default=0)


def assert_same_tables(one: Path, other: Path) -> None:
    """Of two runs' folders, but for the runs' IDs and times, and the corners that circles are drawn with."""
    for file in (file for file in one.glob("*.parquet") if file.stem not in ("runs", "changes")):
        unlike = ["run_id", "geometry"] if file.stem == "footprints" else ["run_id"]
        tables = [pq.read_table(each / file.name).drop_columns(unlike) for each in (one, other)]
        assert tables[0].equals(tables[1]), file.stem


def size_mb(folder: Path) -> float:
    return sum(file.stat().st_size for file in folder.rglob("*") if file.is_file()) / 1e6


def report(
    work: str, figure: float, detail: str, *, least: float | None = None, most: float | None = None
) -> None:
    """A figure, beside its target if it has one."""
    target = f"at least {least:g}" if least else f"at most {most:g}" if most else ""
    met = (least or 0) <= figure <= (most or figure)
    verdict = f" [{target}: {'met' if met else 'MISSED'}]" if target else ""
    print(f"{figure:9,.2f}  {work}{verdict}\n{'':11}{detail}", flush=True)
