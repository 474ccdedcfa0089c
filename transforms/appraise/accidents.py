"""The AHI's scenarios as arrays, to be scored again with other properties. Their surroundings are held."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...data.settings import Ahi, Uncertainty
from ...engines import ahi
from ...engines.arrays import Bools, Floats, Ints, settled
from ...engines.uncertainty.ahi_draws import Z_75, Z_95, of_scenarios
from ...expectations.results.ahi import EFFECTS, IMPACTS, SURROUNDINGS
from ..chemicals.bases import rests_on, source_names
from ..chemicals.catalogue import reference_table
from ..measure.losses import LOST
from ..measure.source_terms import source_terms
from ..score.ahi_effects import direct_effects
from ..score.ahi_indirect import media, thresholds_kg
from ..study.identifiers import positions

_NFPA = ["nfpa_health", "nfpa_flammability", "nfpa_instability"]
_HIGHEST_NFPA = 4


class Estimated(NamedTuple):
    """One property, in the scenarios where it is an estimate."""

    doubt: str
    code: str
    rows: Ints
    lower: Floats
    higher: Floats
    """Their loads at the 5th and 95th percentiles of its error."""


class Accidents:
    """The scenarios that have an AHI, in the order of their `site`, which is a position in `sites`."""

    def __init__(
        self,
        scenarios: pd.DataFrame,
        stock: pd.DataFrame,
        sites: pd.Index,
        settings: Ahi,
        doubts: Uncertainty,
    ) -> None:
        self.scenarios = scenarios[scenarios["ahi"].notna()].reset_index(drop=True)
        at = pd.Index(stock["inventory_row"]).get_indexer(self.scenarios["inventory_row"])
        self.stock, self.settings = stock.take(at).reset_index(drop=True), settings
        self.site = positions(self.scenarios["establishment_id"], sites)
        self.curves = [getattr(settings, f"{effect}_curve") for effect in EFFECTS]
        self.loads = _loads(self.scenarios, self.scenarios["hazard_factor"], self.scenarios[IMPACTS])
        self.penalties = self.scenarios[[f"{name}_penalty" for name in SURROUNDINGS]].to_numpy(dtype=float)
        self.estimated = [each for each in self._estimates(doubts) if len(each.rows)]

    def loads_with(self, rows: Ints, **changed: object) -> Floats:
        """What is lost is held. A whole store's loads move by the factor that its worst row's do."""
        found = self._own_loads(rows, **changed)
        if (whole := self.scenarios["whole_store"].to_numpy()[rows]).any():
            stores, now = rows[whole], self._store_leaders[rows[whole]]
            found[whole] = self.loads[stores] * np.divide(
                found[whole], now, out=np.ones_like(now), where=now > 0
            )
        return found

    @cached_property
    def _store_leaders(self) -> Floats:
        """The loads that each row has on its own."""
        loads, rows = self.loads.copy(), np.flatnonzero(self.scenarios["whole_store"])
        loads[rows] = self._own_loads(rows)
        return loads

    def _own_loads(self, rows: Ints, **changed: object) -> Floats:
        stock = self.stock.take(rows).assign(**changed).reset_index(drop=True)
        lost = self.scenarios[LOST].take(rows).reset_index(drop=True)
        effects = direct_effects(stock, source_terms(stock, self.settings, lost), self.settings)
        ratios = thresholds_kg(stock, self.settings).rdiv(lost["lost_kg"], axis=0)
        return _loads(effects, self.loads[rows, 3] - 1, media(ratios, stock["state"], self.settings))

    def uncapped(self, rows: Ints, loads: Floats | None = None, penalties: Floats | None = None) -> Floats:
        loads = self.loads[rows] if loads is None else loads
        penalties = self.penalties[rows] if penalties is None else penalties
        exponent = self.settings.severity_exponent
        return settled(of_scenarios(loads, self.curves, exponent, penalties))

    def _guessed(self, name: str) -> Bools:
        return rests_on(self.stock[f"{name}_source"], "estimated", "assumed").to_numpy(dtype=bool)

    def _estimates(self, doubts: Uncertainty) -> Iterator[Estimated]:
        fit = reference_table("lc50_fit").set_index("source")["median_error"]
        source = source_names(self.stock["lc50_mg_m3_source"])
        lc50_error = source.map(fit).astype(float).fillna(fit.max()).to_numpy() ** (Z_95 / Z_75)
        # What a class stands in for may lie anywhere in that class.
        lc50_error = np.where(self.stock["lc50_error"].isna(), lc50_error, self.stock["lc50_error"])
        pressure_error = self.stock["vapour_pressure_error"].fillna(doubts.vapour_pressure_error).to_numpy()
        heat_error = doubts.heat_of_combustion_error
        for doubt, name, code, error in (
            ("lc50_estimates", "lc50_mg_m3", "inhalation_lc50", 1 / lc50_error),
            ("other_estimates", "vapour_pressure_kpa", "vapour_pressure", pressure_error),
            ("other_estimates", "heat_of_combustion_kj_kg", "heat_of_combustion", heat_error),
        ):
            if len(rows := np.flatnonzero(self._guessed(name))):
                values = self.stock[name].to_numpy()[rows]
                worse = np.broadcast_to(error, len(self.stock))[rows]
                both = np.concatenate([values * (1 / worse), values * worse])
                ends = np.split(self.loads_with(np.tile(rows, 2), **{name: both}), 2)
                yield self._where_it_tells(doubt, code, rows, ends)
        ratings, guessed = self.stock[_NFPA].to_numpy(), np.column_stack(list(map(self._guessed, _NFPA)))
        rows, ends = np.flatnonzero(guessed.any(axis=1)), []
        for step in (-1, 1):
            moved = np.clip(ratings + step * guessed, 0, _HIGHEST_NFPA)[rows]
            change = ahi.hazard_factor(*moved.T) - ahi.hazard_factor(*ratings[rows].T)
            ends.append(self.loads[rows].copy())
            ends[-1][:, 3] = (self.loads[rows, 3] + change).clip(1, 2)
        yield self._where_it_tells("other_estimates", "nfpa_ratings", rows, ends)

    def _where_it_tells(self, doubt: str, code: str, rows: Ints, ends: list[Floats]) -> Estimated:
        lower, higher = ends
        tells = self.uncapped(rows, lower) != self.uncapped(rows, higher)
        return Estimated(doubt, code, rows[tells], lower[tells], higher[tells])


def _loads(
    effects: pd.DataFrame, hazard_factor: pd.Series | Floats, impacts: pd.DataFrame | Floats
) -> Floats:
    """An effect that is unknown adds nothing, as in the AHI itself."""
    loads = np.nan_to_num(effects[[f"{effect}_load" for effect in EFFECTS]].to_numpy(dtype=float))
    return np.column_stack([loads, 1 + np.asarray(hazard_factor, dtype=float), ahi.indirect_impact(impacts)])
