"""The cells that come from a safety data sheet: hazard statements and UN numbers."""

import pandas as pd

from ..read.cells import means_unknown, without_unknowns
from ..read.tables.input_table import InputTable
from ..study.identifiers import mapped
from ..study.issues import IssueLog
from ..study.language import marked, tr
from .h_codes import read_codes
from .transport import read_un_number

_NOT_REGULATED = r"(?i)none|not (regulated|applicable|classified|dangerous.*)|không.*"


def read_data_sheets(table: InputTable, log: IssueLog) -> pd.DataFrame:
    """`h_codes` and `un_number` as they are kept. What does not exist is reported, and the rest is used."""
    typed, numbers = table.frame["h_codes"], table.frame["un_number"]
    codes = {text: read_codes(text) for text in typed.dropna().unique()}
    codes = {text: found for text, found in codes.items() if found.classes == "" or not means_unknown(text)}
    faults = {
        text: " ".join(
            (
                tr("There is no hazard statement {codes}.", codes=", ".join(strange))
                if strange
                else tr("This holds no H code."),
                tr("The cell was not used.") if classes is None else tr("The other codes were used."),
                tr("Copy them from section 2 of the safety data sheet, as H225, H301, or write none."),
            )
        )
        for text, (classes, strange) in codes.items()
        if strange or classes is None
    }
    wrong = typed.isin(list(faults))
    table.report(log, "warning", marked("hazard codes"), "h_codes", wrong, typed[wrong].map(faults))

    goods = {text: read_un_number(text) for text in without_unknowns(numbers).dropna().unique()}
    wrong = numbers.isin([text for text, found in goods.items() if not found])
    wrong &= ~numbers.str.fullmatch(_NOT_REGULATED, na=False)
    message = tr(
        "There is no such UN number, so it was not used. Copy it from section 14 of the safety data sheet."
    )
    table.report(log, "warning", marked("UN numbers"), "un_number", wrong, message)
    kept = {text: found.number for text, found in goods.items() if found}
    classes = {text: found.classes for text, found in codes.items()}
    return pd.DataFrame({"h_codes": mapped(typed, classes), "un_number": mapped(numbers, kept)})
