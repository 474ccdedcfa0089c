"""A model's experts: their weights, and their judgements of its events."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...engines.trees import judgement
from ...expectations.inputs.models import EDUCATION
from ...expectations.vocabularies import RATING
from ...expectations.words import key
from ..read.cells import choice
from ..read.tables.input_table import InputTable
from ..study.issues import InputRefusedError, IssueLog, listing, where
from ..study.language import tr
from .model import Model

_NO_EXPERTS = ("label", "description", "name", "note", "notes", "group", "factor")


def expert_weights(tables: list[InputTable], criteria: Any) -> dict[str, float]:
    """Given, or each expert's scores over their total: Laal et al. (2023), Table 2."""
    if not tables:
        return {}
    frame = pd.concat(
        [
            table.frame.assign(origin=[where(*table.place, row, None) for row in table.frame["row"]])
            for table in tables
        ],
        ignore_index=True,
    )
    scores = pd.DataFrame(
        {
            "title_score": frame["title_score"],
            "experience_years": judgement.experience_score(frame["experience_years"]),
            "education": (
                frame["education"]
                .map({level: score for score, level in enumerate(EDUCATION.values, start=1)})
                .astype(float)
            ),
            "age_years": judgement.age_score(frame["age_years"]),
        }
    )
    if criteria:
        known = {name.split("_")[0]: name for name in scores}
        words = [word.split("_")[0] for word in re.findall(r"\w+", criteria.value.lower())]
        if not words or not set(words) <= set(known):
            raise InputRefusedError(
                tr(
                    "{place}: expert_criteria lists some of {names}. Correct it.",
                    place=criteria.origin,
                    names=listing(known),
                )
            )
        scores = scores[[known[word] for word in dict.fromkeys(words)]]
    else:
        scores = frame[["weight"]] if frame["weight"].notna().any() else scores.dropna(axis=1, how="all")
    lacking = frame[scores.isna().any(axis=1) | scores.empty | frame["expert"].duplicated()]
    if len(lacking):
        raise InputRefusedError(
            *(
                tr(
                    "{place}: every expert needs one row, with {names}. Fill it in.",
                    place=origin,
                    names=", ".join(scores),
                )
                if len(scores.columns)
                else tr("{place}: every expert needs one row, with a weight. Fill it in.", place=origin)
                for origin in lacking["origin"]
            )
        )
    totals = scores.sum(axis=1)
    return dict(zip(frame["expert"], totals / totals.sum(), strict=True))


def _judgements(table: InputTable, model: Model) -> Iterator[tuple[str, str, str | None, str]]:
    """Each one's place, event, expert and term, from either layout."""
    frame = table.frame.astype(object).where(table.frame.notna(), None)
    if "judgement" in table.titles:
        for row in frame.dropna(subset="judgement").itertuples():
            yield where(*table.place, row.row, None), row.node, row.expert, row.judgement
        return
    for expert in table.others:
        terms = [
            choice(cell, RATING, {}) for cell in table.others[expert].astype(object).to_numpy(na_value=None)
        ]
        # A column of single words is taken for judgements too, so that a misspelt one is not lost.
        single_words = (
            any(terms) and all(term.isalpha() for term in terms if term) and key(expert) not in _NO_EXPERTS
        )
        if expert in model.expert_weights or set(terms) & set(RATING.values) or single_words:
            for row, term in zip(frame.itertuples(), terms, strict=True):
                if term:
                    yield where(*table.place, row.row, expert), row.node, expert, term
        else:
            model.notes.append(
                tr(
                    "{place}: this column holds no judgements, and was not used.",
                    place=where(*table.place, None, expert),
                )
            )


def add_judgements(model: Model, tables: list[InputTable], log: IssueLog) -> None:
    seen = set()
    for origin, name, expert, term in (found for table in tables for found in _judgements(table, model)):
        node = model.nodes.get(name)
        if node is None or node.kind != "basic":
            log.refuse(
                tr(
                    '{place}: "{name}" is not a basic event.{hint} Correct it, or add it to the nodes.',
                    place=origin,
                    name=name,
                    hint="" if node else model.hints.near(name, model.nodes),
                )
            )
        elif term not in RATING.values:
            log.refuse(
                tr(
                    '{place}: "{term}" is not a judgement. Use {names}, or VL, L, M, H, VH.',
                    place=origin,
                    term=term,
                    names=", ".join(RATING.values),
                )
            )
        elif model.expert_weights and expert not in model.expert_weights:
            log.refuse(
                tr(
                    '{place}: the expert "{expert}" has no weight. Use one of {names}, or add a row to '
                    "the experts.",
                    place=origin,
                    expert=expert or "",
                    names=listing(model.expert_weights),
                )
            )
        elif expert and (name, expert) in seen:
            log.refuse(
                tr(
                    '{place}: "{expert}" has judged "{name}" already. Keep one.',
                    place=origin,
                    expert=expert,
                    name=name,
                )
            )
        else:
            seen.add((name, expert))
            node.judged = np.zeros(5) if node.judged is None else node.judged
            node.judged[RATING.values.index(term)] += model.expert_weights.get(expert or "", 1)
    if both := [
        node.name for node in model.nodes.values() if node.judged is not None and node.probability is not None
    ]:
        model.notes.append(
            tr("{names} have a probability, so their judgements were not used.", names=listing(both))
        )
