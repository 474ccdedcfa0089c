"""A new study: a commented study file, and a workbook for inspectors to fill in."""

import datetime as dt
import json
from io import BytesIO
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook

from ....data.survey_guide import Guide, survey_guide
from ....expectations.columns import NUMERIC, Column, Table
from ....expectations.inputs import ACCIDENTS, ESTABLISHMENTS, INSPECTIONS, INVENTORY, SURVEY
from ....expectations.inputs.survey import ANSWERS, FACTS
from ....expectations.vocabularies import RATING
from ....expectations.words import key
from ...read.tables.headers import Matcher
from ...study.language import ENGLISH, language
from ...study.study_file import STUDY_FILE
from ...words.guide import guide as own_guide

WORKBOOK = "survey.xlsx"
_AS_IT_IS_HELD = (
    "concentration_pct",
    "state",
    "bund_area_m2",
    "containers",
    "container_size",
    "h_codes",
    "un_number",
    "store",
    "underground",
)
ASKED = (
    (
        ESTABLISHMENTS,
        ["establishment_id", "name", "sector", "zone", "longitude", "latitude", "legal_tier", "address"],
    ),
    (SURVEY, ["establishment_id", "surveyed_on", *ANSWERS, *(fact.name for fact in FACTS)]),
    (INVENTORY, ["establishment_id", "chemical", "cas", "quantity", "unit", *_AS_IT_IS_HELD]),
    (INSPECTIONS, ["establishment_id", "inspected_on", "outcome", "findings"]),
    (ACCIDENTS, ["establishment_id", "happened_on", "deaths", "injuries", "description"]),
)
_WIDE = ("name", "chemical", "address", "findings", "description")
_LAST_ROW = 1_048_575
_HEADER = {"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#DDE6F0", "border": 1}


def write_blank_study(folder: Path) -> list[Path]:
    """Raises FileExistsError, and writes nothing, if either file is there."""
    guide = own_guide()
    contents = {folder / STUDY_FILE: _study(guide).encode(), folder / WORKBOOK: _workbook(guide)}
    for file in contents:
        if file.exists():
            raise FileExistsError(17, "File exists", str(file))
    folder.mkdir(parents=True, exist_ok=True)
    for file, content in contents.items():
        file.write_bytes(content)
    return list(contents)


def _study(guide: Guide) -> str:
    study = guide.study
    if language() != ENGLISH:
        head, _, rest = study.partition("\n\n")
        study = f"{head}\n\nlanguage = {_quoted(language())}\n\n{rest}"
    for table, names in ASKED:
        start = f"[{table.name}]\npath = {_quoted(WORKBOOK)}\nsheet = "
        lines = [_quoted(guide.sheets[table.name]), *_mappings(table, names, guide)]
        study = study.replace(start + _quoted(survey_guide().sheets[table.name]), start + "\n".join(lines))
    return study


def _mappings(table: Table, names: list[str], guide: Guide) -> list[str]:
    """The study's lines for those of the workbook's words that the readers do not know."""
    matcher, lines = Matcher(table, {}), []
    for name in names:
        header, listed = _header(name, guide), table[name].vocabulary
        if not (found := matcher.match(header)) or found.name != name:
            lines.append(f"columns.{name} = {_quoted(header)}")
        if listed and (
            strange := [
                value for value in listed.values if listed.by_key.get(key(guide.word(value))) != value
            ]
        ):
            pairs = ", ".join(f"{_quoted(guide.word(value))} = {_quoted(value)}" for value in strange)
            lines.append(f"values.{name} = {{ {pairs} }}")
    return sorted(lines)


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _header(name: str, guide: Guide) -> str:
    criterion = guide.criteria.get(name)
    return f"{criterion.code} {criterion.title}" if criterion else guide.headers[name]


def _workbook(guide: Guide) -> bytes:
    content = BytesIO()
    with Workbook(content) as book:
        for table, names in ASKED:
            _add_form(book, table, names, guide)
        _add_guide(book, guide)
    return content.getvalue()


def _add_form(book: Any, table: Table, names: list[str], guide: Guide) -> None:
    sheet = book.add_worksheet(guide.sheets[table.name])
    sheet.freeze_panes(1, 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
    sheet.set_row(0, 48 if table is SURVEY else 32)
    for position, name in enumerate(names):
        column, criterion = table[name], guide.criteria.get(name)
        # As text, 007 keeps its zeros and a CAS number does not become a date.
        shown = "yyyy-mm-dd" if column.kind == "date" else "General" if column.kind in NUMERIC else "@"
        sheet.set_column(
            position,
            position,
            32 if name in _WIDE else 18,
            book.add_format({"num_format": shown}),
        )
        sheet.write_string(0, position, _header(name, guide), book.add_format(_HEADER))
        levels = zip(RATING.values, criterion.levels, strict=True) if criterion else ()
        if note := guide.notes.get(name) or "\n".join(
            f"{guide.word(rating)}: {level}" for rating, level in levels
        ):
            sheet.write_comment(0, position, note, {"width": 420, "height": 190 if criterion else 90})
        if rule := _rule(column, table, guide):
            sheet.data_validation(1, position, _LAST_ROW, position, rule)


def _rule(column: Column, table: Table, guide: Guide) -> dict[str, Any] | None:
    if column.vocabulary:
        return {"validate": "list", "source": [guide.word(value) for value in column.vocabulary.values]}
    if column.name == "establishment_id" and table is not ESTABLISHMENTS:
        register = guide.sheets[ESTABLISHMENTS.name].replace("'", "''")
        return {
            "validate": "list",
            "source": f"='{register}'!$A$2:$A${_LAST_ROW + 1}",
            "error_type": "warning",
        }
    if column.kind == "date":
        return {"validate": "date", "criteria": ">=", "value": dt.date(1950, 1, 1)}
    if column.kind in NUMERIC and column.kind != "coordinate":
        kind = "integer" if column.kind == "integer" else "decimal"
        return {
            "validate": kind,
            "criteria": "between",
            "minimum": column.minimum or 0,
            "maximum": column.maximum or 1e15,
        }
    return None


def _add_guide(book: Any, guide: Guide) -> None:
    sheet = book.add_worksheet(guide.sheets["guide"])
    cell, header = (
        book.add_format({"text_wrap": True, "valign": "top", "border": 1}),
        book.add_format(_HEADER),
    )
    sheet.set_column(0, 5, 28)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.write_column(0, 0, guide.instructions)
    top = len(guide.instructions) + 1
    sheet.write_row(top, 0, ["", *map(guide.word, RATING.values)], header)
    for row, criterion in enumerate(guide.criteria.values(), start=top + 1):
        sheet.set_row(row, 62)
        sheet.write_string(row, 0, f"{criterion.code} {criterion.title}", header)
        sheet.write_row(row, 1, criterion.levels, cell)
