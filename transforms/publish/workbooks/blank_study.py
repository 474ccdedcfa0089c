"""A new study: a commented study file, and a workbook for inspectors to fill in."""

import datetime as dt
from io import BytesIO
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook

from ....data.survey_guide import Guide, Language, survey_guide
from ....expectations.columns import NUMERIC, Column, Table
from ....expectations.inputs import ESTABLISHMENTS, INVENTORY, SURVEY
from ....expectations.inputs.survey import ANSWERS, FACTS
from ....expectations.vocabularies import RATING
from ...study.study_file import STUDY_FILE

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
_ASKED = (
    (ESTABLISHMENTS, ["establishment_id", "name", "sector", "zone", "longitude", "latitude", "legal_tier"]),
    (SURVEY, ["establishment_id", "surveyed_on", *ANSWERS, *(fact.name for fact in FACTS)]),
    (INVENTORY, ["establishment_id", "chemical", "cas", "quantity", "unit", *_AS_IT_IS_HELD]),
)
_LAST_ROW = 1_048_575
_HEADER = {"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#DDE6F0", "border": 1}


def write_blank_study(folder: Path, language: Language) -> list[Path]:
    """Raises FileExistsError, and writes nothing, if either file is there."""
    guide = survey_guide(language)
    contents = {folder / STUDY_FILE: guide.study.encode(), folder / WORKBOOK: _workbook(guide)}
    for file in contents:
        if file.exists():
            raise FileExistsError(17, "File exists", str(file))
    folder.mkdir(parents=True, exist_ok=True)
    for file, content in contents.items():
        file.write_bytes(content)
    return list(contents)


def _workbook(guide: Guide) -> bytes:
    content = BytesIO()
    with Workbook(content) as book:
        for table, names in _ASKED:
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
            32 if name in ("name", "chemical") else 18,
            book.add_format({"num_format": shown}),
        )
        header = f"{criterion.code} {criterion.title}" if criterion else guide.headers[name]
        sheet.write_string(0, position, header, book.add_format(_HEADER))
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
        register = guide.sheets[ESTABLISHMENTS.name]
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
