"""Gather a run's tables, each with its declared columns."""

from typing import NamedTuple

import pandas as pd

from ...engines.arrays import Floats
from ...expectations.columns import Table
from ...expectations.results import RESULTS
from ...expectations.results.footprints import COUNT_PREFIX
from ...expectations.vocabularies import RATING
from ..footprints.domino import Domino
from ..footprints.exposure import Exposure
from ..footprints.sites import people_in_reach
from ..issues import IssueLog
from ..validate.inputs import Inputs
from .ahi import AhiScores
from .eri import EriScores
from .hca import HcaScores
from .phrases import words
from .trees import TreeScores


class Ratings(NamedTuple):
    receptors: dict[str, pd.DataFrame]
    excluded: pd.Series
    stocked: pd.Series
    """For each establishment in scope, whether it has an inventory."""
    hca: HcaScores


class Scores(NamedTuple):
    """The Ratings, and all else that is worked out for each site on its own."""

    receptors: dict[str, pd.DataFrame]
    excluded: pd.Series
    stocked: pd.Series
    hca: HcaScores
    ahi: AhiScores
    trees: TreeScores
    eri: EriScores
    footprints: pd.DataFrame

    @property
    def sites(self) -> list[pd.DataFrame]:
        """Their columns of `screening`."""
        people = people_in_reach(self.footprints, self.stocked).to_frame("people_in_reach")
        return [self.hca.sites, self.ahi.sites, self.eri.sites, people]


class Results(NamedTuple):
    tables: dict[str, pd.DataFrame]
    """Every table but `runs` and `changes`, without `run_id`."""
    hca_breaks: Floats

    def including(self, columns: pd.DataFrame, **tables: pd.DataFrame) -> "Results":
        """With more tables, and more `columns` of `screening`, which are indexed by ID."""
        screening = self.tables["screening"]
        screening = screening.assign(
            **columns.reindex(screening["establishment_id"]).set_axis(screening.index)
        )
        return self._replace(tables=self.tables | {"screening": screening} | _shaped(tables))


def gather_results(
    inputs: Inputs,
    screening: pd.DataFrame,
    scores: Scores,
    exposure: Exposure,
    domino: Domino,
    facts: pd.DataFrame,
    log: IssueLog,
) -> Results:
    tables = {
        "issues": log.frame(),
        "hca_factors": scores.hca.factors,
        "ahi_scenarios": scores.ahi.scenarios,
        "eri_scenarios": scores.eri.scenarios,
        "eri_consequences": scores.eri.consequences,
        "footprints": scores.footprints,
        "exposure": exposure.features,
        "exposure_sites": exposure.sites,
        "region_totals": exposure.totals,
        "domino": domino.sites.rename_axis("establishment_id").reset_index(),
        "domino_neighbours": domino.neighbours,
        "tree_results": scores.trees.results,
        "tree_events": scores.trees.events,
        "stock": inputs.stock.rows,
        "receptors": _receptor_table(scores.receptors),
        "site_facts": facts,
    }
    return Results({"screening": screening} | _shaped(tables), scores.hca.breaks)


def _shaped(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    def shaped(declared: Table, frame: pd.DataFrame) -> pd.DataFrame:
        further = [name for name in frame if name.startswith(COUNT_PREFIX) or name == "geometry"]
        return frame.reindex(columns=[*declared.names[1:], *further]).reset_index(drop=True)

    return {table.name: shaped(table, tables[table.name]) for table in RESULTS if table.name in tables}


def _receptor_table(receptors: dict[str, pd.DataFrame]) -> pd.DataFrame:
    table = pd.concat(receptors, names=["kind", "establishment_id"]).reset_index()
    table = table[table["covered"] | table["layers_not_covering"].notna()]
    for role in ("nearest", "governing"):
        table[f"{role}_sensitivity"] = words(table[f"{role}_level"], RATING, table.index)
    return table.sort_values("establishment_id", kind="stable")
