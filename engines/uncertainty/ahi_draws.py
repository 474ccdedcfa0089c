"""Each site's AHI with the reconstructed curves and the estimated properties drawn at random.

The kernel is `of_scenarios` for one scenario, and a test holds it to that.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from .. import ahi, ahi_curves
from ..arrays import Bools, Floats, Ints, floats, settled
from ..compiled import compiled, inlined
from .streams import Keys, evenly, uniforms

Z_75, Z_95 = ndtri([0.75, 0.95])
ESTIMATES = ("lc50_estimates", "other_estimates")


def of_scenarios(
    loads: Floats,
    curves: Sequence[ArrayLike | None],
    exponent: ArrayLike,
    penalties: Floats,
) -> Floats:
    """The uncapped AHI. `loads` and `curves` are as in AhiDoubts."""
    severities = [ahi_curves.severity(loads[..., at], exponent, points) for at, points in enumerate(curves)]
    direct = ahi.direct_impact(
        np.moveaxis(np.array(severities), 0, -1), penalties, np.clip(loads[..., 3] - 1, 0, 1)
    )
    return np.sqrt(direct**2 + loads[..., 4] ** 2)


class Estimates(NamedTuple):
    """How estimated properties move the loads: one row for each property, scenario and load, in the order
    of the scenarios. An error is log-normal, and the same wherever the substance is held."""

    starts: Ints
    """Each scenario's first row, and then the number of rows."""
    error: Ints
    """Which of `keys` and `doubts` a row has."""
    load: Ints
    lower: Floats
    higher: Floats
    """The logarithm of the load's change, at the error's 5th and 95th percentiles."""
    keys: Keys
    doubts: Ints
    """Which of ESTIMATES."""


@dataclass(frozen=True)
class AhiDoubts:
    """Scenarios, in the order of their sites."""

    log_loads: Floats
    """(scenarios, 5): the logarithms of what the heat, overpressure and toxic curves read, of 1 + z, and
    of h."""
    curves: Sequence[ArrayLike | None]
    """The study's own, where it has them."""
    penalty: Floats
    """The factor that the penalties make."""
    starts: Ints
    """Each site's first scenario, and then the number of scenarios."""
    exponent: float
    exponents: tuple[float, float]
    exponent_key: Keys
    estimates: Estimates

    @cached_property
    def affected(self) -> dict[str, Bools]:
        """For each doubt, the sites that it bears on."""

        def any_of(rows: Bools, starts: Ints) -> Bools:
            return np.diff(np.concatenate([[0], np.cumsum(rows)])[starts]) > 0

        reconstructed = [points is None and self.exponents[0] < self.exponents[1] for points in self.curves]
        found = {
            "ahi_curves": any_of(np.isfinite(self.log_loads[:, :3]) @ np.array(reconstructed), self.starts)
        }
        own = self.estimates
        for number, doubt in enumerate(ESTIMATES):
            found[doubt] = any_of((own.doubts == number)[own.error], own.starts[self.starts])
        return found

    def uncapped(self, draws: Ints, varied: Collection[str]) -> Floats:
        """Shaped (draws, sites). It is NaN for a site that has no scenario."""
        own, (least, most) = self.estimates, self.exponents
        errors = ndtri(uniforms(own.keys, draws[:, None])) / Z_95
        errors *= np.array([doubt in varied for doubt in ESTIMATES])[own.doubts]
        drawn = least + (most - least) * evenly(self.exponent_key, draws)
        points = [floats([] if each is None else each).reshape(-1, 2) for each in self.curves]
        found = np.empty((len(draws), len(self.starts) - 1))
        _worst(
            (self.log_loads, self.penalty, self.starts),
            (own.starts, own.error, own.load, own.lower, own.higher),
            errors,
            drawn if "ahi_curves" in varied else np.full(len(draws), float(self.exponent)),
            (np.concatenate(points), np.cumsum([0, *map(len, points)])),
            (np.log(ahi_curves.BHOPAL_POTENTIAL_M), np.log(ahi_curves.BHOPAL_SEVERITY), np.log(ahi.CAP)),
            found,
        )
        return settled(found)


@inlined
def _read(points: Floats, first: int, end: int, x: float) -> float:
    """As `arrays.curve`."""
    for at in range(first, end):
        if x < points[at, 0]:
            if at == first:
                return points[at, 1]
            slope = (points[at, 1] - points[at - 1, 1]) / (points[at, 0] - points[at - 1, 0])
            return points[at - 1, 1] + slope * (x - points[at - 1, 0])
    return points[end - 1, 1]


@compiled
def _worst(
    scenarios: tuple[Floats, Floats, Ints],
    estimates: tuple[Ints, Ints, Ints, Floats, Floats],
    errors: Floats,
    exponents: Floats,
    curves: tuple[Floats, Ints],
    logs: tuple[float, float, float],
    found: Floats,
) -> None:
    (log_loads, penalty, starts), (rows, error, load, lower, higher) = scenarios, estimates
    (points, ends), (bhopal_m, bhopal_severity, cap) = curves, logs
    moved = np.empty(5)
    for site in range(len(starts) - 1):
        for draw in range(len(exponents)):
            worst = -1.0
            for scenario in range(starts[site], starts[site + 1]):
                for at in range(5):
                    moved[at] = log_loads[scenario, at]
                for row in range(rows[scenario], rows[scenario + 1]):
                    by = errors[draw, error[row]]
                    moved[load[row]] += by * (-lower[row] if by < 0 else higher[row])
                cubes = 0.0
                for effect in range(3):
                    if moved[effect] == -np.inf:
                        continue
                    if ends[effect] < ends[effect + 1]:
                        cubes += _read(points, ends[effect], ends[effect + 1], np.exp(moved[effect])) ** 3
                    else:
                        cubes += np.exp(
                            3 * min(cap, bhopal_severity + exponents[draw] * (moved[effect] - bhopal_m))
                        )
                square = np.exp(2 * moved[4]) if moved[4] > -np.inf else 0.0
                if cubes > 0:
                    hazard = min(max(moved[3], 0.0), np.log(2.0))
                    square += penalty[scenario] ** 2 * np.exp(2 / 3 * (np.log(cubes) + hazard))
                worst = max(worst, square)
            found[draw, site] = np.sqrt(worst) if worst >= 0 else np.nan
