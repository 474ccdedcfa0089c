"""A swing is one site's indices with one fact at its best and at its worst, and all else as it is."""

from typing import Any

import numpy as np
import pandas as pd

from ...engines.arrays import Ints
from .ranked import Ranked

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


def layer_wanted(ranked: Ranked, sites: Ints, kind: str, **columns: Any) -> pd.DataFrame:
    short = ranked.scores.receptors[kind]["layers_not_covering"].dropna().unique()
    if names := sorted({name for names in short for name in names.split(", ")}):
        fact = f"Wider {kind} layers: {', '.join(names)}"
        detail = 'Some sites lie outside them. If a layer is complete, give it coverage = "everywhere".'
    else:
        fact = f"{'An' if kind[0] in 'aeiou' else 'A'} {kind} layer" + " with counts" * (kind == "population")
        detail = "These sites' surroundings are unknown or assumed. Add one under [[receptors]]."
    return swings(sites, "layer", fact, detail, shared=True, **columns)


def property_wanted(
    sites: Ints, words: str, chemical: pd.Series, detail: str, **columns: Any
) -> pd.DataFrame:
    fact = f"The {words} of " + chemical
    return swings(sites, "property", fact, detail, shared=True, chemical=chemical, **columns)
