"""The substances that a study knows: the shipped reference, with the study's own table laid over it."""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...data import reference
from ...expectations.inputs import CHEMICALS
from ..read.input_table import InputTable
from .names import checked_cas, name_key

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


@dataclass(frozen=True)
class Catalogue:
    substances: pd.DataFrame
    """`name`, `cas`, `stand_in`, and each value with its `_source`, indexed by substance."""
    names: dict[str, Named]
    spellings: list[str]

    def by_name(self, name: str) -> Named | None:
        return self.names.get(name_key(name))

    def by_cas(self, cas: str) -> Named | None:
        return Named(cas) if cas in self.substances.index else self.by_name(cas)


def reference_table(name: str) -> pd.DataFrame:
    with (files(reference) / f"{name}.csv").open(encoding="utf-8") as file:
        text = dict.fromkeys(("entry", "shared_entry", "summation_group", "category", "form", "note"), "str")
        return pd.read_csv(file, dtype=text, keep_default_na=False, na_values=[""])


@cache
def reference_catalogue() -> Catalogue:
    sources = reference_table("sources").set_index("source")
    labels = sources["basis"] + ": " + sources.index
    pure = reference_table("properties").set_index("cas", drop=False)
    columns = ["name", "cas", "stand_in", *VALUES, *(f"{value}_source" for value in VALUES)]
    substances = pd.concat([pure, _mixtures(pure)]).reindex(columns=columns).rename_axis("substance")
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


def substances_of(table: InputTable, catalogue: Catalogue) -> pd.Series:
    """The substance that each row of a study's own table is about; one that is not known gets a key."""
    frame = table.frame
    cas = frame["cas"].map(checked_cas, na_action="ignore")
    table.flag(
        "cas",
        frame["cas"].notna() & cas.isna(),
        "is not a CAS number, or fails its check digit. Correct it, or leave the cell blank.",
    )
    table.flag(
        next(name for name in ("chemical", "cas") if name in table.titles),
        frame["cas"].isna() & frame["chemical"].isna(),
        "is blank, so the row names no substance. Enter a name or a CAS number.",
    )
    own = {
        name_key(name): number
        for name, number in zip(frame["chemical"], cas, strict=True)
        if pd.notna(name) and pd.notna(number)
    }

    def substance(name: str | None, number: str | None) -> str | None:
        number = number or own.get(name_key(name or ""))
        if number:
            return (catalogue.by_cas(number) or Named(number)).substance
        return name and (catalogue.by_name(name) or Named(f"own:{name_key(name)}")).substance

    pairs = pd.concat([frame["chemical"], cas], axis=1).astype(object).to_numpy(na_value=None)
    return pd.Series([substance(*pair) for pair in pairs], index=frame.index, dtype="str")


def with_own(catalogue: Catalogue, own: pd.DataFrame, file: str | None) -> Catalogue:
    """Add the rows of a study's table, which has a `substance` column. Their values win."""
    if own.empty:
        return catalogue
    first = own.groupby("substance").first()
    substances = catalogue.substances.reindex(catalogue.substances.index.union(first.index, sort=False))
    new = ~first.index.isin(catalogue.substances.index)
    substances.loc[first.index[new], "name"] = first["chemical"].fillna(first["cas"])[new]
    substances.loc[first.index[new], "cas"] = first.index.where(first["cas"].notna())[new]
    if "source" in own:
        source = "surveyed: " + own["source"].fillna(file or "the study")
        for value in GIVEN:
            given = own[value].map({"no": 0.0, "yes": 1.0}) if value in ("toxic", "flammable") else own[value]
            known = given.notna()
            substances.loc[own["substance"][known], value] = given[known].to_numpy()
            substances.loc[own["substance"][known], f"{value}_source"] = source[known].to_numpy()
    named = own.dropna(subset="chemical")
    names = catalogue.names | {
        name_key(name): Named(substance)
        for name, substance in zip(named["chemical"], named["substance"], strict=True)
        if (catalogue.by_name(name) or Named("")).substance != substance
    }
    return Catalogue(substances, names, [*catalogue.spellings, *named["chemical"]])
