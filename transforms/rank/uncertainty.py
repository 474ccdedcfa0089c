"""The Monte Carlo of a study: its columns of `screening`, and the table `sensitivity`."""

import numpy as np
import pandas as pd
import pyarrow as pa

from ...engines.arrays import Ints, settled
from ...engines.ranking import rank
from ...engines.uncertainty.ahi_draws import AhiDoubts, Estimates
from ...engines.uncertainty.hca_draws import HcaDoubts
from ...engines.uncertainty.priority_draws import PriorityDoubts
from ...engines.uncertainty.simulation import Simulation
from ...expectations.inputs.survey import ANSWERS
from ...expectations.results.ahi import EFFECTS
from ...expectations.results.appraisal import DOUBTS
from ..appraise.doubts import LEVELS, LOADS, keys_of
from ..score.ahi import OPEN
from ..score.hca import weights_of
from ..store.site_rows import ID, Read
from ..study.study_file import Study
from ..words.reasons import because

_DRAWS_UP_TO_SITES = {1_000: 2_000, 10_000: 500}
_DRAWS_BEYOND, _FEWEST_DRAWS = 100, 20
_INTERVALS = [f"{name}_{end}" for name in ("priority_rank", "hca_rank", "ahi") for end in ("p05", "p95")]
_INTERVALS += ["hca_high_chance"]
Moved = list[tuple]
"""Rows of `sensitivity`."""
_SHIFTS = ["priority_shift", "hca_shift", "ahi_shift", "top_replaced"]


def count_draws(study: Study, ranked: int) -> int:
    usual = next((draws for most, draws in _DRAWS_UP_TO_SITES.items() if ranked <= most), _DRAWS_BEYOND)
    return 0 if not ranked else usual if study.uncertainty.draws is None else study.uncertainty.draws


def draw_together(read: Read, study: Study, draws: int) -> tuple[pa.Table, Moved]:
    """Each site's intervals, from ranking the study again with all that the method is unsure of varied."""
    simulation = _simulation(read, study)
    (*ends, chance), moves = simulation.intervals(draws, study.uncertainty.top)
    columns = dict(zip(_INTERVALS, [*np.concatenate(ends), chance], strict=True))
    sites = np.any(list(simulation.affected.values()), axis=0).sum()
    return pa.table({ID: read("doubts", [ID])[0], **columns}), [("all", sites, draws, *moves)]


def draw_each_alone(read: Read, study: Study, draws: int) -> Moved:
    """These are means over all the sites, so fewer draws do."""
    simulation, fewer = _simulation(read, study), max(draws // 5, _FEWEST_DRAWS)
    return [
        (doubt, sites.sum(), fewer, *simulation.moves(doubt, fewer, study.uncertainty.top))
        for doubt in DOUBTS
        if (sites := simulation.affected.get(doubt)) is not None
    ]


def with_intervals(ranks: pd.DataFrame, intervals: pd.DataFrame | None) -> pd.DataFrame:
    drawn = pd.DataFrame(columns=_INTERVALS, dtype=float) if intervals is None else intervals.set_index(ID)
    ranks = ranks.assign(**drawn.reindex(ranks.index))
    return ranks.assign(hca_high_chance=ranks["hca_high_chance"].mask(ranks["hca_class"].isna()))


def sensitivity(rows: Moved) -> pd.DataFrame:
    if not rows:
        return pd.DataFrame()
    table = pd.DataFrame(rows, columns=["assumption", "sites", "draws", *_SHIFTS])
    table[_SHIFTS] = settled(table[_SHIFTS].round(9), 4)
    table["rank"] = rank(table["priority_shift"].where(table["assumption"] != "all"))
    table["description"] = because(None, "doubt_" + table["assumption"])
    return table.sort_values("rank", kind="stable")


def _simulation(read: Read, study: Study) -> Simulation:
    sites, settings = read("doubts", None), study.uncertainty
    of_hca = HcaDoubts(
        *(_unpacked(sites[name]) for name in LEVELS),
        estimated=_unpacked(sites["estimated_factors"]).view(bool),
        keys=_array(sites["key"]),
        weights=weights_of(study.hca),
        weight_keys=keys_of([f"weight {answer}" for answer in ANSWERS], settings.seed),
        weight_spread=settings.weight_spread,
        correlation=settings.unknown_correlation,
        centroid=study.hca.centroid,
    )
    as_named = ("estimated", "tenfold", "likelihood", "eri", "intolerable", "rated", "stock_rated")
    of_priority = PriorityDoubts(
        keys=_array(sites["priority_key"]),
        open_ahi=np.column_stack([sites[name] for name in OPEN]),
        likelihood_error=settings.likelihood_error,
        **{name: _array(sites[name]) for name in as_named},
    )
    starts = _starts(sites["scenarios"])
    del sites
    return Simulation(of_hca, _of_ahi(read, starts, study), of_priority, study.hca.classes)


def _of_ahi(read: Read, starts: Ints, study: Study) -> AhiDoubts:
    exponent, factors = study.ahi.severity_exponent, study.uncertainty.exponent_factors
    loads = read("loads", [*LOADS, "penalty", "estimates"])
    log_loads, penalty = np.column_stack([loads[name] for name in LOADS]), _array(loads["penalty"])
    first_rows = _starts(loads["estimates"])
    del loads
    rows = read("estimates", ["key", "doubt", "load", "lower", "higher"])
    error, keys = pd.factorize(rows["key"].to_numpy())
    doubts = np.zeros(len(keys), dtype=int)
    doubts[error] = rows["doubt"]
    changes = (_array(rows[name]) for name in ("load", "lower", "higher"))
    return AhiDoubts(
        log_loads=log_loads,
        curves=[getattr(study.ahi, f"{effect}_curve") for effect in EFFECTS],
        penalty=penalty,
        starts=starts,
        exponent=exponent,
        exponents=(exponent * factors[0], exponent * factors[1]),
        exponent_key=keys_of(["exponent"], study.uncertainty.seed),
        estimates=Estimates._make([first_rows, error, *changes, keys, doubts]),
    )


def _array(column: pa.ChunkedArray) -> np.ndarray:
    """A kernel would be compiled again for one that is read-only."""
    return np.require(column.to_numpy(), requirements="W")


def _starts(counts: pa.ChunkedArray) -> Ints:
    return np.concatenate([[0], np.cumsum(counts.to_numpy())])


def _unpacked(column: pa.ChunkedArray) -> np.ndarray:
    whole, width = pa.concat_arrays(column.chunks), column.type.byte_width
    return np.frombuffer(whole.buffers()[1], np.int8, len(whole) * width).reshape(-1, width).copy()
