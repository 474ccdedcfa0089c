"""The one step that would do most for each site's HCA rating, AHI and fault trees."""

import numpy as np
import pandas as pd

from ...engines import hca
from ...engines.arrays import Bools, settled
from ...expectations.inputs.survey import ANSWERS
from ...expectations.results.screening import BOUNDS
from ...expectations.vocabularies import RATING
from ..chemicals.stock import release_from_less
from ..score.hca import weights_of
from ..words.reasons import because
from ..words.wording import Reason
from .scored import Scored

_KEPT_SHARE = 0.5
_INHERENT = "b1"
"""What a site makes is not something that it can do better."""


def find_improvements(scored: Scored, halved: pd.Series) -> pd.DataFrame:
    """A better answer, less stock, and an event prevented. `halved` is the AHI of the `halved_stock`."""
    table = pd.concat([_better_answer(scored), _less_stock(scored, halved), _event_prevented(scored)])
    table["after"] = settled(table["after"])
    table = table[table["after"] < table["before"]]
    table["reduction"] = settled(1 - table["after"] / table["before"], 9)
    table = table.sort_values(["establishment_id", "reduction"], ascending=[True, False], kind="stable")
    table = table.drop_duplicates(["establishment_id", "figure"])
    return table.assign(rank=table.groupby("establishment_id").cumcount() + 1)


def _step(ids: object, figure: str, action: object, before: object, after: object) -> pd.DataFrame:
    texts = {"establishment_id": pd.array(ids, dtype="str"), "action": np.asarray(action, dtype=object)}
    numbers = {"before": np.asarray(before, dtype=float), "after": np.asarray(after, dtype=float)}
    return pd.DataFrame(texts | numbers).assign(figure=figure)


def _better_answer(scored: Scored) -> pd.DataFrame:
    scores, settings = scored.scores.hca, scored.study.hca
    level, last = (scores.by_factor(end)[:, : hca.ANSWERS] for end in ("first", "last"))
    level = np.where((level == last) & (np.array(list(ANSWERS)) != _INHERENT), level, hca.VERY_LOW)
    risk, consequence = (
        scores.sites[[f"{letter}_{bound}" for bound in BOUNDS]].to_numpy()[:, None] for letter in "rc"
    )
    saved = weights_of(settings)[:, None] * (hca.SCALE[level] - hca.SCALE[hca.VERY_LOW])
    after = settled(hca.defuzzify(risk - saved * consequence, settings.centroid))
    sites = np.flatnonzero(level.any(axis=1))
    answer = np.where(level > hca.VERY_LOW, after, np.inf)[sites].argmin(axis=1)
    actions = [
        Reason("better_answer", criterion=name, rating=rating) for name in ANSWERS for rating in RATING.values
    ]
    action = np.array(actions).take(answer * len(RATING.values) + level[sites, answer])
    before = scores.sites["hca_rating"].iloc[sites]
    return _step(before.index, "hca_rating", action, before, after[sites, answer])


def halved_stock(scored: Scored) -> pd.DataFrame:
    """Of each site's governing chemical. Its accident is measured on the map again, as `whatif` would."""
    stock = scored.accidents.stock[_governs(scored)]
    return stock.assign(
        substance_kg=_KEPT_SHARE * stock["substance_kg"],
        released_kg=release_from_less(stock["released_kg"], stock["substance_kg"], _KEPT_SHARE),
    )


def _governs(scored: Scored) -> Bools:
    return scored.accidents.stock["chemical"].array == scored.sites["ahi_chemical"].array.take(
        scored.accidents.site
    )


def _less_stock(scored: Scored, halved: pd.Series) -> pd.DataFrame:
    sites = scored.sites.loc[halved.index]
    others = scored.accidents.scenarios[~_governs(scored)].groupby("establishment_id")["ahi_uncapped"].max()
    after = np.fmax(halved, others.reindex(sites.index))
    action = because(None, "halve_stock", chemical=sites["ahi_chemical"])
    return _step(sites.index, "ahi_uncapped", action, sites["ahi_uncapped"], after)


def _event_prevented(scored: Scored) -> pd.DataFrame:
    trees, keys = scored.scores.trees, ["establishment_id", "model"]
    if trees.results.empty:
        return _step([], "probability", [], [], [])
    events = trees.events[trees.events["fussell_vesely"] > 0]
    events = events.sort_values("fussell_vesely", ascending=False, kind="stable").drop_duplicates(keys)
    events = events.merge(trees.results[[*keys, "probability"]], on=keys)
    named = {"event": events["event"], "model": events["model"]}
    action = because(None, "prevent_labelled_event", label=events["label"], **named)
    action = action.fillna(because(None, "prevent_event", **named))
    after = events["probability"] * (1 - events["fussell_vesely"]).clip(lower=0)
    return _step(events["establishment_id"], "probability", action, events["probability"], after)
