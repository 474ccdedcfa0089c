"""The Monte Carlo of a ranked study: its columns of `screening`, and the table `sensitivity`."""

import numpy as np
import pandas as pd

from ...engines.arrays import Floats, settled
from ...engines.ranking import rank
from ...engines.uncertainty.ahi_draws import AhiDoubts, Estimate
from ...engines.uncertainty.hca_draws import HcaDoubts
from ...engines.uncertainty.simulation import Doubts, Simulation
from ...engines.uncertainty.streams import Keys, bits
from ...expectations.inputs.survey import ANSWERS
from ...expectations.results.appraisal import DOUBTS
from ..score.hca import weights_of
from .ranked import Ranked
from .scored import Scored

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
    simulation = Simulation(doubts, ranked.study.hca.classes, ranked.indices[2], ranked.top[2])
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
    table["description"] = table["assumption"].map(DOUBTS)
    columns["hca_high_chance"] = np.where(ranked.sites["hca_class"].isna(), np.nan, intervals.high_chance)
    return pd.DataFrame(columns, ranked.ids), table.sort_values("rank", kind="stable")


def _keys(names: object, seed: int) -> Keys:
    return bits(pd.util.hash_array(np.asarray(names, dtype=object), categorize=False), seed)


def doubts_of(scored: Scored) -> Doubts:
    study, scores, settings = scored.study, scored.scores.hca, scored.study.uncertainty
    of_hca = HcaDoubts(
        first=scores.by_factor("first").astype(np.int8),
        last=scores.by_factor("last").astype(np.int8),
        best=scores.by_factor("best").astype(np.int8),
        worst=scores.by_factor("worst").astype(np.int8),
        estimated=scored.estimated_factors,
        keys=_keys("site " + scores.sites.index, settings.seed),
        weights=weights_of(study.hca),
        weight_keys=_keys([f"weight {answer}" for answer in ANSWERS], settings.seed),
        weight_spread=settings.weight_spread,
        correlation=settings.unknown_correlation,
        centroid=study.hca.centroid,
    )
    accidents, exponent = scored.accidents, study.ahi.severity_exponent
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
        penalties=accidents.penalties.copy(),
        indirect=accidents.indirect,
        starts=starts,
        exponent=exponent,
        exponents=(exponent * settings.exponent_factors[0], exponent * settings.exponent_factors[1]),
        exponent_key=_keys(["exponent"], settings.seed),
        estimates=estimates,
    )
    return Doubts(of_hca, scored.first + scored.rated, of_ahi, scored.first + with_ahi)


def _log_ratio(changed: Floats, loads: Floats) -> Floats:
    return np.log(np.divide(changed, loads, out=np.ones_like(loads), where=changed * loads > 0))
