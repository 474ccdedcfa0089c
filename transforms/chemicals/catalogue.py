"""The substances that a study knows: their values, and the names that they go by."""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...data import reference
from ...expectations.inputs import CHEMICALS
from .names import name_key

GIVEN = [name for name in CHEMICALS.names if name not in ("chemical", "cas", "source")]
"""What a study can say of a substance."""
VALUES = [*GIVEN, "boiling_point_c", "flash_point_c"]
TEXT_VALUES = ("state", "trait", "hazard_category")
_LENT = (
    "molecular_weight",
    "boiling_point_c",
    "flash_point_c",
    "vapour_pressure_kpa",
    "density_kg_m3",
    "flammable",
    "heat_of_combustion_kj_kg",
)


class Named(NamedTuple):
    substance: str
    """Its CAS number, or the key of a mixture or of a study's own substance."""
    solution_pct: float = np.nan
    """The usual strength, where the name means a solution."""
    own: bool = False
    """The study gave this name, so a percentage in it is a strength and not a legal limit."""


@dataclass(frozen=True)
class Catalogue:
    substances: pd.DataFrame
    """`name`, `cas`, `stand_in`, and each value with its `_source`, indexed by substance. `pure` is
    the substance itself, or the one that a study's own product is a solution of."""
    names: dict[str, Named]
    spellings: list[str]

    def by_name(self, name: str) -> Named | None:
        return self.names.get(name_key(name))

    def by_cas(self, cas: str) -> Named | None:
        return Named(cas) if cas in self.substances.index else self.by_name(cas)


def reference_table(name: str) -> pd.DataFrame:
    return _read_reference(name).copy(deep=False)


@cache
def _read_reference(name: str) -> pd.DataFrame:
    with (files(reference) / f"{name}.csv").open(encoding="utf-8") as file:
        text = dict.fromkeys(("entry", "shared_entry", "summation_group", "category", "form", "note"), "str")
        return pd.read_csv(file, dtype=text, keep_default_na=False, na_values=[""])


@cache
def reference_catalogue() -> Catalogue:
    sources = reference_table("sources").set_index("source")
    labels = sources["basis"] + ": " + sources.index
    pure = reference_table("properties").set_index("cas", drop=False)
    for file, value in (("categories", "hazard_category"), ("drinking_water", "drinking_water_mg_l")):
        pure[[value, f"{value}_source"]] = reference_table(file).set_index("cas")[[value, "source"]]
    columns = ["name", "cas", "stand_in", *VALUES, *(f"{value}_source" for value in VALUES)]
    substances = pd.concat([pure, _mixtures(pure)]).reindex(columns=columns).rename_axis("substance")
    substances["pure"] = substances.index
    for value in VALUES:
        substances[value] = substances[value].astype("str" if value in TEXT_VALUES else "float64")
        substances[f"{value}_source"] = substances[f"{value}_source"].map(labels).astype("str")
    spelled = pd.concat([reference_table("listed_names"), reference_table("synonyms")])
    names = {name_key(name): Named(*rest) for name, *rest in spelled.itertuples(index=False)}
    return Catalogue(substances, names, list(spelled["name"]))


def _mixtures(pure: pd.DataFrame) -> pd.DataFrame:
    """A stand-in lends how a fuel evaporates and burns, but not its toxicity."""
    listed = reference_table("stand_ins").set_index("substance")
    lenders = pure.loc[listed["properties_of"]].set_axis(listed.index)
    mixtures = lenders[list(_LENT)].assign(name=listed["name"], stand_in=lenders["name"].str.lower())
    for value in _LENT:
        mixtures[f"{value}_source"] = np.where(mixtures[value].notna(), "stand_in", "")
    return mixtures.assign(
        state=listed["state"],
        state_source=listed["source"].where(listed["state"].notna()),
        toxic=0.0,
        toxic_source="stand_in",
    )
