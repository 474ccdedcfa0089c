"""What KoBo, ODK, Google Forms and Microsoft Forms add to the answers that they export."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ....expectations.words import fold, key

_OF_ODK = {"uuid", "submissiontime", "submissiondate", "instanceid", "metainstanceid", "validationstatus"}
_OF_GOOGLE = ("timestamp", "dauthoigian", "horodateur", "marcatemporal", "zeitstempel", "carimbodedatahora")
_OF_GOOGLE += ("informazionicronologiche", "tijdstempel")
_OF_MICROSOFT = ("completiontime", "thoigianhoanthanh", "fertigstellungszeit", "horadefinalizacion")
_OF_MICROSOFT += ("horadeconclusao", "oradicompletamento", "tijdvanvoltooien")
# The end of a visit comes before its upload, which may be one moment for a week's visits.
_TIMES = ("end", *_OF_MICROSOFT, *_OF_GOOGLE, "submissiontime", "submissiondate", "start", "starttime")
_MICROSOFT_OWN = ("id", "email", "name", "ten", "nom", "nombre", "nome", "naam")
_MICROSOFT_COLUMNS = 5
_ASKING = re.compile(
    r"(?i)^\s*(?:(?:q|question|câu)?\s*\d+[a-z]?\s*[.):]\s*)?"
    r"(?:(?:please\s+)?(?:what is|what's|enter|give|select|choose|type|nhập|chọn)\s+(?:the\s+|your\s+)?)?"
)
_A_PERSON = re.compile(
    r"\b(inspector|surveyor|enumerator|interviewer|respondent|submitter|contact|owner|manager|person|meta|non)\b"
)


class Form(NamedTuple):
    """Positions of columns."""

    own: frozenset[int]
    """The tool's number for the response, and who sent it."""
    times: list[int]
    """The most telling first."""
    day: int | None
    review: int | None


def form_of(titles: Sequence[str | None]) -> Form | None:
    """None if these are not a form tool's headers."""
    keys = [key(title or "") for title in titles]
    present = set(keys)
    of_kobo = {"_id", "_index"} <= set(titles) or {"start", "end", "today"} <= present
    # An accident has a "heure de fin" too.
    in_french = keys[:3] == ["id", "heurededebut", "heuredefin"]
    of_microsoft = in_french or not present.isdisjoint(_OF_MICROSOFT)
    if not (of_kobo or of_microsoft or present & {*_OF_ODK - {"uuid"}, *_OF_GOOGLE} or "_uuid" in titles):
        return None
    own = {position for position, title in enumerate(titles) if title in ("_id", "_index", "_uuid", "KEY")}
    if of_microsoft:
        own |= {keys.index(name) for name in _MICROSOFT_OWN if name in keys[:_MICROSOFT_COLUMNS]}

    def found(*names: str) -> list[int]:
        return [keys.index(name) for name in names if name in present]

    review = found("validationstatus", "reviewstate")
    return Form(
        frozenset(own),
        [2] if in_french else found(*_TIMES),
        next(iter(found("today")), None),
        next(iter(review), None),
    )


def questions_in(title: str) -> Iterator[str]:
    """What a header may be, without its group or the wording around it.

    >>> [[*questions_in(title)][-1] for title in ("site/_gps_latitude", "Rate [A.1]", "2. What is the ID?")]
    ['latitude', 'A.1', 'ID?']
    """
    if row := re.fullmatch(r"(?s).+\[(.+)\]\s*", title):
        yield row[1]
    for mark in re.finditer(r"[/:-]|(?<=[^\W\d_]{2}|\w[?)])\.(?=\w)", title):
        if not _A_PERSON.search(fold(title[: mark.start()])):
            yield _ASKING.sub("", title[mark.end() :])
    if axis := re.fullmatch(r"(?:.*/)?_.+_(latitude|longitude)", title):
        yield axis[1]
    if (bare := _ASKING.sub("", title)) != title:
        yield bare
