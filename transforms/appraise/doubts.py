"""What the draws may vary at each site."""

import numpy as np
import pandas as pd

from ...engines.arrays import Floats
from ...engines.uncertainty.ahi_draws import AhiDoubts, Estimate
from ...engines.uncertainty.hca_draws import HcaDoubts
from ...engines.uncertainty.priority_draws import PriorityDoubts
from ...engines.uncertainty.simulation import Doubts
from ...engines.uncertainty.streams import Keys, bits
from ...expectations.inputs.survey import ANSWERS
from ..score.ahi import OPEN
from ..score.hca import weights_of
from .scored import Scored

_STREAMS = {
    "inhalation_lc50": "inhalation LC50",
    "vapour_pressure": "vapour pressure",
    "heat_of_combustion": "heat of combustion",
    "nfpa_ratings": "NFPA ratings",
}
"""These seed the draws, so another spelling would move the intervals."""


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
    for doubt, code, rows, lower, higher in accidents.estimated:
        substance, names = pd.factorize(accidents.stock["chemical"].take(rows))
        changes = (_log_ratio(end, accidents.loads[rows]) for end in (lower, higher))
        estimates.append(
            Estimate(doubt, rows, _keys(f"{_STREAMS[code]} " + names, settings.seed), substance, *changes)
        )
    of_ahi = AhiDoubts(
        loads=accidents.loads,
        curves=accidents.curves,
        penalties=accidents.penalties.copy(),
        starts=starts,
        exponent=exponent,
        exponents=(exponent * settings.exponent_factors[0], exponent * settings.exponent_factors[1]),
        exponent_key=_keys(["exponent"], settings.seed),
        estimates=estimates,
    )
    ranked = scored.first + scored.ranked
    return Doubts(ranked, of_hca, of_ahi, np.searchsorted(scored.ranked, with_ahi), _of_priority(scored))


def _of_priority(scored: Scored) -> PriorityDoubts:
    sites, settings = scored.scores.priority, scored.study.uncertainty
    estimated, open_ = (sites["priority_basis"] == "estimated").to_numpy(), sites[OPEN].to_numpy()
    # What is known of the stock has draws of its own.
    open_ = np.where(open_ <= sites[["ahi_uncapped"]].to_numpy(), 0, open_)
    return PriorityDoubts(
        keys=_keys("priority " + sites.index, settings.seed),
        open_ahi=open_,
        estimated=estimated,
        tenfold=np.where(estimated, sites["tenfold_factor"], 1),
        likelihood=sites["likelihood"].to_numpy(),
        likelihood_error=settings.likelihood_error,
        eri=sites["eri"].to_numpy(),
        intolerable=sites["intolerable"].to_numpy(),
        rated=sites["hca_rating"].notna().to_numpy(),
        stock_rated=sites["stock_rated"].to_numpy(),
    )


def _keys(names: object, seed: int) -> Keys:
    return bits(pd.util.hash_array(np.asarray(names, dtype=object), categorize=False), seed)


def _log_ratio(changed: Floats, loads: Floats) -> Floats:
    return np.log(np.divide(changed, loads, out=np.ones_like(loads), where=changed * loads > 0))
