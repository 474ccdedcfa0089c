"""Which substance a row means. A CAS number or a listed name decides; a near name is only suggested."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..read.cells import means_unknown
from ..study.issues import did_you_mean
from .catalogue import Catalogue, Named
from .names import cas_from_date, checked_cas, split_strength, without_alias, without_solution

_OLEUM = "8014-95-7"


class Identity(NamedTuple):
    substance: str | None = None
    cas: str | None = None
    """The valid CAS number that was given, known or not."""
    named_pct: float = np.nan
    usual_pct: float = np.nan
    called_solution: bool = False
    by_cas_alone: bool = False
    """It has a name that is not known, which may say something about its form."""
    cas_remark: str | None = None
    conflict: str | None = None
    """Why the row cannot be used."""


def identify(name: str | None, cas_text: str | None, catalogue: Catalogue) -> Identity:
    by_name, named_pct, called_solution = _from_name(name, catalogue) if name else (None, None, False)
    cas, remark = _read_cas(cas_text, catalogue)
    cas = cas or (checked_cas(name) if name else None)
    by_cas = catalogue.by_cas(cas) if cas else None
    substances, conflict = catalogue.substances, None
    if by_name and cas and not by_cas:
        remark = "This CAS number is not in the reference, so the name beside it was used. Check both."
    elif by_name and by_cas and substances.at[by_name.substance, "pure"] != by_cas.substance:
        # A fuel is often entered under the number of its main part.
        is_fuel = isinstance(substances.at[by_name.substance, "stand_in"], str)
        if not (is_fuel and substances.at[by_cas.substance, "flammable"] == 1):
            conflict = (
                f'is the CAS number of {substances.at[by_cas.substance, "name"]}, but the name is "{name}".'
                " Correct the wrong one."
            )
    found = by_name or by_cas
    # Oleum is sold by its free sulfur trioxide, and all of it is oleum.
    if found and found.substance == _OLEUM:
        named_pct = None
    return Identity(
        found.substance if found else None,
        cas,
        named_pct or np.nan,
        np.fmax.reduce([named.solution_pct if named else np.nan for named in (by_name, by_cas)]),
        called_solution,
        bool(name and by_cas and not by_name),
        remark,
        conflict,
    )


def identify_all(table: pd.DataFrame, catalogue: Catalogue) -> pd.DataFrame:
    """The Identity of each row, from its `chemical` and `cas`."""
    pairs = list(map(tuple, table[["chemical", "cas"]].astype(object).to_numpy(na_value=None)))
    found = {pair: identify(pair[0], pair[1], catalogue) for pair in set(pairs)}
    identities = pd.DataFrame([found[pair] for pair in pairs], table.index, Identity._fields)
    others = {
        "named_pct": "float64",
        "usual_pct": "float64",
        "called_solution": "bool",
        "by_cas_alone": "bool",
    }
    return identities.astype(dict.fromkeys(Identity._fields, "str") | others)


def suggestion(name: str, catalogue: Catalogue) -> str:
    bare = split_strength(without_alias(name))[0]
    # A formula that is one letter away is another substance.
    return did_you_mean(bare, catalogue.spellings, cutoff=0.8) if len(bare) > 4 else ""


def _from_name(name: str, catalogue: Catalogue) -> tuple[Named | None, float | None, bool]:
    """The substance, the percentage in the name, and whether the name calls it a solution."""
    short = without_alias(name)
    # A legal name holds a percentage that is a limit, not this stock's strength.
    if found := catalogue.by_name(name) or catalogue.by_name(short):
        return (
            (found, split_strength(short)[1], without_solution(short) != short)
            if found.own
            else (found, None, False)
        )
    bare, strength = split_strength(short)
    bare = without_solution(bare)
    found = catalogue.by_name(bare)
    if not found and (parts := re.fullmatch(r"(.+?)\s*\((.+)\)", bare)):
        # "Sodium hydroxide (NaOH)": the bracket may be a second name, but it may also change the meaning.
        outer, inner = catalogue.by_name(parts[1]), catalogue.by_name(parts[2])
        found = outer if outer and inner and outer.substance == inner.substance else None
    return found, strength, without_solution(short) != short


def _read_cas(text: str | None, catalogue: Catalogue) -> tuple[str | None, str | None]:
    if text is None or means_unknown(text):
        return None, None
    if cas := checked_cas(text):
        return cas, None
    # Registers have numbers of their own for mixtures.
    if text[0].isdigit() and catalogue.by_name(text):
        return text, None
    options = cas_from_date(text)
    options = [cas for cas in options if catalogue.by_cas(cas)] or options
    if len(options) == 1:
        return (
            options[0],
            (
                f"A spreadsheet turned this CAS number into a date; it was read as {options[0]}. Format the"
                " column as text."
            ),
        )
    return None, "This is not a CAS number, or fails its check digit, so it was not used. Correct it."
