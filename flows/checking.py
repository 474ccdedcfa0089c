"""`hazscreen check`: a run that publishes nothing, and so finds exactly what a run would."""

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pyarrow as pa

from ..expectations.results import BY_NAME
from ..transforms.measure.receptors import report_coverage
from ..transforms.rank.order import RANKED_BY, rank_sites
from ..transforms.rank.record import rate_tables
from ..transforms.rank.selections import report_idle_models, report_idle_selections
from ..transforms.store.tabulation import typed
from ..transforms.study.issues import InputRefusedError
from ..transforms.study.study_file import load_study
from .reading import prepare
from .sites import screen_sites

_NEEDED = {"screening": ["establishment_id", *RANKED_BY], "tree_results": ["model"], "coverage": None}


class Checked(NamedTuple):
    refusals: tuple[str, ...]
    issues: pd.DataFrame


def check_study(path: Path) -> Checked:
    try:
        prepared = prepare(load_study(path))
        study, inputs, log, parts = prepared.study, prepared.inputs, prepared.log, defaultdict(list)

        def keep(tables: dict[str, pd.DataFrame] | dict[str, pa.Table]) -> None:
            for name in tables.keys() & _NEEDED:
                table = typed(BY_NAME[name], tables[name]) if name in BY_NAME else tables[name]
                parts[name].append(table.select(_NEEDED[name] or table.column_names))

        def read(name: str, columns: list[str] | None) -> pa.Table:
            return pa.concat_tables(parts[name])

        report_idle_selections(study, inputs, log)
        rate_tables(prepared.rates, inputs, study, log)
        for block in inputs.blocks():
            screen_sites(prepared._replace(inputs=block), keep, appraised=False)
        report_coverage(read("coverage", None).to_pandas(), prepared.region.layers, log)
        report_idle_models(study, read("tree_results", None)[0].unique().to_pylist(), log)
        rank_sites(read, study.hca, log)
        return Checked((), log.frame())
    except InputRefusedError as refused:
        return Checked(refused.reasons, refused.issues)
