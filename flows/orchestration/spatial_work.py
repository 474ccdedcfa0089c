"""All of a run's work on the map. None of it is given the survey, so a new survey repeats none of it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import pandas as pd

from ...data.settings import Ahi, Eri, Footprints
from ...expectations.inputs.establishments import SURROUNDINGS
from ...transforms.measure.backdrop import simplify, view_of
from ...transforms.measure.footprints.domino import Domino, find_domino_groups
from ...transforms.measure.footprints.exposure import Exposure, expose
from ...transforms.measure.footprints.sites import draw_footprints, fill_footprints
from ...transforms.measure.reach import circles_at
from ...transforms.measure.receptors import measure_receptors
from ...transforms.measure.region import Region
from ...transforms.measure.source_terms import source_terms
from ...transforms.measure.water.spills import Followed
from ...transforms.score.ahi import OPEN, AhiScores, score_ahi, score_estimates, worst_ahi
from ...transforms.score.ahi_surroundings import Around
from ...transforms.store.digests import digest
from ...transforms.study.identifiers import Tables, among
from ...transforms.study.study_file import Study
from ...transforms.validate.inputs import Inputs
from .by_site import ID, Batch, Spread, Work, by_site, numbered, region_digest
from .cache import Cache

_PLACE = ["longitude", "latitude", "shape"]
_NEAREST_WATER = ["nearest_layer", "nearest_feature", "nearest_distance_m"]
_SPILL = [ID, "spilled_kg", "duration_hours", "solubility_mg_l", "polluted_mg_l", "drinking_water_mg_l"]


@dataclass
class SpatialWork:
    region: Region
    study: Study
    cache: Cache
    spread: Spread
    block: int = 0
    """Each block of sites has its own answers kept."""

    def _by_site(self, name: str, work: Work, batch: Batch) -> Tables:
        return by_site(
            f"{name} {self.block + 1}" if self.block else name,
            work,
            self.region,
            batch,
            self.cache,
            self.spread,
        )

    def receptors(self, sites: pd.DataFrame) -> tuple[dict[str, pd.DataFrame], pd.DataFrame]:
        """Each site's nearest and governing feature of each kind, and what `report_coverage` needs."""
        work = partial(_receptors, bands_m=self.study.hca.distance_bands_m)
        tables = self._by_site("receptors", work, _places(sites))
        measured = {name: table.drop(columns=ID).set_axis(sites.index) for name, table in tables.items()}
        return measured, measured.pop("layers")

    def accidents(self, inputs: Inputs, index: pd.Index) -> tuple[AhiScores, pd.DataFrame]:
        """The AHI of each site, and its footprints with who and what is in them."""
        batch, restored = _stocked(inputs, index, inputs.stock_of(index))
        work = partial(_accidents, ahi=self.study.ahi, footprints=self.study.footprints)
        tables = self._by_site("accidents", work, batch)
        ahi = AhiScores(tables["sites"].drop(columns=ID).set_axis(index), restored(tables["scenarios"]))
        return ahi, restored(tables["footprints"])

    def ahi_with(self, inputs: Inputs, stock: pd.DataFrame) -> pd.Series:
        """The uncapped AHI of some sites, if this were their stock."""
        index = pd.Index(stock["establishment_id"].unique())
        batch, _ = _stocked(inputs, index, stock)
        tables = self._by_site("other stock", partial(_ahi, ahi=self.study.ahi), batch)
        return tables["sites"]["ahi_uncapped"].set_axis(index)

    def estimated_ahi(self, inputs: Inputs, index: pd.Index) -> pd.DataFrame:
        """The OPEN columns of the stock that is estimated."""
        stock = inputs.estimated_of(index).drop(columns=["estimate_basis", "origin", "copy"], errors="ignore")
        index = pd.Index(stock["establishment_id"].unique())
        if index.empty:
            return pd.DataFrame(index=index, columns=OPEN, dtype=float)
        batch, _ = _stocked(inputs, index, stock)
        tables = self._by_site("estimated stock", partial(_estimated, ahi=self.study.ahi), batch)
        return tables["sites"][OPEN].set_axis(index)

    def people_near(self, sites: pd.DataFrame, radius_m: float) -> pd.Series:
        """Null where they are not counted."""
        work = partial(_people, radius_m=radius_m)
        tables = self._by_site("people", work, _places(sites))
        return tables["sites"]["people"].set_axis(sites.index)

    def backdrop(self, inputs: Inputs) -> pd.DataFrame:
        """The layers around the sites, simplified for a map."""
        view = view_of(inputs.placed)
        return self.cache.recall(
            "backdrop",
            lambda: digest(region_digest(self.region), view),
            lambda: simplify(self.region.layers, view),
        )

    def follow(self, spills: pd.DataFrame, register: pd.DataFrame, water: pd.DataFrame) -> Followed | None:
        """As `Waters.follow`, for those that spill anything; None if none does."""
        if (spills := spills[spills["spilled_kg"] > 0]).empty:
            return None
        sites = water.loc[among(water.index, spills[ID]), _NEAREST_WATER]
        rows, restored = numbered(spills[_SPILL].assign(spill=spills.index), "spill")
        batch = Batch(sites.join(register[_PLACE]), rows)
        tables = self._by_site("spills", partial(_spills, eri=self.study.eri), batch)
        return Followed(
            *(
                restored(tables[name]).drop(columns=ID).set_index("spill").rename_axis(None)
                for name in Followed._fields
            )
        )

    def exposure(self, circles: pd.DataFrame, stocked: pd.Series) -> Exposure:
        """The sites that reach each receptor, and the region's totals."""
        return self.cache.recall(
            "exposure",
            lambda: digest(region_digest(self.region), circles, stocked.to_frame()),
            lambda: expose(circles, stocked, self.region.ground),
        )

    def domino(self, placed: pd.DataFrame, footprints: pd.DataFrame, stocked: pd.Series) -> Domino:
        """The sites that lie within one another's blast or fire distance."""
        given = placed[_PLACE], footprints[[ID, "effect", "radius_m"]]
        return self.cache.recall(
            "domino", lambda: digest(given, stocked.to_frame()), lambda: find_domino_groups(*given, stocked)
        )


def _places(sites: pd.DataFrame) -> Batch:
    return Batch(sites[_PLACE], pd.DataFrame({ID: sites.index[:0]}))


def _stocked(
    inputs: Inputs, index: pd.Index, stock: pd.DataFrame
) -> tuple[Batch, Callable[[pd.DataFrame], pd.DataFrame]]:
    rows, restored = numbered(stock.drop(columns="material"), "inventory_row")
    return Batch(inputs.register.loc[index, [*_PLACE, *SURROUNDINGS, "lost_inventory"]], rows), restored


def _receptors(region: Region, batch: Batch, *, bands_m: tuple[float, ...]) -> Tables:
    measured = measure_receptors(batch.sites, region.ground, bands_m)
    return {name: table.rename_axis(ID).reset_index() for name, table in measured.items()}


def _accidents(region: Region, batch: Batch, *, ahi: Ahi, footprints: Footprints) -> Tables:
    terms = source_terms(batch.rows, ahi)
    scores = score_ahi(batch.rows, terms, Around(batch.sites, region.ground, ahi), ahi)
    circles = draw_footprints(*batch, terms, region.ground, footprints)
    return {
        "sites": scores.sites.rename_axis(ID).reset_index(),
        "scenarios": scores.scenarios,
        "footprints": fill_footprints(circles, region.ground),
    }


def _ahi(region: Region, batch: Batch, *, ahi: Ahi) -> Tables:
    worst = worst_ahi(batch.rows, Around(batch.sites, region.ground, ahi), ahi)
    return {"sites": worst.rename("ahi_uncapped").rename_axis(ID).reset_index()}


def _estimated(region: Region, batch: Batch, *, ahi: Ahi) -> Tables:
    sites = score_estimates(batch.rows, Around(batch.sites, region.ground, ahi), ahi)
    return {"sites": sites.rename_axis(ID).reset_index()}


def _people(region: Region, batch: Batch, *, radius_m: float) -> Tables:
    people, _ = region.ground.people(circles_at(batch.sites, radius_m))
    return {"sites": pd.DataFrame({ID: batch.sites.index, "people": people})}


def _spills(region: Region, batch: Batch, *, eri: Eri) -> Tables:
    """The region's waters were joined with these settings, so they are in the key."""
    assert eri == region.eri
    followed = region.waters.follow(batch.rows, batch.sites)
    return {
        name: table.sort_index(kind="stable").join(batch.rows[[ID, "spill"]])
        for name, table in followed._asdict().items()
    }
