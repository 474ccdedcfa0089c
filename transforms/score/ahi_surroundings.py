"""The people, assets and ecosystem around each accident, as the AHI's penalties."""

import numpy as np
import pandas as pd

from ...data.settings import Ahi
from ...engines.arrays import Floats, Ints, curve, floats
from ...expectations.results.ahi import SURROUNDINGS
from ..measure.reach import Ground, most_around

_LEAST_RADIUS_M = 10.0
_FIRST_RING_M, _RINGS = 125.0, 8
_BASES = pd.array(["surveyed", "measured", "assumed"], dtype="str")


class Around:
    """Measures the surroundings of some of the register. A `site` is a position in it."""

    def __init__(self, register: pd.DataFrame, ground: Ground, settings: Ahi) -> None:
        self.register, self.ground, self.settings = register, ground, settings
        self._places = register[["longitude", "latitude", "shape"]]
        self._densities = np.full((len(register), _RINGS), np.nan)
        self._measured = np.zeros(len(register), dtype=int)

    def add_to(self, table: pd.DataFrame, site: Ints) -> None:
        """The register's figure, else the one measured within the damage distance, else the assumed one."""
        radius_m = np.fmax(table["damage_distance_m"].to_numpy(), _LEAST_RADIUS_M)
        ways = {
            "population": (self._density, self.settings.population_density_per_km2),
            "asset": (None, self.settings.asset_density_usd_m2),
            "ecosystem": (self._ecosystem, 0.0),
        }
        for name, (measure, assumed) in ways.items():
            column = SURROUNDINGS[name].name
            values = self.register[column].to_numpy(dtype=float)[site]
            given = ~np.isnan(values)
            if measure:
                values[~given] = measure(site[~given], radius_m[~given])
            known = ~np.isnan(values)
            table[f"{name}_basis"] = _BASES.take(np.select([given, known], [0, 1], 2))
            table[column] = np.where(known, values, assumed)
            table[f"{name}_penalty"] = curve(table[column], getattr(self.settings, f"{name}_curve"))

    def _ecosystem(self, site: Ints, radius_m: Floats) -> Floats:
        if not self.ground.ecosystem:
            return np.full(len(site), np.nan)
        return most_around(self.ground.ecosystem_area_km2, self._places.take(site), radius_m)

    def _density(self, site: Ints, radius_m: Floats) -> Floats:
        """The highest of fixed circles, each twice the last, read between the two nearest to the radius.

        The mean over the damage circle itself would fall as more stock carried it out into empty land.
        """
        ring = np.clip(np.log2(radius_m / _FIRST_RING_M), 0, _RINGS - 1)
        inner, outer = np.floor(ring).astype(int), np.ceil(ring).astype(int)
        needed = self._measured.copy()
        np.maximum.at(needed, site, outer + 1)
        rings = np.arange(_RINGS)
        at, number = np.nonzero((rings >= self._measured[:, None]) & (rings < needed[:, None]))
        if len(at) and self.ground.censuses:
            self._densities[at, number] = most_around(
                self.ground.population_density, self._places.take(at), floats(_FIRST_RING_M * 2**number)
            )
        self._measured = needed
        measured = np.fmax.accumulate(self._densities, axis=1)
        # Where the nearest people are not counted, those further off do not make them fewer than assumed.
        blind = np.isnan(self._densities[:, :1])
        assumed = self.settings.population_density_per_km2
        highest = np.where(blind, np.fmax(measured, assumed), measured)
        low, high = highest[site, inner], highest[site, outer]
        low = np.where(np.isnan(measured[site, inner]), high, low)
        found = low + (ring - inner) * (high - low)
        return np.where(blind[site, 0] & (found <= assumed), np.nan, found)
