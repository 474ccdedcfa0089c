"""Headers that no table uses, and criteria that the survey has no header for."""

from difflib import get_close_matches

from ....expectations.columns import NUMERIC, Column
from ....expectations.inputs.survey import ANSWERS, DERIVED_FROM
from ....expectations.words import fold
from ...study.issues import IssueLog, Place
from .input_table import InputTable


def report_unused_columns(every: list[InputTable], register: Place, log: IssueLog) -> None:
    """A header that is nearly a declared one may be meant as it, and a silent miss would change scores."""
    for table in every:
        read_elsewhere = {
            title for other in every if other.place == table.place for title in other.titles.values()
        }
        table.others = table.others.drop(columns=[title for title in table.others if title in read_elsewhere])
        missing = [name for name in table.declared.names if name not in table.titles]
        in_register = table.place == register
        for title in table.others:
            guess = _guess(title, [table.declared[name] for name in missing])
            if guess or not in_register:
                message = (
                    f"This column is not one of the {table.declared.name} table's, so no score uses"
                    f" it.{guess} To use it, map it with columns under [{table.declared.name}]."
                )
                log.add(
                    "warning" if guess else "info", "columns not used", message, table.place, column=title
                )


def _guess(title: str, missing: list[Column]) -> str:
    headers = {
        fold(other): column.name
        for column in missing
        for other in (column.name, *column.synonyms.split(";"))
        if other
    }
    typed = fold(title.split("(")[0])
    # "Conc. by weight" and "Recovery time" start as a declared header does.
    first = typed.split()[0] if typed else ""
    begun = [
        header
        for header in headers
        if len(typed) > 5 and (header.startswith(typed) or typed.startswith(f"{header} "))
    ]
    begun += [
        name
        for name in (fold(column.name) for column in missing if column.kind in NUMERIC)
        if len(first) > 3 and name.startswith(first)
    ]
    near = begun or get_close_matches(typed, headers, n=1, cutoff=0.85)
    return f' Did you mean "{headers[near[0]]}"?' if near else ""


def report_missing_criteria(survey: InputTable, log: IssueLog) -> None:
    missing = [
        name for name in ANSWERS if name not in survey.titles and DERIVED_FROM.get(name) not in survey.titles
    ]
    if 0 < len(missing) < len(ANSWERS):
        message = (
            f"There is no column for {', '.join(missing)}, so every such answer is unknown. Add it, or map it"
            " with columns under [survey]."
        )
        log.add("warning", "criteria missing", message, survey.place)
