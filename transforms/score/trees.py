"""Each model at all of its sites at once, and the frequencies that it gives to scenarios."""

from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...engines.arrays import Floats, settled
from ...engines.trees.inference import Beliefs
from ..study.identifiers import among
from ..study.issues import IssueLog, where
from ..study.language import tr
from ..study.study_file import ModelSource, Study
from ..trees.analysis import model_order
from ..trees.network import critical_paths_of
from ..trees.study_models import StudyModel
from ..validate.inputs import Inputs
from ..words.reasons import because
from ..words.wording import Reason
from .tree_inputs import ORIGINS, SiteProbabilities, attached_sites, site_probabilities

_SITES_AT_ONCE = 20_000


class TreeScores(NamedTuple):
    results: pd.DataFrame
    events: pd.DataFrame
    scenarios: pd.DataFrame
    """The study's, each with its frequency and `frequency_basis`."""


def score_trees(
    inputs: Inputs, index: pd.Index, models: dict[str, StudyModel], study: Study, log: IssueLog
) -> TreeScores:
    """Score the establishments in `index`."""
    results, events = (
        [pd.DataFrame(columns=["establishment_id"])],
        [pd.DataFrame(columns=["establishment_id"])],
    )
    scenarios = inputs.scenarios.assign(frequency_basis=pd.Series("given", inputs.scenarios.index, object))
    for name, model in sorted(models.items()):
        attached = pd.Index([])
        with log.deferring():
            attached = attached_sites(model, inputs, index, study)
        for start in range(0, len(attached), _SITES_AT_ONCE):
            sites = attached[start : start + _SITES_AT_ONCE]
            own = site_probabilities(model, inputs, sites)
            beliefs = model.inference.beliefs(own.values)
            results.append(_results(model, sites, own, beliefs).assign(model=name))
            events.append(_events(model, sites, own, beliefs).assign(model=name))
            _give_frequencies(scenarios, model, sites, beliefs)
    endless = scenarios[among(scenarios["establishment_id"], index) & scenarios["frequency_per_year"].isna()]
    log.raise_if_refused()
    for row in endless.itertuples():
        log.refuse(
            tr(
                "{place}: by its model this release is certain within the period, which gives no "
                "frequency. Use a shorter period, or demands_per_year.",
                place=where(*inputs.tables.scenarios.place, row.row, None),
            )
        )
    log.raise_if_refused()
    tables = (
        pd.concat(parts[1:] or parts).sort_values("establishment_id", kind="stable")
        for parts in (results, events)
    )
    return TreeScores(next(tables), next(tables), scenarios)


def _per_year(source: ModelSource, probability: Floats, of_top: Floats) -> Floats:
    """Over a period, top events come at a steady rate, and an outcome takes its share of them."""
    if not source.period_years:
        return probability * (source.demands_per_year or np.nan)
    # What is certain within the period has no rate.
    top = np.where(settled(of_top) < 1, of_top, np.nan)
    return (
        probability
        * np.divide(-np.log1p(-top), top, out=np.ones_like(top), where=top != 0)
        / source.period_years
    )


def _give_frequencies(scenarios: pd.DataFrame, model: StudyModel, sites: pd.Index, beliefs: Beliefs) -> None:
    structure, source = model.structure, model.source
    rows = scenarios[(scenarios["model"] == source.name) & among(scenarios["establishment_id"], sites)]
    names = [outcome.name for outcome in structure.model.outcomes]
    chances = np.array([*structure.outcome_probabilities(beliefs.prior), beliefs.evidence])
    site, outcome = (
        sites.get_indexer(rows["establishment_id"]),
        rows["outcome"].map({name: at for at, name in enumerate(names)}),
    )
    outcome = outcome.astype(float).fillna(len(names)).astype(int).to_numpy()
    chance = chances[outcome, site]
    # An event tree's sequence is not a part of the top event, so it has a rate of its own.
    apart = np.array([*(each.initiating_event is not None for each in structure.model.outcomes), False])[
        outcome
    ]
    scenarios.loc[rows.index, "frequency_per_year"] = settled(
        _per_year(source, chance, np.where(apart, chance, beliefs.evidence[site]))
    )
    top = structure.nodes[model.inference.top].name
    scenarios.loc[rows.index, "frequency_basis"] = because(
        None,
        "modelled_frequency",
        model=source.name,
        event=rows["outcome"].fillna(top),
        basis=_time_basis(source),
    )


def _time_basis(source: ModelSource) -> Reason | None:
    if source.period_years:
        return Reason("in_period", count=source.period_years)
    return Reason("on_demands", count=source.demands_per_year) if source.demands_per_year else None


def _texts(texts: list[str]) -> pd.api.extensions.ExtensionArray:
    return pd.array([text or None for text in texts], dtype="str")


def _results(model: StudyModel, sites: pd.Index, own: SiteProbabilities, beliefs: Beliefs) -> pd.DataFrame:
    structure, top = model.structure, model.inference.top
    names = [node.name for node in structure.nodes]
    paths, path, path_probability = critical_paths_of(structure, beliefs.prior)
    members, cut_probability = (
        model.cut_sets.likeliest(own.values)
        if model.cut_sets
        else (np.zeros(own.values.shape, dtype=bool), np.full(len(sites), np.nan))
    )
    cut_sets, cut_set = np.unique(members.T, axis=0, return_inverse=True)
    surveyed = np.array([basis == "surveyed" for basis, _ in ORIGINS])
    return pd.DataFrame(
        {
            "establishment_id": sites,
            "top": names[top],
            "probability": _probabilities(beliefs.evidence),
            "frequency_per_year": settled(_per_year(model.source, beliefs.evidence, beliefs.evidence)),
            "time_basis": _time_basis(model.source),
            "own_events": (surveyed[own.origin] | own.updated).sum(axis=0),
            "critical_path": _texts([" > ".join(node.name for node in each) for each in paths]).take(path),
            "path_probability": _probabilities(path_probability),
            "cut_set": _texts([" + ".join(compress(names, each)) for each in cut_sets]).take(cut_set.ravel()),
            "cut_set_probability": _probabilities(cut_probability),
        }
    )


def _probabilities(values: Floats) -> Floats:
    return np.clip(settled(values), 0, 1)


def _events(model: StudyModel, sites: pd.Index, own: SiteProbabilities, beliefs: Beliefs) -> pd.DataFrame:
    structure, shown, outcomes = model.structure, model_order(model.structure), model.structure.model.outcomes
    numbers = np.array([structure.number[node.name] for node in shown])

    def for_each(values: np.ndarray, blank: float = np.nan) -> np.ndarray:
        """Site by site: those nodes that `values` has, and a blank for the rest and for the outcomes."""
        rows = np.vstack([values, np.full((1, len(sites)), blank)])
        return rows[np.minimum([*numbers, *[len(values)] * len(outcomes)], len(values))].T.ravel()

    def repeated(of_nodes: list[str], of_outcomes: list[str]) -> pd.api.extensions.ExtensionArray:
        texts = _texts([*of_nodes, *of_outcomes])
        return texts.take(np.tile(np.arange(len(texts)), len(sites)))

    prior = np.vstack([beliefs.prior[numbers], *structure.outcome_probabilities(beliefs.prior)])
    details = [Reason(code + more) for more in ("", "_updated") for _, code in ORIGINS]
    return pd.DataFrame(
        {
            "establishment_id": sites.repeat(len(prior)),
            "event": repeated([node.name for node in shown], [outcome.name for outcome in outcomes]),
            "label": repeated(
                [node.label for node in shown], [outcome.initiating_event or "" for outcome in outcomes]
            ),
            "kind": repeated(
                ["basic" if node.kind == "basic" else "gate" for node in shown], ["outcome"] * len(outcomes)
            ),
            "prior": _probabilities(prior.T.ravel()),
            "posterior": _probabilities(for_each(beliefs.posterior)),
            # Rounded so that events which tie are equal.
            "rov": settled(for_each(beliefs.rov), digits=9),
            "birnbaum": settled(for_each(beliefs.birnbaum)),
            "fussell_vesely": settled(for_each(beliefs.fussell_vesely)),
            "basis": (
                pd.array([*(basis for basis, _ in ORIGINS), None], dtype="str").take(for_each(own.origin, -1))
            ),
            "detail": (
                np.array([*details, None]).take(for_each(own.origin + len(ORIGINS) * own.updated, -1))
            ),
        }
    )
