"""The HCA's classes, and each site's place in the order of inspection."""

import pandas as pd

from ...data.settings import Hca
from ...engines import ranking
from ...engines.arrays import Floats
from ...engines.hca import class_breaks
from ...engines.priority import RATING_FLOOR
from ..score.hca import classes_of
from ..store.site_rows import Read
from ..study.issues import IssueLog
from ..study.language import marked, tr
from ..words.wording import label

_CROWDED_SHARE = 0.8
RANKED_BY = ["status", "status_reason", "hca_rating", "ahi_uncapped", "priority_score"]


def rank_sites(read: Read, settings: Hca, log: IssueLog) -> tuple[pd.DataFrame, Floats]:
    """All of a study's sites by ID, with their classes and ranks, and the HCA's class breaks."""
    sites = (
        read("screening", ["establishment_id", *RANKED_BY])
        .to_pandas()
        .set_index("establishment_id")
        .sort_index()
    )
    ratings = sites["hca_rating"]
    breaks = class_breaks(ratings, settings.classes)
    table = sites.assign(hca_class=classes_of(ratings, breaks), hca_rank=ranking.rank(ratings))
    report_classes(table["hca_class"][ratings.notna()], settings, log)
    table["priority_rank"] = ranking.rank(order_key(table))
    return table, breaks


def in_order_of_priority(sites: pd.DataFrame, domino: pd.DataFrame) -> pd.DataFrame:
    """The columns of `screening` that depend on other sites, with its ID."""
    groups = domino.set_index("establishment_id")["domino_group"].reindex(sites.index)
    table = sites.drop(columns=RANKED_BY).assign(domino_group=groups)
    return table.reset_index().sort_values("priority_rank", kind="stable", ignore_index=True)


def order_key(table: pd.DataFrame) -> Floats:
    """The score. Below its floor, the HCA rating still parts the sites that have no other index."""
    floored = (table["hca_rating"] < RATING_FLOOR) & table["ahi_uncapped"].isna()
    return (table["priority_score"] * (1 + 1e-5 * table["hca_rating"].where(floored, 0))).to_numpy(
        dtype=float
    )


def report_classes(classes: pd.Series, settings: Hca, log: IssueLog) -> None:
    """Of the sites that are rated."""
    counts = classes.value_counts()
    if len(classes) and counts.empty:
        message = tr(
            "HCA classes are relative, and no two ratings differ, so none has a class. To fix the "
            "breaks, set classes = [lower, upper] under [hca]."
        )
        log.add("warning", marked("HCA classes"), message)
    elif len(classes) and counts.iloc[0] > _CROWDED_SHARE * len(classes):
        schemes = [f'"{scheme}"' for scheme in ("log", "quantile") if scheme != settings.classes]
        others = schemes[0] if len(schemes) == 1 else tr("{one} or {other}", one=schemes[0], other=schemes[1])
        message = tr(
            "{count} of {total} rated establishments are in the HCA class {rating}. To spread them, "
            "set classes = {others} under [hca].",
            count=counts.iloc[0],
            total=len(classes),
            rating=label(str(counts.index[0])),
            others=others,
        )
        log.add("warning", marked("HCA classes"), message)
