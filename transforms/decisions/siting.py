"""The candidate places in order, the least harmful first, with the reasons."""

import numpy as np
import pandas as pd

from ...engines.ranking import percentile, rank
from ...expectations.results.decisions import SITING
from ...expectations.results.screening import DISTANCE_KINDS
from ..geometry.circles import ShapeIndex
from ..measure.footprints.domino import domino_radius_m
from ..measure.footprints.sites import count_columns, enclosing, widest
from ..measure.reach import Ground, circles_at
from ..score.results import Scores
from ..score.screening import top_classes
from ..words.columns import figures, joined, when

_MEASURES = {"hca_rating": "HCA", "ahi_uncapped": "AHI", "eri": "ERI", "people_compared": "people"}


def rank_candidates(
    candidates: pd.DataFrame, places: pd.DataFrame, scores: Scores, existing: pd.DataFrame, ground: Ground
) -> pd.DataFrame:
    """`places` is the register of the copies. `existing` is the study's placed sites, with `radius_m`."""
    longest, counts = widest(scores.footprints), count_columns(ground)
    table = pd.concat([candidates.set_axis(places.index), *scores.sites], axis=1)
    table = table.join(longest[["effect", "population_coverage", *counts]]).assign(
        footprint_m=longest["distance_m"]
    )
    for kind in DISTANCE_KINDS:
        table[f"distance_{kind}_m"] = scores.receptors[kind]["nearest_distance_m"]
    # Urban terrain shortens a plume, and a circle may run off the population layer. Neither must win.
    people, share = ground.people(circles_at(places, longest["radius_m"].max()))
    table["people_compared"] = people / np.maximum(share, 0.01) if len(longest) else table["people_in_reach"]
    own = domino_radius_m(scores.footprints, scores.stocked)
    in_reach = ShapeIndex(existing["shape"].to_numpy()).count_touched(circles_at(places, own.to_numpy()))
    table["sites_in_reach"] = np.where(own.notna(), in_reach, np.nan)
    theirs = circles_at(enclosing(existing), existing["radius_m"].to_numpy())
    table["reached_by"] = ShapeIndex(places["shape"].to_numpy()).tally(theirs).circles

    barred = joined(
        when(table["distance_water_m"] == 0, "it lies in water"),
        when(table["distance_ecosystem_m"] == 0, "it lies in an ecosystem area"),
    )
    unseen = [
        when(~found["covered"] & found["layers_not_covering"].notna(), kind)
        for kind, found in scores.receptors.items()
        # A spill is followed to an intake however far off that is.
        if kind != "intake"
    ]
    table["not_covered_by"] = joined(*unseen, separator=", ")
    open_ = table[barred.isna()]
    table["rank"], standing = _rank(open_)
    table["reason"] = barred.fillna(
        joined(
            standing.reindex(table.index),
            *_facts(table, {name: layer.name for name, layer in counts.items()}),
        )
    )
    table = table.sort_values("rank", kind="stable", ignore_index=True)
    return table.reindex(columns=[*SITING.names, *counts, *(["cell"] if "cell" in table else [])])


def uneven_coverage(ranked: pd.DataFrame) -> str | None:
    """A warning, where the order says more of the layers than of the places."""
    kinds = ranked["not_covered_by"][ranked["rank"].notna()]
    if not 0 < kinds.count() < len(kinds):
        return None
    short = sorted({kind for names in kinds.dropna().unique() for kind in names.split(", ")})
    return (
        f"Only {kinds.isna().sum():,} of {len(kinds):,} places are covered by the layers of"
        f" {' and '.join(short)}. They come first, however harmful they are. If those layers are complete,"
        ' set coverage = "everywhere"; if not, widen them.'
    )


def _rank(table: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """As the order of inspection, reversed. What is unknown at one place alone is taken as the worst."""
    percentiles = {
        label: pd.Series(percentile(table[column].fillna(np.inf)), table.index)
        for column, label in _MEASURES.items()
        if table[column].notna().any()
    }
    mean = pd.DataFrame(percentiles, table.index).mean(axis=1)
    top, classes = top_classes(table)
    score = 1000 * table["not_covered_by"].notna() + 100 * top.sum(axis=0) + mean
    nothing = pd.Series(index=table.index, dtype="str")
    parts = (
        (f"{label} " + percentiles[label].round().astype("Int64").astype("str")).mask(
            table[column].isna(), f"{label} unknown, so taken as the worst"
        )
        for column, label in _MEASURES.items()
        if label in percentiles
    )
    words = joined(
        "ranked last, as no layer of " + table["not_covered_by"] + " covers it",
        classes,
        "percentiles: " + joined(nothing, *parts, separator=", "),
    )
    return pd.Series(rank(-score), table.index), words


def _facts(table: pd.DataFrame, layers: dict[str, str]) -> list[pd.Series]:
    inside = joined(
        figures(table["people_in_reach"].round()) + " people",
        *(when(table[column] > 0, f"{name}: " + figures(table[column])) for column, name in layers.items()),
        separator=", ",
    )
    partly = when(
        table["population_coverage"] < 0.995,
        " (people counted in " + figures((100 * table["population_coverage"]).round()) + "% of it)",
    )
    return [
        "within "
        + figures(table["footprint_m"])
        + " m ("
        + table["effect"]
        + "): "
        + inside
        + partly.fillna(""),
        "water at " + figures(table["distance_water_m"].round()) + " m",
        when(table["sites_in_reach"] > 0, "sites in its blast or fire: " + figures(table["sites_in_reach"])),
        when(
            table["reached_by"] > 0, "sites whose blast or fire reaches it: " + figures(table["reached_by"])
        ),
    ]
