"""What a layer is of: by its name, else by its columns and their values."""

import datetime as dt
import re
from typing import NamedTuple

import numpy as np

from ...expectations.words import fold
from ..read.cells import each as each_cell
from ..read.numbers import read_number
from .columns import is_number, mostly
from .folder import Seen


class Kind(NamedTuple):
    kind: str
    noun: str
    words: str
    sensitivity: str | None = None
    """An assumption of ours, to start from."""


# The first that fits counts: "water intakes" are no water, and "school population" is no population.
KINDS = (
    Kind("intake", "water intakes", r"intakes?|abstractions?|captages?|water ?works|lay nuoc|nha may nuoc"),
    Kind(
        "buildings",
        "hospitals",
        r"hospitals?|hopita\w+|hospitales|krankenha\w+|clinics?|(nursing|care) homes?|benh vien",
        "very_high",
    ),
    Kind(
        "buildings",
        "schools",
        r"schools?|ecoles?|escuelas?|schulen?|kindergartens?|nurser\w+|day ?care|universit\w+|truong( hoc)?",
        "high",
    ),
    Kind(
        "ecosystem",
        "protected nature",
        r"protected|reserves?|wetlands?|mangroves?|natura ?(2000)?|ramsar|habitats?|ecosystems?"
        r"|wildlife|refuges?|conservation|national parks?|wdpa|padus|sssi|znieff|bao ton",
    ),
    Kind(
        "population",
        "population",
        r"pop|population|cen ?pop|worldpop|census|people|inhabitants|poblacion|bevolkerung|dan so",
    ),
    Kind("water", "coastal water", r"bays?|estuar\w+|seas?|ocean|lagoons?|coast(al|line)?|vinh", "high"),
    Kind(
        "water",
        "water",
        r"water|water ?(ways?|bod\w+|courses?)|rivers?|streams?|canals?|creeks?|bayous?|lakes?"
        r"|reservoirs?|ponds?|hydro\w*|nhd\w*|flow ?lines?|rivieres?|cours d eau|rios|gewae?sser|flue?sse"
        r"|song|kenh|rach|thuy he",
    ),
    Kind("buildings", "buildings", r"buildings?|batiments?|houses|dwellings?|markets?|prisons?|toa nha"),
)
# These are drawn as areas or lines too, and are no receptor.
_OTHER = re.compile(
    r"\b(roads?|rail\w*|land ?use|industrial|zoning|parcels?|pipe\w*|mains?|sewers?|sheds?|basins?"
    r"|flood\w*|boundar\w+|districts?|zones?|towers?|wells?|quality)\b"
)
_PEOPLE = (
    r"\b(tot ?)?pop(ulation|n|e|est)?( ?\d{2,4})?\b|^(p1 001n|p0010001|b01003 ?001e?|pmun)$"
    r"|\b(people|persons|inhabitants|habitants|residents|einwohner|poblacion|habitantes|dan so|so dan)\b"
)
_NOT_ALL_PEOPLE = (
    r"\b(den|dens\w*|mat do|per|pct|percent|share|rate|km2|sq\w*|change|growth|male|female|age\w*|under"
    r"|over|white|black|hispanic|asian|urban|rural|moe|m|id|code|class|rank|proj\w*|forecast)\b"
)
_TELLING_COLUMNS = {r"^waterway$|^flow\b|stream order": "water", "^beds$": "hospitals", "enrol": "schools"}
_TELLING_COLUMNS |= {
    "^(building|storeys?)$": "buildings",
    "iucn": "protected nature",
    "consumers|served": "water intakes",
}
_A_TYPE = r"\b(kind|type|use|class|fclass|category|amenity|natural|ftype|name|ten|loai)\b"


def people_columns(seen: Seen) -> list[str]:
    """The latest year first. Last come forecasts, and what is too small to be all, as "POP_65" is."""
    titles = [title for title in seen.titled(_PEOPLE, _NOT_ALL_PEOPLE) if mostly(seen, title, is_number, 0.6)]
    if len(titles) < 2:
        return titles
    years = {title: int([0, *re.findall(r"\d{2,4}", title)][-1]) for title in titles}
    past = [title for title in titles if years[title] <= dt.date.today().year]
    totals = {title: _total(seen.columns[title]) for title in past}
    most = max(totals.values(), default=0)
    # A place may have shrunk since an earlier census.
    whole = [title for title in past if totals[title] >= most * (0.5 if years[title] > 1900 else 0.85)]
    return sorted(titles, key=lambda title: (title not in whole, -years[title], "tot" not in title.lower()))


def _total(cells: np.ndarray) -> float:
    some = each_cell(cells[:: len(cells) // 2000 + 1], lambda cell: read_number(cell).value(".")).astype(
        float
    )
    return float(some[some > 0].sum())


def _by_words(words: str) -> Kind | None:
    return next((kind for kind in KINDS if re.search(rf"\b({kind.words})\b", words)), None)


def kind_of(seen: Seen) -> tuple[Kind, str] | None:
    """With what tells it."""
    words = re.sub(r"(?<=[a-z])(?=\d)", " ", seen.words)
    named = _by_words(words)
    if named and (named.kind == "population" or not _OTHER.search(words) or re.search(r"district \d", words)):
        return named, "its name"
    if _OTHER.search(words) and not people_columns(seen):
        return None
    for title in seen.titled(_A_TYPE):
        found = [kind for value in seen.sample(title) if (kind := _by_words(fold(value)))]
        if len(found) > 0.6 * len(seen.sample(title)) and len({each.kind for each in found}) == 1:
            mixed = next(each for each in reversed(KINDS) if each.kind == found[0].kind)
            return found[0] if len(set(found)) == 1 else mixed, f'the values of "{title}"'
    for pattern, noun in _TELLING_COLUMNS.items():
        if titles := seen.titled(pattern):
            return next(kind for kind in KINDS if kind.noun == noun), f'its column "{titles[0]}"'
    if titles := people_columns(seen):
        return next(kind for kind in KINDS if kind.kind == "population"), f'its column "{titles[0]}"'
    return None
