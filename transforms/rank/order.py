"""The HCA's classes, and each site's place in the order of inspection."""

import pandas as pd

from ...data.settings import Hca
from ...engines import ranking
from ...engines.arrays import Floats, settled
from ...engines.hca import class_breaks
from ..score.hca import classes_of
from ..score.screening import INDICES, indices_of, top_classes, why_top
from ..study.issues import IssueLog
from ..words.columns import joined, when
from ..words.reasons import because

_CROWDED_SHARE = 0.8


def rank_sites(
    sites: pd.DataFrame, domino_group: pd.Series, settings: Hca, log: IssueLog
) -> tuple[pd.DataFrame, Floats]:
    """All of a study's sites with their classes and ranks, and the HCA's class breaks."""
    ratings = sites["hca_rating"]
    breaks = class_breaks(ratings, settings.classes)
    table = sites.assign(
        hca_class=classes_of(ratings, breaks), hca_rank=ranking.rank(ratings), domino_group=domino_group
    )
    report_classes(table["hca_class"][ratings.notna()], settings, log)
    _add_priority(table)
    return table, breaks


def in_order_of_priority(sites: pd.DataFrame) -> pd.DataFrame:
    return sites.reset_index().sort_values("priority_rank", kind="stable", ignore_index=True)


def priority_score(table: pd.DataFrame) -> pd.Series:
    """What `priority_rank` is the rank of."""
    score = ranking.priority_score(ranking.percentile(indices_of(table)), top_classes(table))
    return pd.Series(settled(score), table.index)


def _add_priority(table: pd.DataFrame) -> None:
    table["priority_rank"], mean = ranking.priority(indices_of(table), top_classes(table))
    known = joined(*(when(table[column].notna(), name) for column, name in INDICES.items()), separator=", ")
    percentile = pd.Series(mean, table.index).round()
    table["priority_reason"] = because(
        None, "priority", classes=why_top(table), percentile=percentile, indices=known
    )


def report_classes(classes: pd.Series, settings: Hca, log: IssueLog) -> None:
    """Of the sites that are rated."""
    counts = classes.value_counts()
    if len(classes) and counts.empty:
        message = (
            "HCA classes are relative, and no two ratings differ, so none has a class. To fix the breaks, set"
            " classes = [lower, upper] under [hca]."
        )
        log.add("warning", "HCA classes", message)
    elif len(classes) and counts.iloc[0] > _CROWDED_SHARE * len(classes):
        others = " or ".join(f'"{scheme}"' for scheme in ("log", "quantile") if scheme != settings.classes)
        message = (
            f"{counts.iloc[0]} of {len(classes)} rated establishments are in the HCA class {counts.index[0]}."
            f" To spread them, set classes = {others} under [hca]."
        )
        log.add("warning", "HCA classes", message)
