"""Which sites a model is attached to, and each one's own probabilities."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...engines.arrays import UNKNOWN, Floats
from ...engines.trees.judgement import updated
from ...expectations.vocabularies import RATING, YES_NO
from ...expectations.words import key
from ..chemicals.stock import holding
from ..study.identifiers import among
from ..study.issues import did_you_mean, refusal
from ..study.language import tr
from ..study.study_file import Study
from ..trees.study_models import StudyModel
from ..validate.inputs import Inputs
from ..words.columns import levels
from .hca_factors import answer_factors
from .scope import sectors_matching

# Where an event's probability came from: its basis, and the code of its detail.
ORIGINS = (
    ("reference", "from_model"),
    ("assumed", "from_model_unanswered"),
    ("surveyed", "from_answer"),
    ("surveyed", "from_judgements"),
    ("surveyed", "from_probability"),
)
_MODEL, _UNANSWERED, _ANSWERED, _JUDGED, _GIVEN = range(len(ORIGINS))


class SiteProbabilities(NamedTuple):
    """Each is shaped (events, sites)."""

    values: Floats
    origin: np.ndarray
    updated: np.ndarray


def attached_sites(model: StudyModel, inputs: Inputs, index: pd.Index, study: Study) -> pd.Index:
    """Those that any of its keys selects, and those whose scenarios or judgements name it."""
    source, sites, stock = model.source, inputs.placed, inputs.stock
    chosen = sites["sector"].isin(sectors_matching(source.sectors, sites["sector"]))
    if source.column:
        chosen |= _marked(source.column, source.name, inputs, study).reindex(sites.index)
    for name in source.chemicals:
        rows = stock.held[stock.of_rows(holding(name, stock.materials, inputs.catalogue))]
        chosen |= among(sites.index, rows["establishment_id"][rows["substance_kg"] > 0])
    for table in (inputs.scenarios, inputs.judgements):
        chosen |= among(sites.index, table["establishment_id"][table["model"] == source.name])
    return index[chosen[index]]


def _marked(column: str, name: str, inputs: Inputs, study: Study) -> pd.Series:
    """The sites whose cell says yes, or lists the model's name."""
    titles = inputs.tables.establishments.titles
    columns = {
        title: inputs.register[own] for own, title in titles.items() if own in ("sector", "zone")
    } | dict(inputs.carried.items())
    found = [cells for title, cells in columns.items() if key(title) == key(column)]
    if not found:
        raise refusal(
            study.place,
            tr(
                '[[models]] names the column "{column}", which the register does not have.{hint}',
                column=column,
                hint=did_you_mean(column, columns),
            ),
        )
    meant = [
        text
        for text in found[0].dropna().unique()
        if YES_NO.by_key.get(key(text)) == "yes" or key(name) in map(key, text.replace(";", ",").split(","))
    ]
    return found[0].isin(meant)


def site_probabilities(model: StudyModel, inputs: Inputs, sites: pd.Index) -> SiteProbabilities:
    structure = model.structure
    values = np.repeat(structure.probabilities[:, None], len(sites), axis=1)
    origin, observed = np.full(values.shape, _MODEL), np.zeros(values.shape, dtype=bool)

    of_term = structure.model.judged_probability(np.eye(5))
    answers = answer_factors(inputs.survey.reindex(sites))
    for position, event in enumerate(structure.events):
        if event.survey:
            answer = answers[event.survey]
            level = np.where(answer["first"] == answer["last"], answer["first"], UNKNOWN)
            values[position] = np.where(level == UNKNOWN, values[position], of_term[level])
            origin[position] = np.where(level == UNKNOWN, _UNANSWERED, _ANSWERED)

    rows = inputs.judgements[
        (inputs.judgements["model"] == model.source.name)
        & among(inputs.judgements["establishment_id"], sites)
    ]
    rows = rows.assign(
        position=rows["event"].map(structure.number).astype(int),
        site=sites.get_indexer(rows["establishment_id"]),
    )
    rows = rows.sort_values(["position", "site", "judgement", "expert"])
    judged, given, seen = (rows.dropna(subset=column) for column in ("judgement", "probability", "demands"))
    cells, cell = np.unique(judged["position"] * len(sites) + judged["site"], return_inverse=True)
    weights = np.zeros((len(cells), 5))
    np.add.at(
        weights,
        (cell, levels(judged["judgement"], RATING)),
        judged["expert"].map(structure.model.expert_weights).astype(float).fillna(1),
    )
    values.flat[cells], origin.flat[cells] = structure.model.judged_probability(weights), _JUDGED
    at = given["position"].to_numpy(), given["site"].to_numpy()
    values[at], origin[at] = given["probability"], _GIVEN
    totals = seen.groupby(["position", "site"], as_index=False)[["failures", "demands"]].sum()
    at = totals["position"].to_numpy(), totals["site"].to_numpy()
    # Where the model's probability holds, its own observations are pooled with the site's.
    of_model = np.array(
        [[structure.model.prior_of(event), *(event.observed or (0, 0))] for event in structure.events]
    ).reshape(-1, 3)
    pooled = np.isin(origin[at], (_MODEL, _UNANSWERED))
    prior = np.where(pooled, of_model[at[0], 0], values[at])
    failures, demands = totals[["failures", "demands"]].to_numpy().T + pooled * of_model[at[0], 1:].T
    # No observation moves a prior of 0, so there the observed rate stands.
    values[at] = np.where(
        prior > 0, updated(prior, failures, demands, structure.model.prior_failures), failures / demands
    )
    observed[at] = True
    return SiteProbabilities(values, origin, observed)
