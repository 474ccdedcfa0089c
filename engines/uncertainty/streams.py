"""Random numbers that depend only on a key and a counter.

An establishment's or a substance's draws then stay the same when others come and go, and however the
work is cut into blocks. numpy's generators would need an object for each.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Floats, floats

Keys = NDArray[np.uint64]
_STEP = np.uint64(0x9E3779B97F4A7C15)


def bits(keys: ArrayLike, counters: ArrayLike) -> Keys:
    """Output number `counters`, from 0, of SplitMix64 (Java's SplittableRandom) seeded with `keys`."""
    keys, counters = (np.atleast_1d(np.asarray(each, dtype=np.uint64)) for each in (keys, counters))
    state = keys + (counters + np.uint64(1)) * _STEP
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        state ^= state >> np.uint64(shift)
        state *= np.uint64(factor)
    return state ^ (state >> np.uint64(31))


def uniforms(keys: ArrayLike, counters: ArrayLike) -> Floats:
    """Strictly between 0 and 1."""
    return (floats((bits(keys, counters) >> np.uint64(12)).view(np.int64)) + 0.5) * 2.0**-52


def evenly(key: ArrayLike, counters: ArrayLike) -> Floats:
    """Steps of the golden ratio from a random start: however few are taken, they spread over 0 to 1."""
    return (uniforms(key, 0) + np.asarray(counters) * (np.sqrt(5) - 1) / 2) % 1
