"""Read every table that a study names."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import pandas as pd

from ...expectations.columns import Table
from ...expectations.inputs import (
    CHEMICALS,
    CONSEQUENCES,
    ESTABLISHMENTS,
    INVENTORY,
    PROFILES,
    SCENARIOS,
    SITE_JUDGEMENTS,
    SURVEY,
    THRESHOLDS,
)
from ..chemicals.regulations import BUILT_IN
from ..issues import IssueLog, Place, did_you_mean, listing, refusal
from ..study import LayerSource, Study, TableSource
from .gis_files import is_geoparquet, read_features
from .headers import Matcher
from .input_table import InputTable
from .inventory import fill_ids_down, refuse_rival_quantities, settle_units
from .missed_columns import report_missing_criteria, report_unused_columns
from .sheets import Sheets, from_frame
from .table_files import ENDINGS, open_sheets
from .tables import read_table

_PLACED = replace(ESTABLISHMENTS, needs=(("longitude", "x"), ("latitude", "y")))


@dataclass
class StudyTables:
    """A table that the study does not have is here too, with no rows."""

    establishments: InputTable
    survey: InputTable
    inventory: InputTable
    scenarios: InputTable
    consequences: InputTable
    profiles: InputTable
    judgements: InputTable
    chemicals: InputTable
    regulation: InputTable


def read_tables(study: Study, log: IssueLog) -> StudyTables:
    """A table that cannot be read leaves its refusal in the log, and comes back empty."""
    register = study.establishments
    register_path = register.path or ""
    outlines = {}

    @cache
    def sheets_of(written: str, encoding: str | None) -> Sheets:
        path = study.find(written)
        if written == register_path and is_gis(path):
            features, _ = read_features(
                path,
                LayerSource(path=written, layer=register.layer, crs=register.crs, encoding=encoding),
                log,
            )
            outlines[written] = features.geometry
            attributes = pd.DataFrame(features.drop(columns=features.geometry.name))
            return {None: lambda: from_frame(attributes, Place(written, register.layer))}
        return {name: cache(read) for name, read in open_sheets(path, written, encoding, log).items()}

    def read(declared: Table, source: TableSource | None) -> InputTable:
        if source is not None:
            with log.deferring():
                written = source.path or register_path
                sheets = sheets_of(
                    written, source.encoding or (register.encoding if written == register_path else None)
                )
                if declared is ESTABLISHMENTS and not outlines:
                    declared = _PLACED
                if written == register_path and "establishment_id" in declared.names and len(sheets) == 1:
                    own_id = {k: v for k, v in register.columns.items() if k == "establishment_id"}
                    source = source.model_copy(update={"columns": own_id | source.columns})
                table, header = read_table(declared, sheets, source, written, log)
                if table.frame.empty and declared.name != "establishments":
                    message = (
                        f"The {declared.name} table has a header and no rows. Fill it in, or take it out of"
                        " the study."
                    )
                    log.add("warning", "empty tables", message, table.place)
                if declared is INVENTORY:
                    if "quantity" not in source.columns:
                        refuse_rival_quantities(table)
                    fill_ids_down(table, log)
                    settle_units(table, header, getattr(source, "unit", None))
                return table
        return _empty(declared)

    establishments = read(ESTABLISHMENTS, register)
    if outlines and len(establishments.frame):
        establishments.geometry = (
            outlines[register_path].iloc[establishments.frame["row"] - 1].reset_index(drop=True)
        )
    tables = StudyTables(
        establishments,
        read(SURVEY, study.survey or _survey_in_register(study, establishments, log)),
        read(INVENTORY, study.inventory),
        read(SCENARIOS, study.scenarios),
        read(CONSEQUENCES, study.consequences),
        read(PROFILES, study.profiles),
        read(SITE_JUDGEMENTS, study.judgements),
        read(CHEMICALS, study.chemicals),
        read(THRESHOLDS, _own_regulation(study, log)),
    )
    report_unused_columns(list(vars(tables).values()), establishments.place, log)
    report_missing_criteria(tables.survey, log)
    return tables


def is_gis(path: Path) -> bool:
    return is_geoparquet(path) or path.suffix.lower() not in ENDINGS


def _empty(declared: Table) -> InputTable:
    header = from_frame(pd.DataFrame(columns=declared.names), Place())
    table, _ = read_table(declared, {None: lambda: header}, TableSource(), "", IssueLog())
    return table


def _own_regulation(study: Study, log: IssueLog) -> TableSource | None:
    if study.regulation in BUILT_IN:
        return None
    if "." not in study.regulation:
        with log.deferring():
            advice = (
                did_you_mean(study.regulation, BUILT_IN)
                or f" Use {listing(BUILT_IN)}, or the path of your own table."
            )
            raise refusal(study.place, f'regulation = "{study.regulation}" is not known.{advice}')
        return None
    return TableSource(path=study.regulation)


def _survey_in_register(study: Study, register: InputTable, log: IssueLog) -> TableSource | None:
    """Answers in the register are used even where the study forgets to say [survey]."""
    matcher = Matcher(SURVEY, {})
    found = {match.name for title in register.others if (match := matcher.match(title))} & set(
        SURVEY.needs[0]
    )
    # One or two short codes such as "A1" could be anything.
    if len(found) < 3 and not any("_" in name for name in found):
        return None
    log.add(
        "info",
        "survey in the register",
        "The study has no [survey], so the register's own answers were used.",
        register.place,
    )
    source = study.establishments
    own_id = {"establishment_id": register.titles["establishment_id"]}
    return TableSource(
        sheet=register.place.sheet, columns=own_id, decimal=source.decimal, date_order=source.date_order
    )
