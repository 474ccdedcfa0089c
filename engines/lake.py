"""A spill that spreads through a lake or an estuary, mixed over its depth, with no loss and no tide.

A Gaussian patch of mass M gives the edge of the nearest area A a highest concentration of
M / (e × depth × A), however fast it spreads. That holds for a half-circle off a shore too. Here A is
counted from where the patch would be as strong as the inflow, and no place ends below the fully
mixed concentration.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, floats


class Patch(NamedTuple):
    mass_kg: Floats
    inflow_mg_l: Floats
    area_m2: Floats
    """The whole water's."""
    depth_m: Floats

    @property
    def _strength(self) -> Floats:
        return 1e3 * self.mass_kg / (np.e * self.depth_m)

    @property
    def mixed_mg_l(self) -> Floats:
        return np.minimum(self.inflow_mg_l, 1e3 * self.mass_kg / (self.area_m2 * self.depth_m))

    def _spread_m2(self, down_to_mg_l: Floats) -> Floats:
        return np.maximum(0, self._strength * (1 / down_to_mg_l - 1 / self.inflow_mg_l))

    def peak_mg_l(self, nearer_m2: ArrayLike) -> Floats:
        """At a place that has this much of the water between it and the source."""
        return np.maximum(self.mixed_mg_l, 1 / (1 / self.inflow_mg_l + floats(nearer_m2) / self._strength))

    def polluted(self, above_mg_l: Floats, nearer_m2: ArrayLike, part_m2: Floats) -> tuple[Floats, Floats]:
        """Of a part of the water: the area whose peak exceeds a limit, and the mean of the peak there."""
        start = np.clip(nearer_m2, 0, np.maximum(self.area_m2 - part_m2, 0))
        reach = np.where(self.mixed_mg_l > above_mg_l, self.area_m2, self._spread_m2(above_mg_l))
        area = np.clip(reach - start, 0, part_m2)
        falling = np.clip(self._spread_m2(self.mixed_mg_l) - start, 0, area)
        origin = start + self._strength / self.inflow_mg_l
        total = self._strength * np.log1p(falling / origin) + self.mixed_mg_l * (area - falling)
        return area, total / np.where(area == 0, 1, area)
