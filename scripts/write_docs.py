"""Rewrite the parts of docs/ that derive from the declarations: `make docs`.

Such a part lies between `<!-- generated: NAME -->` and `<!-- end -->`.
"""

import json
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from pydantic import BaseModel

from hazscreen.data import settings
from hazscreen.data.eri_criteria import CRITERIA, RECOVERY_YEARS
from hazscreen.data.survey_guide import survey_guide
from hazscreen.expectations.columns import Column, Table
from hazscreen.expectations.inputs import INPUTS
from hazscreen.expectations.inputs.models import MODEL_TABLES
from hazscreen.expectations.results import IN_THE_DATABASE
from hazscreen.expectations.results.decisions import SITING, WHATIF
from hazscreen.expectations.results.record import RUN_ID
from hazscreen.transforms.chemicals.catalogue import reference_table
from hazscreen.transforms.decisions import options
from hazscreen.transforms.study import study_file as study
from hazscreen.transforms.study.limits import LIMITS

DOCS = Path(__file__).parents[1] / "docs"
_TYPES = {
    "number": "DOUBLE",
    "integer": "BIGINT",
    "boolean": "BOOLEAN",
    "date": "DATE",
    "timestamp": "TIMESTAMP",
}


def grid(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def meaning(column: Column) -> str:
    unit = f" Unit: {column.unit}." if column.unit else ""
    allowed = (
        ", ".join(f"`{value}`" for value in column.vocabulary.values) if column.vocabulary else column.allowed
    )
    return column.description + unit + (f" Values: {allowed}." if allowed else "")


def input_table(table: Table) -> str:
    rows = [
        (
            f"**`{column.name}`**" if column.required else f"`{column.name}`",
            meaning(column),
            column.synonyms.replace(";", ", "),
        )
        for column in table
    ]
    return f"## {table.name}\n\n{table.description}\n\n{grid(('Column', 'Meaning', 'Other headers'), rows)}"


def result_table(table: Table) -> str:
    """What is the same in every table is said once, above them."""
    sourced = {name for name in table.names if f"{name}_source" in table.names}
    rows = [
        (
            f"`{column.name}`" + ", `…_source`" * (column.name in sourced),
            _TYPES.get(column.kind, "VARCHAR"),
            meaning(column if column.maximum else column.but(minimum=None, positive=False)),
        )
        for column in (*table, *filter(None, [table.others]))
        if column.name.removesuffix("_source") not in sourced - {column.name} and (column != RUN_ID)
    ]
    return f"## {table.name}\n\n{table.description}\n\n{grid(('Column', 'Type', 'Meaning'), rows)}"


def keys(model: type[BaseModel]) -> str:
    """The keys that a section adds to the one that it extends."""
    inherited = getattr(model.__base__, "model_fields", {})
    rows = [
        (
            f"`{name}`",
            "required"
            if field.is_required()
            else f"`{json.dumps(field.default)}`"
            if field.default or field.default == 0
            else "",
            field.description,
        )
        for name, field in model.model_fields.items()
        if field.description and name not in inherited
    ]
    return grid(("Key", "Default", "Meaning"), rows)


def criteria() -> str:
    uses = {"always": "yes", "if_given": "if given", "never": "no"}
    rows = [
        (
            f"{code} {criterion.title}",
            ", ".join(
                f"`{name}`" + (f" {amount:,g}" if amount > 0 else "")
                for name, amount in criterion.references.items()
            )
            or "none: give `esi`",
            uses[criterion.toxic] + (", against `standard_mg_l`" if criterion.against_standard else ""),
            uses[criterion.recovery]
            + (
                f", over {RECOVERY_YEARS[criterion.habitat]:g} years" if criterion.recovery != "never" else ""
            ),
        )
        for code, criterion in CRITERIA.items()
    ]
    return grid(("`criterion`", "`measure` and its reference", "Toxic factor", "Recovery factor"), rows)


def level_guide() -> str:
    rows = [(guide.code, guide.title, *guide.levels) for guide in survey_guide("en").criteria.values()]
    return grid(("", "Criterion", "Very low", "Low", "Medium", "High", "Very high"), rows)


def part(name: str) -> str:
    match name.split():
        case ["inputs"]:
            return "\n\n".join(map(input_table, INPUTS))
        case ["model-tables"]:
            return "\n\n".join(f"#{input_table(table)}" for table in MODEL_TABLES)
        case ["results"]:
            return "\n\n".join(map(result_table, IN_THE_DATABASE))
        case ["decision-tables"]:
            return "\n\n".join(f"#{result_table(table)}" for table in (WHATIF, SITING))
        case ["keys", section]:
            return keys(
                next(vars(home)[section] for home in (settings, study, options) if section in vars(home))
            )
        case ["level-guide"]:
            return level_guide()
        case ["limits"]:
            return grid(("Most", "Of"), ((f"{limit:,}", measure) for measure, limit in LIMITS.items()))
        case ["criteria"]:
            return criteria()
        case ["reference", file]:
            table = reference_table(file)
            return grid(list(table), table.itertuples(index=False))
    raise ValueError(f"There is no generated part called {name}.")


def current(page: str) -> str:
    return re.sub(
        r"(<!-- generated: (.+?) -->).*?(<!-- end -->)",
        lambda found: f"{found[1]}\n{part(found[2])}\n{found[3]}",
        page,
        flags=re.DOTALL,
    )


if __name__ == "__main__":
    for path in DOCS.rglob("*.md"):
        path.write_text(current(path.read_text(encoding="utf-8")), encoding="utf-8")
