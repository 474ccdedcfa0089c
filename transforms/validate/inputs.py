"""Decide which rows of a study are used, and which are set aside."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..chemicals.catalogue import Catalogue
from ..chemicals.regulations import Regulation
from ..chemicals.stock import Stock, take_stock
from ..identifiers import among
from ..issues import IssueLog, where
from ..read.input_table import InputTable
from ..read.layers import Surroundings
from ..read.study_tables import StudyTables
from ..spatial.locate import locate
from ..study import Study
from ..trees.study_models import StudyModel
from .consequences import settle_measures
from .findings import faults_of, likely_ids
from .models import check_scenario_models, settle_judgements
from .own_tables import study_reference
from .releases import check_profiles, find_released_rows, report_unused_release_columns
from .repeats import collapse_copies, flag_rival_visits, latest_visits, report_future_visits

# With this order, nothing that is computed from the stock depends on the order of the file's rows.
_STOCK_ORDER = ["establishment_id", "chemical", "substance_kg", "strength_pct", "chemical_as_given"]


@dataclass
class Inputs:
    """The rows that passed."""

    register: pd.DataFrame
    """Every establishment, indexed and sorted by ID. `fault` says why one is set aside; `lost_survey`,
    `lost_inventory` and `lost_releases` count its rows that are."""
    carried: pd.DataFrame
    """The register's other columns."""
    survey: pd.DataFrame
    stock: Stock
    scenarios: pd.DataFrame
    consequences: pd.DataFrame
    profiles: pd.DataFrame
    judgements: pd.DataFrame
    catalogue: Catalogue
    regulation: Regulation
    tables: StudyTables

    @property
    def placed(self) -> pd.DataFrame:
        return self.register[self.register["fault"].isna()]

    def stock_of(self, sites: pd.Index) -> pd.DataFrame:
        return self.stock.rows[among(self.stock.rows["establishment_id"], sites)]


def validate_inputs(
    study: Study,
    tables: StudyTables,
    surroundings: Surroundings,
    models: dict[str, StudyModel],
    log: IssueLog,
) -> Inputs:
    """Everything is checked before a refusal is raised, so that it names every problem."""
    reference = study_reference(study, tables, log)
    establishments = tables.establishments = collapse_copies(tables.establishments, log)
    if establishments.frame.empty and establishments.place.file:
        log.refuse(
            f"{where(*establishments.place, None, None)}: the register has no rows. Add the establishments."
        )
    with log.deferring():
        locate(establishments, study.establishments.crs, surroundings.area, log)
    stock = take_stock(tables.inventory, *reference, log)
    flag_rival_visits(tables.survey)
    report_future_visits(tables.survey, log)
    settle_measures(tables.consequences)
    check_profiles(tables.profiles, tables.consequences)
    report_unused_release_columns(tables.scenarios, tables.profiles, log)
    check_scenario_models(tables.scenarios, study, models)
    settle_judgements(tables.judgements, study, models)
    owners = tables.scenarios.frame.dropna(subset="scenario_id")
    sole_owner = owners.drop_duplicates("scenario_id", keep=False).set_index("scenario_id")[
        "establishment_id"
    ]
    for table in (tables.consequences, tables.profiles):
        meant = _meant(table.frame["scenario_id"], list(sole_owner.index))
        table.frame["establishment_id"] = meant.map(sole_owner).astype("str")

    def faults(table: InputTable, **known: list[str] | None) -> pd.Series:
        found = faults_of(table, log, {name: ids for name, ids in known.items() if ids is not None})
        _refuse_if_too_many(table, found, study, log)
        return found

    # A table that could not be read is refused already, and makes no other table's rows orphans.
    unread = study.scenarios and not tables.scenarios.place.file
    ids = list(establishments.frame["establishment_id"].dropna().unique()) or None
    misplaced = faults(establishments)
    lost = {
        name: faults(getattr(tables, name), establishment_id=ids)
        for name in ("survey", "inventory", "scenarios", "judgements")
    }
    scenario_ids = None if unread else list(owners["scenario_id"].unique())
    lost |= {
        name: faults(getattr(tables, name), scenario_id=scenario_ids) for name in ("consequences", "profiles")
    }
    log.raise_if_refused()
    register, carried = _one_row_each(establishments, misplaced)

    def lost_rows(name: str) -> pd.DataFrame:
        rows = getattr(tables, name).frame.loc[lost[name].index]
        return rows.assign(establishment_id=_meant(rows["establishment_id"], ids or []))

    def lost_count(name: str) -> pd.Series:
        return lost_rows(name)["establishment_id"].value_counts().reindex(register.index, fill_value=0)

    def kept(name: str) -> pd.DataFrame:
        return getattr(tables, name).frame.drop(index=lost[name].index)

    register["lost_survey"], register["lost_inventory"] = lost_count("survey"), lost_count("inventory")
    register["lost_releases"] = sum(map(lost_count, ("scenarios", "consequences", "profiles", "judgements")))
    order = [
        *_STOCK_ORDER,
        *(name for name in stock.rows if name not in (*_STOCK_ORDER, "material", "inventory_row")),
    ]
    stock.rows = _in_order(stock.rows.drop(index=lost["inventory"].index), order)
    find_released_rows(tables.scenarios, stock.rows, reference.catalogue, log)
    scenarios = kept("scenarios").sort_values(["establishment_id", "scenario_id"], ignore_index=True)
    return Inputs(
        register,
        carried,
        latest_visits(kept("survey"), lost_rows("survey")),
        stock,
        scenarios,
        kept("consequences"),
        kept("profiles"),
        kept("judgements"),
        *reference,
        tables,
    )


def _in_order(rows: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """Most rows differ in the first few columns, and only the others need to be compared in all."""
    rows = rows.sort_values(_STOCK_ORDER, kind="stable", ignore_index=True)
    tied, order = rows.duplicated(_STOCK_ORDER, keep=False), np.arange(len(rows))
    order[tied] = rows[tied].sort_values(columns, kind="stable").index
    return rows.take(order).reset_index(drop=True) if tied.any() else rows


def _meant(typed: pd.Series, known: list[str]) -> pd.Series:
    """A mistyped ID joins nothing, but the establishment that it nearly names is marked."""
    return typed.map(likely_ids(typed.dropna().unique(), known)).astype("str")


def _refuse_if_too_many(table: InputTable, faults: pd.Series, study: Study, log: IssueLog) -> None:
    most, rows = study.validation.max_set_aside_pct, len(table.frame)
    if 100 * len(faults) > most * rows:
        log.refuse(
            f"{where(*table.place, None, None)}: {len(faults)} of {rows} rows of the {table.declared.name}"
            f" table cannot be used, which is more than {most:g}%. Mend them, or raise max_set_aside_pct"
            " under [validation]."
        )


def _one_row_each(establishments: InputTable, faults: pd.Series) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Rows that share an ID keep only what they agree on; a row with none is named by its number."""
    frame = establishments.frame.assign(fault=faults.astype("str"))
    ids = frame.pop("establishment_id").fillna("(row " + frame["row"].astype("str") + ")")
    shared = ids.duplicated(keep=False)
    carried = establishments.others.copy()
    for table, names in (
        (frame, ["name", "sector", "zone", "longitude", "latitude"]),
        (carried, list(carried)),
    ):
        for name in names if shared.any() else []:
            differs = table[name][shared].groupby(ids[shared]).transform("nunique", dropna=False) > 1
            table.loc[differs.index[differs], name] = None
    frame.loc[frame["longitude"].isna() | frame["latitude"].isna(), ["longitude", "latitude"]] = None
    first = ~ids.duplicated()
    return frame[first].set_axis(ids[first]).sort_index(), carried[first].set_axis(ids[first]).sort_index()
