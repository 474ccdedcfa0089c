"""A swing is one site's indices with one fact at its best and at its worst, and all else as it is."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from ...engines.arrays import Ints

INDICES = ("hca", "ahi", "eri")
LOWS, HIGHS = ([f"{index}_{end}" for index in INDICES] for end in ("low", "high"))


def swings(sites: Ints, kind: str, fact: Any, detail: Any, *, shared: bool, **columns: Any) -> pd.DataFrame:
    """A `shared` fact is found out once for all its sites.

    `columns` may hold `chemical`, `intolerable`, and any of LOWS and HIGHS.
    """
    given = {"site": sites, "kind": kind, "fact": fact, "detail": detail, "shared": shared}
    given |= {"chemical": None, "intolerable": False} | dict.fromkeys([*LOWS, *HIGHS], np.nan) | columns
    table = pd.DataFrame(
        {name: value.array if isinstance(value, pd.Series) else value for name, value in given.items()}
    )
    return table.astype(dict.fromkeys(["kind", "fact", "detail", "chemical"], "str"))


def layer_wanted(sites: Ints, kind: str, **columns: Any) -> pd.DataFrame:
    """The fact is the bare kind, until `about_layers` can word it for the whole study."""
    return swings(sites, "layer", kind, None, shared=True, **columns)


def about_layers(kind: str, short: Collection[str]) -> tuple[str, str]:
    """The fact and its detail, where the layers `short` do not cover some site."""
    if short:
        detail = 'Some sites lie outside them. If a layer is complete, give it coverage = "everywhere".'
        return f"Wider {kind} layers: {', '.join(sorted(short))}", detail
    fact = f"{'An' if kind[0] in 'aeiou' else 'A'} {kind} layer" + " with counts" * (kind == "population")
    return fact, "These sites' surroundings are unknown or assumed. Add one under [[receptors]]."


def property_wanted(
    sites: Ints, words: str, chemical: pd.Series, detail: str, **columns: Any
) -> pd.DataFrame:
    fact = f"The {words} of " + chemical
    return swings(sites, "property", fact, detail, shared=True, chemical=chemical, **columns)
