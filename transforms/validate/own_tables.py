"""A study's own chemicals and regulation. They bear on every site, so a bad row refuses the run."""

from typing import NamedTuple

import pandas as pd

from ..chemicals.catalogue import GIVEN, Catalogue, counted_as
from ..chemicals.identify import suggestion
from ..chemicals.own_substances import identify_own, with_own, with_products
from ..chemicals.regulations import Regulation, built_in, own_regulation
from ..chemicals.stock_checks import flag_categories
from ..read.gather.study_tables import StudyTables
from ..read.tables.findings import faults_of
from ..read.tables.input_table import InputTable
from ..study.issues import IssueLog, where
from ..study.language import marked, tr
from ..study.study_file import BUILT_IN, Study


class Reference(NamedTuple):
    catalogue: Catalogue
    regulation: Regulation


def study_reference(study: Study, tables: StudyTables, log: IssueLog) -> Reference:
    catalogue, chemicals, listed = Catalogue(), tables.chemicals, tables.regulation
    if len(chemicals.frame):
        flag_categories(chemicals)
        described = with_products(identify_own(chemicals, catalogue, log))
        catalogue = with_own(
            catalogue, _checked(chemicals, described, ["substance"], GIVEN, log), chemicals.place.file
        )
    if study.regulation in BUILT_IN:
        return Reference(catalogue, built_in(study.regulation))

    if listed.frame.empty and listed.place.file:
        log.refuse(
            tr(
                "{place}: it lists no substance. Add its rows, or name another regulation.",
                place=where(*listed.place, None, None),
            )
        )
    entries = identify_own(listed, catalogue, log)
    unknown = ~entries["known"] & entries["cas"].isna() & entries["chemical"].notna()
    hints = entries["chemical"][unknown].map(lambda name: suggestion(name, catalogue)).astype("str")
    message = (
        tr("This name is not in the reference, so only stock of exactly this name is listed by it.")
        + hints
        + " "
        + tr("Give its CAS number.")
    )
    listed.report(log, "warning", marked("chemicals not identified"), "chemical", unknown, message)
    entries = _checked(listed, entries, ["substance", "solution"], ["threshold_kg"], log)
    catalogue = with_own(catalogue, entries[~entries["known"]], None)
    entries["substance"] = counted_as(catalogue.rows(entries["substance"]))
    return Reference(catalogue, own_regulation(study.regulation, entries))


def _checked(
    table: InputTable, rows: pd.DataFrame, same: list[str], values: list[str], log: IssueLog
) -> pd.DataFrame:
    for value in values:
        differs = rows.groupby(same)[value].transform("nunique") > 1
        table.flag(
            value,
            differs & rows[value].notna(),
            tr("is not what another row gives for this substance. Keep one."),
        )
    faults = faults_of(table, log)
    for fault in faults:
        log.refuse(fault)
    return rows.drop(index=faults.index)
