"""How the benchmarks time a call or a command, and print a ratio."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

SHARED = Path(__file__).parents[2] / "shared" / "data"
PROGRAM = Path(sys.executable).with_name("hazscreen")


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


def command(*words: object, tries: int = 1, code: Path | None = None) -> Cost:
    """The quickest of some tries, each in a process of its own. `code` stands in for the installed."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    environment |= {"PYTHONPATH": str(code)} if code else {}
    costs = []
    for _ in range(tries):
        start = time.perf_counter()
        with subprocess.Popen(
            list(map(str, words)), stdout=subprocess.PIPE, text=True, env=environment
        ) as child:
            said = child.stdout.read()
            _, status, usage = os.wait4(child.pid, 0)
        assert status == 0, words
        peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        costs.append(Cost(time.perf_counter() - start, peak / 1e9, said))
    return min(costs)


def report(
    work: str, figure: float, detail: str, *, least: float | None = None, most: float | None = None
) -> None:
    """A figure, beside its target if it has one."""
    target = f"at least {least:g}" if least else f"at most {most:g}" if most else ""
    met = (least or 0) <= figure <= (most or figure)
    verdict = f" [{target}: {'met' if met else 'MISSED'}]" if target else ""
    print(f"{figure:9,.2f}  {work}{verdict}\n{'':11}{detail}", flush=True)
