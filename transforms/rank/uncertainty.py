"""The Monte Carlo of a ranked study: its columns of `screening`, and the table `sensitivity`."""

import numpy as np
import pandas as pd

from ...engines.arrays import settled
from ...engines.ranking import rank
from ...engines.uncertainty.simulation import Doubts, Simulation
from ...expectations.results.appraisal import DOUBTS
from ..words.reasons import because
from .ranked import Ranked

_DRAWS_UP_TO_SITES = {1_000: 2_000, 10_000: 500}
_DRAWS_BEYOND, _FEWEST_DRAWS = 100, 20
_SHIFTS = ["priority_shift", "hca_shift", "ahi_shift", "top_replaced"]


def draw_uncertainty(ranked: Ranked, doubts: list[Doubts]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Vary what the method is unsure of, and rank the study again each time."""
    settings, count = ranked.study.uncertainty, ranked.sites["priority_rank"].count()
    usual = next((draws for most, draws in _DRAWS_UP_TO_SITES.items() if count <= most), _DRAWS_BEYOND)
    draws = usual if settings.draws is None else settings.draws
    if not (draws and count):
        return pd.DataFrame(index=ranked.ids), pd.DataFrame()
    simulation = Simulation(doubts, ranked.study.hca.classes, len(ranked.ids))
    intervals, together = simulation.intervals(draws, settings.top)
    columns = {
        f"{name}_{end}": values
        for name in ("priority_rank", "hca_rank", "ahi")
        for end, values in zip(("p05", "p95"), getattr(intervals, name), strict=True)
    }
    # These are means over all the sites too, so fewer draws do.
    fewer = max(draws // 5, _FEWEST_DRAWS)
    rows = [
        (doubt, simulation.affected[doubt].sum(), fewer, *simulation.moves(doubt, fewer, settings.top))
        for doubt in DOUBTS
        if doubt in simulation.affected
    ]
    rows.append(("all", np.any(list(simulation.affected.values()), axis=0).sum(), draws, *together))
    table = pd.DataFrame(rows, columns=["assumption", "sites", "draws", *_SHIFTS])
    table[_SHIFTS] = settled(table[_SHIFTS].round(9), 4)
    table["rank"] = rank(table["priority_shift"].where(table["assumption"] != "all"))
    table["description"] = because(None, "doubt_" + table["assumption"])
    columns["hca_high_chance"] = np.where(ranked.sites["hca_class"].isna(), np.nan, intervals.high_chance)
    return pd.DataFrame(columns, ranked.ids), table.sort_values("rank", kind="stable")
