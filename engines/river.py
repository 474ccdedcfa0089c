"""One-dimensional advection and dispersion of a release of finite length, down a chain of reaches.

The substance is conserved: it does not evaporate, decay or settle. Coefficients: Fischer et al. (1979).
Travel times and their variances add from reach to reach, and the cloud passes a place as it would
in the uniform river that has the same two. Its mass is spread through the flow there.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import map_coordinates, spline_filter
from scipy.special import erfc, erfcx

from .arrays import Floats, Ints, floats, spread
from .compiled import compiled

GRAVITY_M_S2 = 9.81
_CUTS_M = np.append(0, np.geomspace(10, 1e7, 121))
_AT_THE_SOURCE_M = 1e-3
# Powers of ten of the distance in units of E/v, and of the duration in units of E/v².
_DISTANCES, _DURATIONS, _STEPS_A_DECADE = (-6, 8), (-7, 9), 5
_TIMES, _FAR_FROM_THE_FRONT = 96, 27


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


class Travel(NamedTuple):
    """What the way from the source has done to a cloud."""

    distance_m: Floats
    time_s: Floats
    variance_s2: Floats
    held_s: Floats
    """The time that the lakes on the way take to flush. It draws the release out."""
    dilution_m3_s: Floats
    """The largest flow so far: a fork parts the water, and does not strengthen it."""

    @classmethod
    def none(cls, count: int) -> "Travel":
        return cls(*np.zeros((5, count)))

    def onward(self, river: River, length_m: Floats) -> "Travel":
        time = length_m / river.velocity_m_s
        return Travel(
            self.distance_m + length_m,
            self.time_s + time,
            self.variance_s2 + 2 * river.dispersion_m2_s * time / river.velocity_m_s**2,
            self.held_s,
            np.maximum(self.dilution_m3_s, river.flow_m3_s),
        )


class Plume(NamedTuple):
    """The polluted part of some reaches. Means are over its length, of each section's peak and dose C² t."""

    length_m: Floats
    area_m2: Floats
    peak_mg_l: Floats
    mean_mg_l: Floats
    mean_dose: Floats
    """In (mg/L)² h."""


def relative_concentration(
    x_m: ArrayLike, t_s: ArrayLike, duration_s: ArrayLike, velocity_m_s: ArrayLike, dispersion_m2_s: ArrayLike
) -> Floats:
    """The concentration x metres down a uniform river, as a share of release rate over flow; never above 1.

    It is the Gaussian solution for an instantaneous release, integrated over the release.
    """
    x, v, e = floats(x_m), floats(velocity_m_s), floats(dispersion_m2_s)

    def since_start(t: Floats) -> Floats:
        t = np.maximum(t, 1e-30)
        width = 2 * np.sqrt(e * t)
        ahead, behind = np.broadcast_arrays((x - v * t) / width, (x + v * t) / width)
        # Elsewhere it is exactly 0 or 1, and slow to work out.
        found, near = np.array(ahead < 0, dtype=float), ~(np.abs(ahead) > _FAR_FROM_THE_FRONT)
        found[near] = 0.5 * (erfc(ahead[near]) - np.exp(-(ahead[near] ** 2)) * erfcx(behind[near]))
        return found

    return np.clip(since_start(floats(t_s)) - since_start(floats(t_s) - floats(duration_s)), 0, 1)


@cache
def _shapes_of_clouds() -> tuple[Floats, Floats]:
    """Splines of the logarithms of the relative peak and of the mean square, by distance and duration."""
    x, lasting = (
        np.logspace(low, high, (high - low) * _STEPS_A_DECADE + 1) for low, high in (_DISTANCES, _DURATIONS)
    )
    # The front passes between the two times at which (x - t)² = 24 t; the tail one duration later.
    root = np.sqrt(24 + 4 * x) + np.sqrt(24)
    front = np.geomspace((2 * x / root) ** 2, (root / 2) ** 2, _TIMES).T[:, None, :]
    lasting = lasting[None, :, None]
    t = np.sort(np.concatenate([front + 0 * lasting, front + lasting], axis=-1), axis=-1)
    concentration = relative_concentration(x[:, None, None], t, lasting, 1, 1)
    square = np.trapezoid(concentration**2, t, axis=-1) / lasting[..., 0]
    peak, square = (
        spline_filter(np.log(each), mode="nearest") for each in (concentration.max(axis=-1), square)
    )
    return peak, square


def passing(travel: Travel, river: River, along_m: Floats, duration_s: Floats) -> tuple[Floats, Floats]:
    """The peak in mg/L and the dose in (mg/L)² h that one kilogram gives, some way along a reach."""
    there = travel.onward(river, np.maximum(along_m, _AT_THE_SOURCE_M))
    lasting, unit_s = duration_s + there.held_s, there.variance_s2 / (2 * there.time_s)
    places = [
        (np.clip(np.log10(value / unit_s), low, high) - low) * _STEPS_A_DECADE
        for value, (low, high) in ((there.time_s, _DISTANCES), (lasting, _DURATIONS))
    ]
    peak, square = (
        np.exp(np.minimum(0, map_coordinates(spline, places, prefilter=False, mode="nearest")))
        for spline in _shapes_of_clouds()
    )
    steady = 1e3 / (there.dilution_m3_s * lasting)
    return steady * peak, steady**2 * square * lasting / 3600


class Sections(NamedTuple):
    """Reaches cut so short that a cloud changes evenly along each. Those of one way lie together."""

    table: Floats
    """Length, width, and for one kilogram the peak at each end and the dose at each end."""
    first: Ints
    """Where each way's sections start, and where the last way's end."""

    @classmethod
    def of(cls, way: Ints, travel: Travel, river: River, length_m: Floats, duration_s: Floats) -> "Sections":
        """From reaches in order of their `way`, each with the `travel` to its start."""
        start, end = travel.distance_m, travel.distance_m + length_m
        low = np.searchsorted(_CUTS_M, start, side="right") - 1
        cut, reach = spread(low, np.maximum(np.searchsorted(_CUTS_M, end) - low, 1) + 1)
        along = np.clip(np.append(_CUTS_M, np.inf)[cut], start[reach], end[reach]) - start[reach]
        at = Travel(*(part[reach] for part in travel)), River(*(part[reach] for part in river))
        peak, dose = passing(*at, along, duration_s[reach])
        a = np.flatnonzero(reach[1:] == reach[:-1])
        columns = np.diff(along)[a], at[1].width_m[a], peak[a], peak[a + 1], dose[a], dose[a + 1]
        return cls(
            np.column_stack(columns), np.searchsorted(way[reach[a]], np.arange(way.max(initial=-1) + 2))
        )

    def polluted(self, way: Ints, mass_kg: Floats, above_mg_l: Floats) -> Plume:
        """For each spill down one of the ways: where its passing peak exceeds a limit. NaN if either is."""
        return Plume(*_polluted(self.table, self.first, *map(np.array, (way, mass_kg, above_mg_l))))


@compiled
def _polluted(table: Floats, first: Ints, way: Ints, mass_kg: Floats, above_mg_l: Floats) -> Floats:
    found = np.full((5, len(way)), np.nan)
    for spill in range(len(way)):
        mass, level = mass_kg[spill], above_mg_l[spill] / mass_kg[spill]
        if np.isnan(level):
            continue
        length = area = peak = peaks = doses = 0.0
        for section in range(first[way[spill]], first[way[spill] + 1]):
            upper, lower = table[section, 2], table[section, 3]
            peak = max(peak, upper)
            if upper > level:
                share = 1.0 if lower >= level else (upper - level) / (upper - lower)
                part = share * table[section, 0]
                length += part
                area += part * table[section, 1]
                peaks += part * (upper + share / 2 * (lower - upper))
                doses += part * (table[section, 4] + share / 2 * (table[section, 5] - table[section, 4]))
        found[0, spill], found[1, spill], found[2, spill] = length, area, mass * peak
        found[3, spill] = mass * peaks / length if length else 0.0
        found[4, spill] = mass**2 * doses / length if length else 0.0
    return found
