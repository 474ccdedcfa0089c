"""A study's own chemicals and regulation. They bear on every site, so a bad row refuses the run."""

from typing import NamedTuple

import pandas as pd

from ..chemicals.catalogue import GIVEN, Catalogue, reference_catalogue, substances_of, with_own
from ..chemicals.regulations import BUILT_IN, Regulation, built_in, own_regulation
from ..chemicals.stock import flag_categories
from ..issues import IssueLog, where
from ..read.input_table import InputTable
from ..read.study_tables import StudyTables
from ..study import Study
from .findings import faults_of


class Reference(NamedTuple):
    catalogue: Catalogue
    regulation: Regulation


def study_reference(study: Study, tables: StudyTables, log: IssueLog) -> Reference:
    catalogue = reference_catalogue()
    chemicals = tables.chemicals
    flag_categories(chemicals)
    catalogue = with_own(catalogue, _checked(chemicals, catalogue, GIVEN, log), chemicals.place.file)
    if study.regulation in BUILT_IN:
        return Reference(catalogue, built_in(study.regulation))
    if tables.regulation.frame.empty and tables.regulation.place.file:
        log.refuse(
            f"{where(*tables.regulation.place, None, None)}: it lists no substance. Add its rows, or name"
            " another regulation."
        )
    thresholds = _checked(tables.regulation, catalogue, ["threshold_kg"], log)
    return Reference(with_own(catalogue, thresholds, None), own_regulation(study.regulation, thresholds))


def _checked(table: InputTable, catalogue: Catalogue, values: list[str], log: IssueLog) -> pd.DataFrame:
    substance = substances_of(table, catalogue)
    for value in values:
        differs = table.frame[value].groupby(substance).transform("nunique") > 1
        table.flag(
            value,
            differs & table.frame[value].notna(),
            "is not what another row gives for this substance. Keep one.",
        )
    faults = faults_of(table, log)
    for fault in faults:
        log.refuse(fault)
    return table.frame.assign(substance=substance).drop(index=faults.index)
