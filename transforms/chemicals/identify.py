"""Which substance a row means. A CAS number or a listed name decides; a near name is only suggested."""

import re
from typing import NamedTuple

import numpy as np

from ..issues import did_you_mean
from ..read.cells import means_unknown
from .catalogue import Catalogue, Named
from .names import cas_from_date, checked_cas, split_strength, without_alias, without_solution


class Identity(NamedTuple):
    substance: str | None = None
    cas: str | None = None
    """The valid CAS number that was given, known or not."""
    named_pct: float = np.nan
    usual_pct: float = np.nan
    called_solution: bool = False
    cas_remark: str | None = None
    conflict: str | None = None
    """Why the row cannot be used."""


def identify(name: str | None, cas_text: str | None, catalogue: Catalogue) -> Identity:
    by_name, named_pct, called_solution = _from_name(name, catalogue) if name else (None, None, False)
    cas, remark = _read_cas(cas_text, catalogue)
    cas = cas or (checked_cas(name) if name else None)
    by_cas = catalogue.by_cas(cas) if cas else None
    conflict = None
    if by_name and cas and not by_cas:
        remark = "This CAS number is not in the reference, so the name beside it was used. Check both."
    elif by_name and by_cas and by_name.substance != by_cas.substance:
        # A fuel is often entered under the number of its main part.
        substances = catalogue.substances
        is_fuel = isinstance(substances.at[by_name.substance, "stand_in"], str)
        if not (is_fuel and substances.at[by_cas.substance, "flammable"] == 1):
            conflict = (
                f'is the CAS number of {substances.at[by_cas.substance, "name"]}, but the name is "{name}".'
                " Correct the wrong one."
            )
    found = by_name or by_cas
    return Identity(
        found.substance if found else None,
        cas,
        named_pct or np.nan,
        np.fmax.reduce([named.solution_pct if named else np.nan for named in (by_name, by_cas)]),
        called_solution,
        remark,
        conflict,
    )


def suggestion(name: str, catalogue: Catalogue) -> str:
    return did_you_mean(split_strength(without_alias(name))[0], catalogue.spellings, cutoff=0.8)


def _from_name(name: str, catalogue: Catalogue) -> tuple[Named | None, float | None, bool]:
    """The substance, the percentage in the name, and whether the name calls it a solution."""
    short = without_alias(name)
    # A legal name holds a percentage that is a limit, not this stock's strength.
    if found := catalogue.by_name(name) or catalogue.by_name(short):
        return found, None, False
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
