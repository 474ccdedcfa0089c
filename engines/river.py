"""One-dimensional advection and dispersion of a release of finite length in a uniform river.

The substance is conserved: it does not evaporate, decay or settle. Coefficients: Fischer et al. (1979).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfc, erfcx

from .arrays import Floats, floats

GRAVITY_M_S2 = 9.81
_SECTIONS = 160
_TIMES = 96
_RIVERS_AT_ONCE = 128


class River(NamedTuple):
    flow_m3_s: Floats
    width_m: Floats
    depth_m: Floats
    slope: Floats

    @property
    def velocity_m_s(self) -> Floats:
        return self.flow_m3_s / (self.width_m * self.depth_m)

    @property
    def shear_velocity_m_s(self) -> Floats:
        return np.sqrt(GRAVITY_M_S2 * self.depth_m * self.slope)

    @property
    def dispersion_m2_s(self) -> Floats:
        return 0.011 * (self.velocity_m_s * self.width_m) ** 2 / (self.depth_m * self.shear_velocity_m_s)


class Plume(NamedTuple):
    """The polluted reach. Means are over its length, of each section's peak and of its dose C² t."""

    length_m: Floats
    peak_mg_l: Floats
    mean_mg_l: Floats
    mean_dose: Floats
    """In (mg/L)² h."""


def relative_concentration(
    x_m: ArrayLike, t_s: ArrayLike, duration_s: ArrayLike, velocity_m_s: ArrayLike, dispersion_m2_s: ArrayLike
) -> Floats:
    """The concentration x metres downstream, as a share of release rate over flow; never above 1.

    It is the Gaussian solution for an instantaneous release, integrated over the release.
    """
    x, v, e = floats(x_m), floats(velocity_m_s), floats(dispersion_m2_s)

    def since_start(t: Floats) -> Floats:
        t = np.maximum(t, 1e-9)
        spread = 2 * np.sqrt(e * t)
        ahead = (x - v * t) / spread
        return 0.5 * (erfc(ahead) - np.exp(-(ahead**2)) * erfcx((x + v * t) / spread))

    return np.clip(since_start(floats(t_s)) - since_start(floats(t_s) - floats(duration_s)), 0, 1)


def spill(
    mass_kg: ArrayLike,
    duration_s: ArrayLike,
    river: River,
    polluted_mg_l: ArrayLike,
    longest_m: float,
    solubility_mg_l: ArrayLike = np.nan,
) -> Plume:
    """The reach of each spill where the passing peak exceeds `polluted_mg_l`, to at most `longest_m`.

    What the flow cannot dissolve while the release lasts is not carried. All arguments broadcast.
    """
    mass, duration, limit, solubility, *channel = np.broadcast_arrays(
        *map(np.atleast_1d, map(floats, (mass_kg, duration_s, polluted_mg_l, solubility_mg_l, *river)))
    )
    # A litre holds no more than about a kilogram, however small the stream.
    source = np.minimum(1e3 * mass / duration / channel[0], np.fmin(solubility, 1e6))
    results = np.full((4, len(source)), np.nan)
    known = np.flatnonzero(~np.isnan(source + limit + sum(channel)))
    # The profile's shape depends on the river and the duration alone, and spills share few of those.
    cases, case = _distinct(np.column_stack([duration, *channel])[known])
    x = np.append(0, np.geomspace(longest_m * 1e-5, longest_m, _SECTIONS - 1))
    for first in range(0, len(cases), _RIVERS_AT_ONCE):
        chosen = (case >= first) & (case < first + _RIVERS_AT_ONCE)
        rows = known[chosen]
        lasting, *shape = cases[first : first + _RIVERS_AT_ONCE].T
        peak, dose = _unit_profiles(x, lasting, River(*shape))
        results[:, rows] = _polluted_reach(x, peak, dose, case[chosen] - first, source[rows], limit[rows])
    return Plume(*results)


def _distinct(rows: Floats) -> tuple[Floats, np.ndarray]:
    whole = np.ascontiguousarray(rows).view(np.dtype((np.void, rows.itemsize * rows.shape[1])))
    _, first, inverse = np.unique(whole.ravel(), return_index=True, return_inverse=True)
    return rows[first], inverse


def _unit_profiles(x: Floats, duration: Floats, river: River) -> tuple[Floats, Floats]:
    """Peak and dose (in hours) of the relative concentration, shaped (rivers, sections)."""
    lasting, v, e = (a[:, None, None] for a in (duration, river.velocity_m_s, river.dispersion_m2_s))
    x = x[None, :, None]
    # The front passes between the two times at which (x - vt)² = 16 Et; the tail one duration later.
    root = np.sqrt(16 * e + 4 * v * x)
    first, last = (2 * x / (root + 4 * np.sqrt(e))) ** 2, ((root + 4 * np.sqrt(e)) / (2 * v)) ** 2
    passing = first + (last - first) * np.linspace(0, 1, _TIMES) ** 2
    t = np.sort(np.concatenate([passing, passing + lasting], axis=-1), axis=-1)
    concentration = relative_concentration(x, t, lasting, v, e)
    peak = np.minimum.accumulate(concentration.max(axis=-1), axis=-1)
    return peak, floats(np.trapezoid(concentration**2, t, axis=-1)) / 3600


def _polluted_reach(
    x: Floats, peak: Floats, dose: Floats, case: np.ndarray, source: Floats, limit: Floats
) -> Floats:
    with np.errstate(divide="ignore"):
        level = limit / source
    polluted = peak[case, 0] > level
    last = np.zeros(len(case), dtype=np.intp)
    for step in 2 ** np.arange(len(x).bit_length())[::-1]:
        further = np.minimum(last + step, len(x) - 2)
        last = np.where(peak[case, further] > level, further, last)
    drop = np.maximum(peak[case, last] - peak[case, last + 1], 1e-300)
    share = np.clip(peak[case, last] - level, 0, drop) / drop
    beyond = share * np.diff(x)[last]
    length = np.where(polluted, x[last] + beyond, 0)

    def mean(profile: Floats) -> Floats:
        sections = np.diff(x) * (profile[:, 1:] + profile[:, :-1]) / 2
        whole = (np.cumsum(sections, axis=-1) - sections)[case, last]
        part = beyond * (profile[case, last] + share / 2 * (profile[case, last + 1] - profile[case, last]))
        return np.divide(whole + part, length, out=np.zeros(len(case)), where=length > 0)

    return np.array([length, source * peak[case, 0], source * mean(peak), source**2 * mean(dose)])
