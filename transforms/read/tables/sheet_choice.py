"""Which sheet of a file holds a table, and whether its header has all that the table needs."""

import re
from functools import reduce

from ....expectations.words import fold, key, spaced
from ...study.issues import InputRefusedError, IssueLog, Place, did_you_mean, listing, refusal
from ...study.language import marked, tr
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
                tr(
                    'it has no sheet "{sheet}". Set {key} to one of {sheets}.',
                    sheet=source.sheet,
                    key=rules.sheet_key,
                    sheets=listing(sheets),
                ),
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
                raise refusal(sheet.place, tr("it is empty. Fill in its header and rows."))
            header = header or bare_header(sheet)
            heed_values(sheet, header, matcher, own_words, said.setdefault(sheet.place, IssueLog()))
            fitting.append((sheet, _complete(sheet, header, matcher)))
        except InputRefusedError as fault:
            faults.append((len(header.positions) if header else 0, fault))
    if not fitting:
        raise (
            max(faults, key=lambda fault: fault[0])[1]
            if faults
            else refusal(Place(file), tr("it has no sheets."))
        )
    if len(fitting) > 1:
        own_names = {key(name) for name in (declared.name, *declared.sheet_names.split(";"))}
        named = [pair for pair in fitting if key(pair[0].place.sheet or "") in own_names]
        if len(named) != 1:
            options = listing(sheet.place.sheet for sheet, _ in fitting)
            raise refusal(
                Place(file),
                tr(
                    'the sheets {options} could each be the {table} table. Name one, as {key} = "..." under'
                    " [{table}].",
                    options=options,
                    table=declared.name,
                    key=rules.sheet_key,
                ),
            )
        # A table with no required column fits most sheets.
        least = 0 if any(column.required for column in declared) else len(named[0][1].positions)
        rivals = [sheet.place.sheet for sheet, header in fitting if len(header.positions) >= least]
        if len(rivals) > 1:
            message = tr(
                "The sheets {sheets} could each be the {table} table, and only this one was read. Set sheet"
                " under [{table}].",
                sheets=listing(rivals),
                table=declared.name,
            )
            log.add("warning", marked("sheets not read"), message, named[0][0].place)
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
                tr('there is no column "{title}", which the study gives for {name}.', title=title, name=name)
                + did_you_mean(title, titles)
            )
    groups = [*((column.name,) for column in declared if column.required), *declared.needs]
    for group in groups:
        if not any(name in present or name in matcher.mapped for name in group):
            named = [name for name in group if name != "coordinates"]
            likely = (title for title in titles if _AN_ID.search(fold(spaced(title))))
            example = (next(likely, None) if group == ("establishment_id",) else None) or tr("your header")
            numbered = header.form and header.form.own and group == ("establishment_id",)
            reasons.append(
                tr(
                    "there is no column for {wanted}; it has {columns}.",
                    wanted=_any_of(named),
                    columns=listing(titles),
                )
                + tr(" The form's own number for a response is no site's ID.") * bool(numbered)
                + tr(
                    ' Rename one, or map it under [{table}], as columns = {{ {name} = "{example}" }}.',
                    table=declared.name,
                    name=group[0],
                    example=example,
                )
            )
    for name, positions in header.rivals.items():
        reasons.append(
            tr(
                "the columns {columns} could each be {name}. Rename the others, or choose under [{table}],"
                ' as columns = {{ {name} = "your header" }}.',
                columns=listing(header.titles[position] for position in positions),
                name=name,
                table=declared.name,
            )
        )
    if reasons:
        raise InputRefusedError(*(refusal(sheet.place, reason).reasons[0] for reason in reasons))
    return header


def _any_of(names: list[str]) -> str:
    """
    >>> _any_of(["x"]), _any_of([*"abcd"])
    ('x', 'a or b or c and so on')
    """
    some = reduce(lambda one, other: tr("{one} or {other}", one=one, other=other), names[:3])
    return tr("{names} and so on", names=some) if len(names) > 3 else some
