"""How a site's priority came about."""

from ...expectations.results import SCREENING
from ..words.wording import PHRASES, amount, mass, say
from .parts import Part, part
from .records import Records
from .standing import rates_note

_PARTS = ("severity", "likelihood", "industry_factor", "size_factor", "record_factor", "conditions")


def of_priority(records: Records) -> Part:
    site = records.site
    if site["priority_score"] is None:
        return Part("order", "", [])
    rows = [[PHRASES[f"order_{name}"][0], amount(site[name]), PHRASES[f"order_{name}"][1]] for name in _PARTS]
    lines = [say("order_score", **site), rates_note(records.run["rates"])]
    return part("order", lines, rows, title=say("order", name=site["priority_band"]))


def of_estimate(records: Records) -> Part:
    rows = [
        [row["chemical"], mass(row["substance_kg"]), row["estimate_basis"]]
        for row in records.tables["estimated_stock"]
    ]
    return part("estimate", [bool(rows) and say("estimate_range")], rows)


def of_accidents(records: Records) -> Part:
    rows = [
        [
            f"{row['happened_on']:%Y-%m-%d}",
            amount(row["deaths"]),
            amount(row["injuries"]),
            row["description"] or "",
        ]
        for row in records.tables["accidents"][::-1]
    ]
    return part("accidents", [], rows, 6)


def in_the_register(records: Records) -> Part:
    own = {*SCREENING.names, "geometry"}
    return part(
        "register", [], [[name, text] for name, text in records.site.items() if text and name not in own], 30
    )
