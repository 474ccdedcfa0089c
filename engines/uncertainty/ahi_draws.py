"""Each site's AHI with the reconstructed curves and the estimated properties drawn at random."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from .. import ahi, ahi_curves
from ..arrays import Bools, Floats, Ints, settled
from .streams import Keys, evenly, uniforms

Z_75, Z_95 = ndtri([0.75, 0.95])


def of_scenarios(
    loads: Floats,
    curves: Sequence[ArrayLike | None],
    exponent: ArrayLike,
    penalties: Floats,
) -> Floats:
    """The uncapped AHI. The arguments are as in AhiDoubts."""
    severities = [ahi_curves.severity(loads[..., at], exponent, points) for at, points in enumerate(curves)]
    direct = ahi.direct_impact(
        np.moveaxis(np.array(severities), 0, -1), penalties, np.clip(loads[..., 3] - 1, 0, 1)
    )
    return np.sqrt(direct**2 + loads[..., 4] ** 2)


class Estimate(NamedTuple):
    """One estimated property. Its error is log-normal, and the same wherever the substance is held."""

    doubt: str
    rows: Ints
    keys: Keys
    """One for each substance; `substance` says which a row has."""
    substance: Ints
    lower: Floats
    higher: Floats
    """The logarithm of the change in those rows' loads, at the error's 5th and 95th percentiles."""


@dataclass(frozen=True)
class AhiDoubts:
    """Scenarios, in the order of their sites."""

    loads: Floats
    """(scenarios, 5): what the heat, overpressure and toxic curves read, 1 + z, and h."""
    curves: Sequence[ArrayLike | None]
    """The study's own, where it has them."""
    penalties: Floats
    starts: Ints
    """Each site's first scenario."""
    exponent: float
    exponents: tuple[float, float]
    exponent_key: Keys
    estimates: Sequence[Estimate]

    @cached_property
    def affected(self) -> dict[str, Bools]:
        """For each doubt, the sites that it bears on."""
        reconstructed = [points is None and self.exponents[0] < self.exponents[1] for points in self.curves]
        rows: dict[str, Any] = {"ahi_curves": (self.loads[:, :3][:, reconstructed] > 0).any(axis=1)}
        for estimate in self.estimates:
            rows.setdefault(estimate.doubt, np.zeros(len(self.loads), dtype=bool))[estimate.rows] = True
        return {doubt: self._worst(each) for doubt, each in rows.items()}

    def uncapped(self, draws: Ints, varied: Collection[str]) -> Floats:
        """Shaped (draws, sites)."""
        # Each load is contiguous, which is faster.
        loads = np.repeat(self.loads.T[:, None], len(draws), axis=1)
        for doubt, rows, keys, substance, lower, higher in self.estimates:
            if doubt in varied:
                error = (ndtri(uniforms(keys, draws[:, None])) / Z_95).take(substance, axis=1)
                for load in np.flatnonzero(lower.any(axis=0) | higher.any(axis=0)):
                    change = error * np.where(error < 0, -lower[:, load], higher[:, load])
                    loads[load][:, rows] *= np.exp(change)
        least, most = self.exponents
        drawn = least + (most - least) * evenly(self.exponent_key, draws[:, None])
        exponent = drawn if "ahi_curves" in varied else self.exponent
        each = of_scenarios(np.moveaxis(loads, 0, -1), self.curves, exponent, self.penalties)
        return settled(self._worst(each))

    def _worst(self, values: np.ndarray) -> np.ndarray:
        return np.maximum.reduceat(values, self.starts, axis=-1) if len(self.starts) else values
