"""Gather a run's tables, each with its declared columns."""

from typing import NamedTuple

import pandas as pd

from ...engines.arrays import Floats
from ...expectations.results import RESULTS
from ...expectations.vocabularies import RATING
from ..issues import IssueLog
from ..validate.inputs import Inputs
from .ahi import AhiScores
from .eri import EriScores
from .hca import HcaScores
from .phrases import words
from .trees import TreeScores


class Results(NamedTuple):
    tables: dict[str, pd.DataFrame]
    """Every table but `runs`, without `run_id`."""
    hca_breaks: Floats


def gather_results(
    inputs: Inputs,
    screening: pd.DataFrame,
    receptors: dict[str, pd.DataFrame],
    hca: HcaScores,
    ahi: AhiScores,
    eri: EriScores,
    trees: TreeScores,
    log: IssueLog,
) -> Results:
    tables = {
        "issues": log.frame(),
        "hca_factors": hca.factors,
        "ahi_scenarios": ahi.scenarios,
        "eri_scenarios": eri.scenarios,
        "eri_consequences": eri.consequences,
        "tree_results": trees.results,
        "tree_events": trees.events,
        "stock": inputs.stock.rows,
        "receptors": _receptor_table(receptors),
    }
    declared = {table.name: table.names[1:] for table in RESULTS}
    shaped = {
        name: frame.reindex(columns=declared[name]).reset_index(drop=True) for name, frame in tables.items()
    }
    return Results({"screening": screening} | shaped, hca.breaks)


def _receptor_table(receptors: dict[str, pd.DataFrame]) -> pd.DataFrame:
    table = pd.concat(receptors, names=["kind", "establishment_id"]).reset_index()
    table = table[table["covered"] | table["layers_not_covering"].notna()]
    for role in ("nearest", "governing"):
        table[f"{role}_sensitivity"] = words(table[f"{role}_level"], RATING, table.index)
    return table.sort_values("establishment_id", kind="stable")
