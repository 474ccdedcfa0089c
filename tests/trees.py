"""Models as the command loads them, random trees, and their truth by enumeration."""

from itertools import product

import numpy as np

from hazscreen.engines.trees.logic import Gate, Logic
from hazscreen.flows.cli.terminal.tree_options import load_structure
from hazscreen.transforms.trees.analysis import Questions, analyse


def loaded(*paths, top=None, observed=()):
    return load_structure(list(map(str, paths)), top, 8760, list(observed))[0]


def report_of(*paths, top=None, observed=(), **questions):
    return analyse(loaded(*paths, top=top, observed=observed), Questions(**questions))


def random_tree(seed, coherent=False):
    """Its logic, and unequal probabilities. The last gate is the top."""
    random = np.random.default_rng(seed)
    events, gates = int(random.integers(4, 11)), []
    for node in range(events, events + int(random.integers(3, 12))):
        kind = str(random.choice(["and", "or", "or", "atleast", *([] if coherent else ["not", "xor"])]))
        count = {"not": 1, "xor": 2}.get(kind) or int(random.integers(2, 5))
        others = random.choice(node - 1, count - 1, replace=False).tolist()
        gates.append(
            Gate(kind, (node - 1, *others), int(random.integers(1, count + 1)) if kind == "atleast" else 0)
        )
    return Logic(events, tuple(gates)), random.uniform(0.01, 0.9, events)


def enumerated(logic, probabilities):
    """Each node's truth in every state of the events, (nodes, states), and each state's probability."""
    states = np.array(list(product([False, True], repeat=logic.events))).T
    truth = list(states)
    for gate in logic.gates:
        count = np.sum([truth[node] for node in gate.inputs], axis=0)
        truth.append(
            {
                "and": count == len(gate.inputs),
                "or": count > 0,
                "atleast": count >= gate.minimum,
                "not": count == 0,
                "xor": count == 1,
            }[gate.kind]
        )
    return np.array(truth), np.where(states, probabilities[:, None], 1 - probabilities[:, None]).prod(axis=0)
