"""The Monte Carlo of a ranked study: its columns of `screening`, and the table `sensitivity`."""

import numpy as np
import pandas as pd

from ...engines.arrays import Floats, settled
from ...engines.ranking import rank
from ...engines.uncertainty.ahi_draws import AhiDoubts, Estimate
from ...engines.uncertainty.hca_draws import HcaDoubts
from ...engines.uncertainty.simulation import Simulation
from ...engines.uncertainty.streams import Keys, bits
from ...expectations.inputs.survey import ANSWERS
from ...expectations.results.appraisal import DOUBTS
from ..score.hca import weights_of
from .ranked import Ranked

_DRAWS_UP_TO_SITES = {1_000: 2_000, 10_000: 500}
_DRAWS_BEYOND, _FEWEST_DRAWS = 100, 20
_SHIFTS = ["priority_shift", "hca_shift", "ahi_shift", "top_replaced"]


def draw_uncertainty(ranked: Ranked) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Vary what the method is unsure of, and rank the study again each time."""
    settings, count = ranked.study.uncertainty, ranked.sites["priority_rank"].count()
    usual = next((draws for most, draws in _DRAWS_UP_TO_SITES.items() if count <= most), _DRAWS_BEYOND)
    draws = usual if settings.draws is None else settings.draws
    if not (draws and count):
        return pd.DataFrame(index=ranked.ids), pd.DataFrame()
    simulation = _simulation(ranked)
    intervals, together = simulation.intervals(draws, settings.top)
    columns = {
        f"{name}_{end}": values
        for name in ("priority_rank", "hca_rank", "ahi")
        for end, values in zip(("p05", "p95"), getattr(intervals, name), strict=True)
    }
    # These are means over all the sites too, so fewer draws do.
    fewer = max(draws // 5, _FEWEST_DRAWS)
    rows = [
        (doubt, sites.sum(), fewer, *simulation.moves(doubt, fewer, settings.top))
        for doubt, sites in simulation.affected.items()
    ]
    rows.append(("all", np.any(list(simulation.affected.values()), axis=0).sum(), draws, *together))
    table = pd.DataFrame(rows, columns=["assumption", "sites", "draws", *_SHIFTS])
    table[_SHIFTS] = settled(table[_SHIFTS].round(9), 4)
    table["rank"] = rank(table["priority_shift"].where(table["assumption"] != "all"))
    table["description"] = table["assumption"].map(DOUBTS)
    columns["hca_high_chance"] = np.where(ranked.sites["hca_class"].isna(), np.nan, intervals.high_chance)
    return pd.DataFrame(columns, ranked.ids), table.sort_values("rank", kind="stable")


def _keys(names: object, seed: int) -> Keys:
    return bits(pd.util.hash_array(np.asarray(names, dtype=object), categorize=False), seed)


def _simulation(ranked: Ranked) -> Simulation:
    study, scores, settings = ranked.study, ranked.scores.hca, ranked.study.uncertainty
    of_hca = HcaDoubts(
        first=scores.by_factor("first"),
        last=scores.by_factor("last"),
        best=scores.by_factor("best"),
        worst=scores.by_factor("worst"),
        estimated=ranked.estimated_factors,
        keys=_keys("site " + scores.sites.index, settings.seed),
        weights=weights_of(study.hca),
        weight_keys=_keys([f"weight {answer}" for answer in ANSWERS], settings.seed),
        weight_spread=settings.weight_spread,
        correlation=settings.unknown_correlation,
        centroid=study.hca.centroid,
    )
    accidents, exponent = ranked.accidents, study.ahi.severity_exponent
    with_ahi, starts = np.unique(accidents.site, return_index=True)
    estimates = []
    for doubt, words, rows, lower, higher in accidents.estimated:
        substance, names = pd.factorize(accidents.stock["chemical"].take(rows))
        changes = (_log_ratio(end, accidents.loads[rows]) for end in (lower, higher))
        estimates.append(
            Estimate(doubt, rows, _keys(f"{words} " + names, settings.seed), substance, *changes)
        )
    of_ahi = AhiDoubts(
        loads=accidents.loads,
        curves=accidents.curves,
        penalties=accidents.penalties,
        indirect=accidents.indirect,
        starts=starts,
        exponent=exponent,
        exponents=(exponent * settings.exponent_factors[0], exponent * settings.exponent_factors[1]),
        exponent_key=_keys(["exponent"], settings.seed),
        estimates=estimates,
    )
    return Simulation(
        of_hca, ranked.rated, study.hca.classes, of_ahi, with_ahi, ranked.indices[2], ranked.top[2]
    )


def _log_ratio(changed: Floats, loads: Floats) -> Floats:
    return np.log(np.divide(changed, loads, out=np.ones_like(loads), where=changed * loads > 0))
