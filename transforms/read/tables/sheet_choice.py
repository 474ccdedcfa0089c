"""Which sheet of a file holds a table, and whether its header has all that the table needs."""

import re

from ....expectations.words import fold, key, spaced
from ...study.issues import InputRefusedError, IssueLog, Place, did_you_mean, listing, refusal
from ...study.study_file import TableSource
from ..cells import spelling
from .headers import Header, Matcher, bare_header
from .lookalikes import heed_values
from .rows import RowRules
from .sheets import Sheet, Sheets

_AN_ID = re.compile(r"\b(facility|site|establishment|plant|co so)\b.*\b(id|code|no|number|ref)$")


def choose_sheet(
    matcher: Matcher, sheets: Sheets, source: TableSource, file: str, rules: RowRules, log: IssueLog
) -> tuple[Sheet, Header]:
    declared = matcher.table
    names = list(sheets)
    if source.sheet is not None and names != [None]:
        names = (
            [source.sheet]
            if source.sheet in sheets
            else [n for n in names if key(n or "") == key(source.sheet)]
        )
        if not names:
            raise refusal(
                Place(file),
                f'it has no sheet "{source.sheet}". Set {rules.sheet_key} to one of {listing(sheets)}.',
            )
    fitting, faults, said = [], [], {}
    own_words = {
        spelling(word)
        for name, meaning in source.values.items()
        for word in (meaning if isinstance(meaning, dict) else [name])
    }
    for name in names:
        sheet = sheets[name]()
        header = rules.header(sheet, matcher)
        try:
            if not len(sheet.cells):
                raise refusal(sheet.place, "it is empty. Fill in its header and rows.")
            header = header or bare_header(sheet)
            heed_values(sheet, header, matcher, own_words, said.setdefault(sheet.place, IssueLog()))
            fitting.append((sheet, _complete(sheet, header, matcher)))
        except InputRefusedError as fault:
            faults.append((len(header.positions) if header else 0, fault))
    if not fitting:
        raise (
            max(faults, key=lambda fault: fault[0])[1]
            if faults
            else refusal(Place(file), "it has no sheets.")
        )
    if len(fitting) > 1:
        own_names = {key(name) for name in (declared.name, *declared.sheet_names.split(";"))}
        named = [pair for pair in fitting if key(pair[0].place.sheet or "") in own_names]
        if len(named) != 1:
            options = listing(sheet.place.sheet for sheet, _ in fitting)
            raise refusal(
                Place(file),
                f"the sheets {options} could each be the {declared.name} table. Name one, as"
                f' {rules.sheet_key} = "..."'
                f" under [{declared.name}].",
            )
        # A table with no required column fits most sheets.
        least = 0 if any(column.required for column in declared) else len(named[0][1].positions)
        rivals = [sheet.place.sheet for sheet, header in fitting if len(header.positions) >= least]
        if len(rivals) > 1:
            message = (
                f"The sheets {listing(rivals)} could each be the {declared.name} table, and only this one was"
                f" read. Set sheet under [{declared.name}]."
            )
            log.add("warning", "sheets not read", message, named[0][0].place)
        fitting = named
    log.extend(said[fitting[0][0].place])
    return fitting[0]


def _complete(sheet: Sheet, header: Header, matcher: Matcher) -> Header:
    """The header, if it has every column that the table needs, once."""
    declared = matcher.table
    present = {*header.positions, *(("chemical", "quantity") if header.groups else ())}
    present |= {name for group in header.groups for name in group.positions}
    titles = [title for title in header.titles if title]
    reasons = []
    for name, title in matcher.mapped.items():
        if name not in present:
            reasons.append(
                f'there is no column "{title}", which the study gives for'
                f" {name}.{did_you_mean(title, titles)}"
            )
    groups = [*((column.name,) for column in declared if column.required), *declared.needs]
    for group in groups:
        if not any(name in present or name in matcher.mapped for name in group):
            named = [name for name in group if name != "coordinates"]
            wanted = " or ".join(named[:3]) + (" and so on" if len(named) > 3 else "")
            likely = (title for title in titles if _AN_ID.search(fold(spaced(title))))
            example = next(likely, "your header") if group == ("establishment_id",) else "your header"
            numbered = header.form and header.form.own and group == ("establishment_id",)
            reasons.append(
                f"there is no column for {wanted}; it has {listing(titles)}."
                + " The form's own number for a response is no site's ID." * bool(numbered)
                + f' Rename one, or map it under [{declared.name}], as columns = {{ {group[0]} = "{example}"'
                " }."
            )
    for name, positions in header.rivals.items():
        reasons.append(
            f"the columns {listing(header.titles[position] for position in positions)} could each be {name}."
            f' Rename the others, or choose under [{declared.name}], as columns = {{ {name} = "your header"'
            " }."
        )
    if reasons:
        raise InputRefusedError(*(refusal(sheet.place, reason).reasons[0] for reason in reasons))
    return header
