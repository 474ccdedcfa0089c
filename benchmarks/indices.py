"""The three engines beside the same equations row by row: with numpy, and with Python's own floats."""

import math
from collections.abc import Callable
from pathlib import Path

import numpy as np
from timing import report, timed

from hazscreen.engines import ahi, eri, hca

ROWS, ROWS_ONE_BY_ONE = 200_000, 20_000
SCALE = hca.SCALE.tolist()


def hca_in_floats(answers: list[int], n: int, r: int, distance: list[int], sensitivity: list[int]) -> float:
    risk = []
    for bound in range(3):
        probability = sum(SCALE[level][bound] for level in answers) / len(answers)
        impacts = sum(
            math.sqrt(SCALE[d][bound] * SCALE[s][bound]) for d, s in zip(distance, sensitivity, strict=True)
        )
        risk.append(probability * SCALE[n][bound] * SCALE[r][bound] * impacts)
    low, mid, high = risk
    return math.hypot((low + 2 * mid + high) / 3, (low + 4 * mid + high) / (3 * (low + 2 * mid + high)))


def ahi_in_floats(
    severities: list[float], penalties: list[float], hazard: float, media: list[float]
) -> float:
    direct = math.prod(1 + each for each in penalties) * math.cbrt(
        sum(x**3 for x in severities) * (1 + hazard)
    )
    return min(10, math.hypot(min(10, direct), min(10, math.cbrt(sum(y**3 for y in media)))))


def eri_in_floats(probabilities: list[float], factors: list[list[float]]) -> float:
    return sum(p * math.prod(own) ** (1 / len(own)) for p, own in zip(probabilities, factors, strict=True))


def eri_of(probabilities: np.ndarray, factors: np.ndarray) -> np.ndarray:
    """For one release or many, each with the same number of consequences."""
    each = probabilities.shape[-1]
    releases, esi = probabilities.size // each, eri.severity_index(factors).ravel()
    return eri.environmental_risk_index(
        probabilities.ravel(), esi, np.arange(releases).repeat(each), releases
    )


def compare(name: str, engine: Callable, in_floats: Callable, *columns: np.ndarray) -> None:
    fast, found = timed(lambda: engine(*columns), 5)
    few = [column[:ROWS_ONE_BY_ONE] for column in columns]
    as_lists = [column.tolist() for column in few]
    for baseline, work, rows in (("numpy", engine, few), ("plain floats", in_floats, as_lists)):
        slow, expected = timed(lambda work=work, rows=rows: list(map(work, *rows)))
        np.testing.assert_allclose(found[:ROWS_ONE_BY_ONE], np.ravel(expected), rtol=1e-10)
        ours, theirs = 1e6 * fast / ROWS, 1e6 * slow / ROWS_ONE_BY_ONE
        detail = f"{ours:.3f} µs a row beside {theirs:.1f} µs; equal to 10 digits"
        report(f"times the speed of the {name} row by row in {baseline}", theirs / ours, detail, least=100)


def main(_: Path) -> None:
    random = np.random.default_rng(1)
    levels = [random.integers(0, 5, (ROWS, *more)) for more in ([10], [], [], [3], [3])]
    compare("HCA", lambda *given: hca.hca_risk(*given).rating, hca_in_floats, *levels)
    scenarios = [
        most * random.random((ROWS, *more)) for most, more in ((6, [3]), (0.4, [3]), (1, []), (5, [3]))
    ]
    compare("AHI", lambda *given: ahi.accident_hazard_index(*given).ahi, ahi_in_floats, *scenarios)
    compare("ERI", eri_of, eri_in_floats, random.random((ROWS, 3)), random.lognormal(0, 2, (ROWS, 3, 3)))
