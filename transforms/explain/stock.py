"""What a site holds, where that puts it in law, and what should be kept apart."""

from collections import defaultdict

from ..study.language import ENGLISH, language
from ..words.wording import mass, rough, say
from .hazards import hazards_in_words
from .parts import MOST_ROWS, Part, part
from .records import Records, Row


def name_of(records: Records, row: Row, prefix: str = "") -> str:
    """Of a row that names a row of stock. The reference's names are English, so another language has the
    site's own."""
    if language() != ENGLISH:
        for own in records.tables["stock"]:
            if own["inventory_row"] == row[f"{prefix}inventory_row"]:
                return own["chemical_as_given"]
    return row[f"{prefix}chemical"] or ""


def ranked_stock(records: Records) -> list[Row]:
    """The worst first. A row that could not be scored may be as bad as any, and comes next."""
    scores = {row["inventory_row"]: row["ahi_uncapped"] for row in records.tables["ahi_scenarios"]}
    worst = max(filter(None, scores.values()), default=0)

    def harm(row: Row) -> tuple[float, bool, float]:
        own = scores.get(row["inventory_row"])
        return (worst if own is None else own), own is not None, row["quantity_kg"]

    return sorted(records.tables["stock"], key=harm, reverse=True)


def held(records: Records, most: int = MOST_ROWS) -> Part:
    def named(row: Row) -> str:
        """With the name that the rest of the explanation has for it."""
        given, chemical = row["chemical_as_given"], name_of(records, row)
        return (
            given
            if chemical.casefold() in given.casefold()
            else say("known_as", given=given, chemical=chemical)
        )

    def kept(row: Row) -> str:
        how = [
            row["container_kg"] and say("in_containers", kg=row["container_kg"]),
            row["underground"] and say("buried"),
            row["store"],
        ]
        return ", ".join(filter(None, how))

    alike: dict[tuple[str, str, str], float] = defaultdict(float)
    for row in ranked_stock(records):
        alike[named(row), hazards_in_words(row), kept(row)] += row["quantity_kg"]
    rows = [[name, mass(kg), *rest] for (name, *rest), kg in alike.items()]
    found = part("held", [], rows, most)
    if any(row[-1] for row in found.rows):
        return found
    return found._replace(header=found.header[:-1], rows=[row[:-1] for row in found.rows])


def in_law(records: Records) -> Part:
    site = records.site
    if site["legal_reason"] is None:
        return part("law", [site["declared_tier"] and say("tier_declared", tier=site["declared_tier"])])
    terms = sorted(
        (row for row in records.tables["stock"] if row["legal_ratio_part"]),
        key=lambda row: -row["legal_ratio_part"],
    )
    lines = [
        say(f"tier_{site['legal_tier'] or 'unknown'}", why=site["legal_reason"]),
        site["tier_differs"] and say("tier_differs", tier=site["declared_tier"]),
    ]
    rows = [
        [
            name_of(records, row),
            mass(row["quantity_kg"]),
            mass(row["threshold_kg"]) if row["threshold_kg"] else say("unknown"),
            rough(row["legal_ratio_part"], 3),
        ]
        for row in terms
    ]
    return part("law", lines, rows * (len(rows) > 1), 6)


def stored_together(records: Records, most: int = 6) -> Part:
    rows = [
        [
            say(row["kind"], chemical=name_of(records, row), other=name_of(records, row, "other_")),
            row["store"] or say("store_unknown"),
        ]
        for row in records.tables["incompatibilities"]
    ]
    return part("together", [], rows, most)
