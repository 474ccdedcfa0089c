"""Whether a regulation lists a material, its threshold, and the totals that it counts towards."""

import re
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..study.study_file import BUILT_IN
from .catalogue import reference_table
from .properties import inhalation_category


@dataclass(frozen=True)
class Regulation:
    name: str
    named: pd.DataFrame
    categories: pd.DataFrame
    basis: str

    @property
    def classifies(self) -> bool:
        """Whether it reaches every pure substance with a hazard. Decree 24's Table B is for mixtures."""
        return self.name == "eu-seveso-3"


class Listing(NamedTuple):
    materials: pd.DataFrame
    """`listed` (1, 0 or NaN), `threshold_kg` and its source, `whole_mixture`, `note`."""
    totals: pd.DataFrame
    """A row for each total that a material counts towards: `material`, what the total is `of`, its
    name as `total`, `threshold_kg`, and `summed`, for one over several substances' own thresholds."""


def built_in(name: str) -> Regulation:
    table = reference_table(name)
    return Regulation(name, table.dropna(subset="substance"), table.dropna(subset="category"), "reference")


def own_regulation(name: str, rows: pd.DataFrame) -> Regulation:
    shape = reference_table(BUILT_IN[0]).iloc[:0]
    # A substance that is listed in one form only keeps that threshold in the other.
    both = rows.groupby("substance")["solution"].transform("nunique") > 1
    form = rows["solution"].map({True: "solution", False: "neat"}).where(both)
    named = rows.assign(entry=rows["chemical"].fillna(rows["cas"]), form=form).reindex(columns=shape.columns)
    return Regulation(
        name,
        named.astype(shape.dtypes.drop("whole_mixture").to_dict() | {"min_pct": float, "max_pct": float}),
        shape,
        "surveyed",
    )


@cache
def _category_codes() -> dict[str, str]:
    return {code.casefold(): code for code in built_in("eu-seveso-3").categories["category"]}


def read_categories(text: str) -> list[str] | None:
    """Seveso categories as typed; None if one is not known.

    >>> read_categories("h2; E1"), read_categories("none"), read_categories("H301")
    (['H2', 'E1'], [], None)
    """
    known = _category_codes()
    words = [word for word in re.split(r"[\s,;/+]+", text.casefold()) if word not in ("", "none")]
    return [known[word] for word in words] if set(words) <= set(known) else None


def list_materials(materials: pd.DataFrame, regulation: Regulation) -> Listing:
    """A threshold given by the study wins, then an entry that names the substance, then its categories."""
    index = materials.index
    named = _named_entries(materials, regulation)
    held, classified = _categories(materials, regulation)
    by_category = held.merge(regulation.categories, on="category").sort_values(["threshold_kg", "category"])
    lowest = by_category.drop_duplicates("material").set_index("material").reindex(index)

    own, is_named = materials["threshold_kg"].notna(), named["threshold_kg"].notna()
    by_name, by_class = ~own & is_named, ~own & ~is_named & lowest["threshold_kg"].notna()
    threshold = materials["threshold_kg"].fillna(named["threshold_kg"]).fillna(lowest["threshold_kg"])
    source = materials["threshold_kg_source"].mask(
        by_name, f"{regulation.basis}: {regulation.name}, " + named["entry"]
    )
    basis = lowest["given"].map({True: "reference", False: "estimated"}).astype("str")
    source = source.mask(by_class, basis + f": {regulation.name}, " + lowest["entry"])
    # A list of names alone settles any valid CAS number.
    recognised = materials["identified"] | (materials["cas"].notna() & regulation.categories.empty)
    unlisted = classified if regulation.classifies else recognised | classified
    listed = pd.DataFrame(
        {
            "listed": np.select([threshold.notna(), unlisted], [1.0, 0.0], np.nan),
            "threshold_kg": threshold,
            "threshold_kg_source": source,
            # A safety data sheet classifies the mixture, so all of it counts.
            "whole_mixture": (by_name & named["whole_mixture"].notna()) | (by_class & (basis == "reference")),
            "note": named["note"].where(by_name),
        }
    )

    shared = by_name & named["shared_entry"].notna()
    own_total = pd.DataFrame(
        {
            "material": index,
            "of": np.where(shared, "entry", "chemical"),
            "total": materials["chemical"].mask(shared, named["shared_entry"]),
            "threshold_kg": threshold,
            "summed": False,
        }
    )
    totals = [own_total, own_total.assign(of="group", total=named["summation_group"], summed=True)]
    # A named substance keeps its own threshold in each sum that its hazards belong to.
    has_own = by_category["material"].map(own | is_named).astype(bool)
    sums = by_category.assign(
        of=np.where(by_category["summation_group"].notna(), "hazards", "group"),
        total=by_category["summation_group"].fillna(by_category["entry"].mask(has_own)),
        threshold_kg=by_category["threshold_kg"].mask(has_own, by_category["material"].map(threshold)),
        summed=True,
    )
    totals.append(sums.drop_duplicates(["material", "total"])[own_total.columns])
    return Listing(listed, pd.concat(totals, ignore_index=True).dropna())


def _named_entries(materials: pd.DataFrame, regulation: Regulation) -> pd.DataFrame:
    """For each material, the entry with the lowest threshold that fits its form and strength."""
    held = materials[["substance", "state", "strength_pct"]].dropna(subset="substance")
    pairs = held.rename_axis("material").reset_index().merge(regulation.named, on="substance")
    form = (pairs["state"] == "solution").map({True: "solution", False: "neat"})
    fits = pairs["form"].isna() | (pairs["form"] == form)
    fits &= ~(pairs["strength_pct"] < pairs["min_pct"]) & ~(pairs["strength_pct"] > pairs["max_pct"])
    best = pairs[fits].sort_values(["threshold_kg", "entry"]).drop_duplicates("material")
    return best.set_index("material").reindex(materials.index)


def _categories(materials: pd.DataFrame, regulation: Regulation) -> tuple[pd.DataFrame, pd.Series]:
    """Each material's categories (`material`, `category`, `given`), and whose are known to be all."""
    typed = materials["hazard_category"].dropna()
    codes = typed.map({text: read_categories(text) or [] for text in typed.unique()}).explode().dropna()
    parts = [pd.DataFrame({"material": codes.index, "category": codes.astype("str"), "given": True})]
    classified = materials["hazard_category"].notna() & (not regulation.categories.empty)
    if regulation.classifies:
        for category, has in _estimated_categories(materials).items():
            parts.append(
                pd.DataFrame(
                    {"material": materials.index[has & ~classified], "category": category, "given": False}
                )
            )
        classified |= (materials["lc50_mg_m3"].notna() | (materials["toxic"] == 0)) & materials[
            "flammable"
        ].notna()
    return pd.concat(parts, ignore_index=True).astype({"category": "str", "material": "int64"}), classified


def _estimated_categories(materials: pd.DataFrame) -> dict[str, pd.Series]:
    """Directive 2012/18/EU, Annex I, Part 1, as far as the known properties reach."""
    share = materials["strength_pct"] / 100
    acute = pd.Series(inhalation_category(materials, materials["lc50_mg_m3"] / share), materials.index)
    gas, burns = materials["state"] == "gas", materials["flammable"] == 1
    liquid = burns & materials["state"].isin(["liquid", "solution"]) & ~(materials["flash_point_c"] > 60)
    return {
        "H1": acute == 1,
        "H2": acute.isin([2, 3]),
        "P1a": materials["trait"] == "explosive",
        "P2": burns & (gas | materials["state"].isna()),
        "P4": (materials["trait"] == "oxidiser") & gas,
        "P5a": liquid & (materials["boiling_point_c"] <= 35),
        "P5c": liquid,
        "P8": (materials["trait"] == "oxidiser") & ~gas,
        "E1": materials["aquatic_lc50_mg_l"] <= 1,
    }
