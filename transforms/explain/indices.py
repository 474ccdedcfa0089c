"""How each of a site's three indices came about."""

from functools import cache

from ...data.eri_criteria import CRITERIA
from ...data.survey_guide import survey_guide
from ...expectations.inputs.survey import ANSWERS, OVERRIDES
from ...expectations.results import STOCK
from ...expectations.results.ahi import SURROUNDINGS
from ...expectations.results.record import AHI_CAVEAT
from ..words.figures import amount, chance, interval, label, sentence
from .parts import Part, part
from .records import Records, Row

_EFFECTS = {"toxic": "toxic load", "overpressure": "blast", "heat": "heat"}
_PROPERTIES = {
    "toxic": ("Inhalation LC50", STOCK["lc50_mg_m3"]),
    "heat": ("Heat of combustion", STOCK["heat_of_combustion_kj_kg"]),
}
_AROUND = {"population": "People around it", "asset": "Assets around it", "ecosystem": "Ecosystem in reach"}


@cache
def _factor_names() -> dict[str, str]:
    answers = {name: f"{guide.code} {guide.title}" for name, guide in survey_guide("en").criteria.items()}
    own = {"n_chem": "Quantity held", "r_chem": "Stock against threshold"}
    return answers | {name: words.rstrip(".") for name, words in OVERRIDES.items()} | own


def of_hca(records: Records) -> Part:
    site, run, factors = records.site, records.run, records.tables["hca_factors"]
    if site["hca_rating"] is None:
        return part("hca", "", [])
    rows = [
        [_factor_names()[row["factor"]], label(row["rating"]), row["basis"], row["detail"] or ""]
        for row in factors
    ]
    if all(row["rating"] is None for row in factors[: len(ANSWERS)]):
        rows[: len(ANSWERS)] = [["The ten survey answers", *rows[0][1:]]]
    least, most = (amount(site[f"hca_rating_{end}"]) for end in ("min", "max"))
    lines = [
        f"Its rating is {amount(site['hca_rating'])}, number {site['hca_rank']:,} of {run['scored']:,}."
        + (
            f" Above {amount(run['hca_break_medium'])} is medium, and above {amount(run['hca_break_high'])}"
            " high."
            if site["hca_class"]
            else " No two ratings differ, so there are no classes."
        ),
        f"At their most likely values, management (P = {amount(site['p_mid'])}) times stock and surroundings"
        f" (C = {amount(site['c_mid'])}) gives a risk of {amount(site['r_mid'])}. The rating comes from"
        f" that risk's triangle, which runs from {amount(site['r_low'])} to {amount(site['r_high'])}.",
        least != most and f"With all that is unknown at its best or worst, the rating is {least} or {most}.",
        site["hca_rank_p05"] and f"In nine draws of ten it is number {interval(site, 'hca_rank')}.",
        site["hca_high_chance"] is not None
        and f"It is in the high class in {chance(site['hca_high_chance'])} of the draws.",
    ]
    title = f"HCA: {label(site['hca_class']) if site['hca_class'] else 'no class'}"
    return part("hca", title, lines, ["Factor", "Risk", "Basis", "From"], rows, 18)


def of_ahi(records: Records) -> Part:
    site = records.site
    worst = next((row for row in records.tables["ahi_scenarios"] if row["worst"]), None)
    if worst is None:
        return _unknown(site, "ahi")
    held = next(row for row in records.tables["stock"] if row["inventory_row"] == worst["inventory_row"])
    severities = ", ".join(
        f"{words} {amount(worst[f'{effect}_severity'])}"
        for effect, words in _EFFECTS.items()
        if worst[f"{effect}_severity"] != 0
    )
    event = label(worst["scenario"]).replace("+", " and ")
    or_lower = " or lower" * (worst["population_basis"] == "assumed")
    capped = f" ({site['ahi_uncapped']:.1f} without the caps)" * (site["ahi_uncapped"] > site["ahi"])
    lines = [
        f"Its index is {site['ahi']:.1f} of 10{capped}. Its worst accident is the {event} of"
        f" {amount(worst['released_kg'], 'kg')} of {worst['chemical']}.",
        f"The direct impact is {amount(worst['direct_impact'])}"
        + (f" (from the severities of {severities})" if severities else "")
        + f", and the impact on air, water and soil {amount(worst['indirect_impact'])}.",
        site["ahi_p05"] is not None and f"In nine draws of ten it is {interval(site, 'ahi', '.1f')}.",
        site["ahi_reason"] and f"It may be higher{or_lower}: {site['ahi_reason']}.",
        AHI_CAVEAT,
    ]
    rows = [
        ["Quantity held", amount(held["substance_kg"], "kg"), f"inventory, row {held['inventory_row']}"],
        ["Scenario", event, worst["scenario_basis"]],
        *(
            [words, amount(held[column.name], column.unit), held[f"{column.name}_source"] or ""]
            for effect, (words, column) in _PROPERTIES.items()
            if worst[f"{effect}_severity"] != 0
        ),
        *(
            [_AROUND[name], amount(worst[column.name], column.unit), worst[f"{name}_basis"]]
            for name, column in SURROUNDINGS.items()
        ),
    ]
    return part("ahi", f"AHI: {label(site['ahi_class'])}", lines, ["Input", "Value", "From"], rows)


def of_eri(records: Records) -> Part:
    site = records.site
    if site["eri"] is None:
        return _unknown(site, "eri")
    worst = next(row for row in records.tables["eri_scenarios"] if row["eri"] == site["eri"])
    harms = [
        row
        for row in records.tables["eri_consequences"]
        if row["scenario_id"] == worst["scenario_id"] and row["esi"] != 0
    ]
    lines = [
        f"Its index is {amount(site['eri'])}, where 1 is a major accident to the environment.",
        site["eri"] > 0
        and f"It comes from {'the assessed' if site['eri_basis'] == 'assessed' else 'an assumed'} release"
        f" {worst['scenario_id']}"
        + (f" ({worst['description']})" if worst["description"] else "")
        + f", at {amount(worst['frequency_per_year'])} a year (frequency: {worst['frequency_basis']}).",
        site["eri"] == 0 and _why_nothing(records),
        site["eri_reason"] and f"It may be higher: {site['eri_reason']}.",
    ]
    rows = [
        [
            f"{row['criterion']} {CRITERIA[row['criterion']].title}",
            row["receptor"] or "",
            amount(row["probability"]),
            amount(row["esi"]),
            row["basis"],
        ]
        for row in sorted(harms, key=lambda row: -(row["esi"] or 0) * (row["probability"] or 0))
    ]
    title = f"ERI: {label(site['eri_tolerability']) if site['eri_tolerability'] else 'no verdict'}"
    header = ["Harm", "Where", "Chance", "Severity", "Basis"]
    return part("eri", title, lines, header, rows, 5)


def _why_nothing(records: Records) -> str:
    if records.site["eri_basis"] == "assessed":
        return "Its assessed releases harm nothing."
    spills = any(row["spilled_kg"] for row in records.tables["eri_scenarios"])
    return (
        "No spill of its stock would pollute enough water to count."
        if spills
        else "None of its stock would reach water: a gas does so only if it is toxic or very soluble."
    ) + " Only spills to water are screened, and not smoke, fire water or soil."


def _unknown(site: Row, index: str) -> Part:
    reason = site[f"{index}_reason"] if site["priority_rank"] else None
    return part(index, f"{index.upper()}: unknown", [reason and sentence(f"Why: {reason}")])
