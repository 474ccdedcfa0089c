"""A model's probabilities under a stress scenario, or with some events removed."""

import numpy as np

from ...engines.arrays import Floats
from ..study.issues import InputRefusedError, did_you_mean, listing
from .model import Change
from .structure import Structure


def stressed(structure: Structure, changes: list[Change]) -> Floats:
    events, model = structure.events, structure.model
    shift, multiplier = np.zeros(len(events), dtype=int), np.ones(len(events))
    for change in changes:
        members = [
            position
            for position, event in enumerate(events)
            if change.group in (event.group, event.factor, event.name)
        ]
        if not members:
            groups = sorted({name for event in events for name in (event.group, event.factor) if name})
            advice = (
                did_you_mean(change.group, [*groups, *(event.name for event in events)])
                or f" The groups are {listing(groups) or 'none'}."
            )
            raise InputRefusedError(
                f'{change.origin}: "{change.group}" is no group, factor or basic event.{advice}'
            )
        unjudged = [events[position].name for position in members if events[position].probability is not None]
        if change.shift and unjudged:
            raise InputRefusedError(
                f"{change.origin}: {listing(unjudged)} have no judgements to shift. Multiply their"
                " probabilities instead."
            )
        shift[members] += change.shift
        multiplier[members] *= change.multiplier
    return np.minimum(
        1,
        multiplier * [model.probability_of(event, steps) for event, steps in zip(events, shift, strict=True)],
    )


def without(structure: Structure, names: list[str]) -> Floats:
    probabilities = structure.probabilities.copy()
    probabilities[[structure.find(name, "--without", basic=True) for name in names]] = 0
    return probabilities
