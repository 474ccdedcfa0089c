"""A model for other programs: Open-PSA MEF, and a Bayesian network in GeNIe's XDSL."""

import re
from collections import Counter, deque
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import pairwise, product
from xml.etree.ElementTree import Element, SubElement

from ...engines.trees.budget import BudgetError
from ...engines.trees.logic import Gate
from ...expectations.words import fold
from ..words.plain_text import as_xml, xml_text
from .model import Outcome
from .structure import Structure

_MOST_PARENTS, _MOST_PARTS = 8, 100_000


def _identifiers(names: Sequence[str], valid: str) -> list[str]:
    """A name that the format allows stays as it is; another is made plain, and free."""
    taken, found = {name for name in names if re.fullmatch(valid, name, re.ASCII)}, {}
    clashes: Counter[str] = Counter()
    for name in names:
        if name not in taken or name in found:
            name = re.sub(r"\W+", "_", name if name.isascii() else fold(name), flags=re.ASCII).strip("_")
            name = name if name[:1].isalpha() else f"n{name}"
            plain = name
            while name in taken:
                clashes[plain] += 1
                name = plain + ("_" * clashes[plain] if clashes[plain] < 4 else f"_{clashes[plain]}")
            taken.add(name)
        found[name] = None
    return list(found)


def as_mef(structure: Structure) -> bytes:
    """Probabilities become numbers; noisy gates and common causes, the gates that they stand for."""
    logic, nodes, valid = structure.logic, structure.nodes, r"[A-Za-z]\w*(-\w+)*"
    names = _identifiers([node.name for node in nodes], valid)
    root = Element("opsa-mef")
    tree, data = (
        SubElement(root, "define-fault-tree", name=_identifiers([structure.model.name], valid)[0]),
        Element("model-data"),
    )
    for number in range(logic.size):
        gate = logic.gates[number - logic.events] if number >= logic.events else None
        kind = "basic-event" if gate is None else "gate" if gate.inputs else "house-event"
        element = SubElement(tree if kind == "gate" else data, f"define-{kind}", name=names[number])
        if nodes[number].label:
            SubElement(element, "label").text = xml_text(nodes[number].label)
        if number == structure.top:
            SubElement(SubElement(element, "attributes"), "attribute", name="top", value="true")
        if gate is None:
            SubElement(element, "float", value=repr(float(structure.probabilities[number])))
        elif not gate.inputs:
            SubElement(element, "constant", value=str(gate.kind == "and").lower())
        else:
            _write_formula(element, gate, names)
    _write_outcomes(root, structure, names, valid)
    root.append(data)
    if not len(tree):
        root.remove(tree)
    return as_xml(root)


def _write_formula(element: Element, gate: Gate, names: list[str]) -> None:
    count = len(gate.inputs)
    kind = {1: "or", count: "and"}.get(gate.minimum, gate.kind) if gate.kind == "atleast" else gate.kind
    if count > 1 or kind == "not":
        element = SubElement(element, kind, {"min": str(gate.minimum)} if kind == "atleast" else {})
    for each in gate.inputs:
        SubElement(element, "event", name=names[each])


def _write_outcomes(root: Element, structure: Structure, names: list[str], valid: str) -> None:
    outcomes = structure.model.outcomes
    starts = list(dict.fromkeys(outcome.initiating_event for outcome in outcomes))
    sequences = _identifiers([outcome.name for outcome in outcomes], valid)
    weighted = any(weight != 1 for outcome in outcomes for weight, _ in outcome.terms)
    by_start: dict[str | None, list[tuple[str, Outcome]]] = {start: [] for start in starts}
    for sequence, outcome in zip(sequences, outcomes, strict=True):
        by_start[outcome.initiating_event].append((sequence, outcome))
    for start, name in zip(
        starts, _identifiers([start or "bow-tie" for start in starts], valid), strict=True
    ):
        SubElement(root, "define-initiating-event", {"name": name, "event-tree": name})
        tree = SubElement(root, "define-event-tree", name=name)
        SubElement(tree, "define-functional-event", name="outcome")
        own = by_start[start]
        for sequence, _ in own:
            SubElement(tree, "define-sequence", name=sequence)
        fork = SubElement(SubElement(tree, "initial-state"), "fork", {"functional-event": "outcome"})
        for sequence, weight, node in (
            (sequence, *term) for sequence, outcome in own for term in outcome.terms
        ):
            path, number = SubElement(fork, "path", state=f"way-{len(fork) + 1}"), structure.number[node]
            if weighted:
                SubElement(SubElement(path, "collect-expression"), "float", value=repr(weight))
            if not weighted or structure.logic.inputs(number):
                SubElement(SubElement(path, "collect-formula"), "event", name=names[number])
            SubElement(path, "sequence", name=sequence)


def as_xdsl(structure: Structure) -> bytes:
    """The states are `yes` and `no`. A wide gate is split, since its table doubles with each input.

    Raises BudgetError if that takes too many parts.
    """
    events = structure.logic.events
    gates: dict[int, Gate] = {}
    spare = structure.logic.size

    def add(gate: Gate, number: int | None = None) -> int:
        nonlocal spare
        if len(gate.inputs) > _MOST_PARENTS and gate.kind == "atleast":
            reached = [add(Gate("and", ())), *(add(Gate("or", ())) for _ in range(gate.minimum))]
            for each in gate.inputs:
                reached[1:] = [
                    add(Gate("or", (same, add(Gate("and", (each, fewer))))))
                    for fewer, same in pairwise(reached)
                ]
            gate = Gate("or", (reached[-1],))
        inputs = deque(gate.inputs)
        while len(inputs) > _MOST_PARENTS:
            inputs.append(add(Gate(gate.kind, tuple(inputs.popleft() for _ in range(_MOST_PARENTS)))))
        if number is None:
            number, spare = spare, spare + 1
        if spare - structure.logic.size > _MOST_PARTS:
            raise BudgetError(f"{_MOST_PARTS:,} nodes")
        gates[number] = gate._replace(inputs=tuple(inputs))
        return number

    for number, gate in enumerate(structure.logic.gates, start=events):
        add(gate, number)
    labels = [node.label or node.name for node in structure.nodes] + ["part of a wide gate"] * (
        spare - structure.logic.size
    )
    names = _identifiers(
        [
            *(node.name for node in structure.nodes),
            *(f"part_{number}" for number in range(structure.logic.size, spare)),
        ],
        r"[A-Za-z]\w*",
    )
    root = Element(
        "smile", version="1.0", id=_identifiers([structure.model.name], r"[A-Za-z]\w*")[0], numsamples="10000"
    )
    tables = SubElement(root, "nodes")
    drawing = SubElement(
        SubElement(root, "extensions"),
        "genie",
        version="1.0",
        app="hazscreen",
        name=xml_text(structure.model.name),
    )
    height, in_row = dict.fromkeys(range(events), 0), {}
    for number in (*range(events), *gates):
        table, gate = SubElement(tables, "cpt", id=names[number]), gates.get(number)
        for state in ("yes", "no"):
            SubElement(table, "state", id=state)
        if gate and gate.inputs:
            SubElement(table, "parents").text = " ".join(names[each] for each in gate.inputs)
        SubElement(table, "probabilities").text = (
            _truth_table(gate.kind, len(gate.inputs), gate.minimum)
            if gate
            else _both_states([float(structure.probabilities[number])])
        )
        row = height[number] = 1 + max((height[each] for each in gate.inputs), default=0) if gate else 0
        column = in_row[row] = in_row.get(row, -1) + 1
        _draw(drawing, names[number], labels[number], 20 + 150 * column, 20 + 110 * row)
    return as_xml(root)


def _both_states(chances: Iterable[float]) -> str:
    return " ".join(f"{yes!r} {1 - yes!r}" for yes in chances)


@cache
def _truth_table(kind: str, inputs: int, minimum: int) -> str:
    happens = {
        "and": [inputs],
        "or": range(1, inputs + 1),
        "atleast": range(minimum, inputs + 1),
        "not": [0],
        "xor": [1],
    }[kind]
    return _both_states(int(sum(states) in happens) for states in product((1, 0), repeat=inputs))


def _draw(drawing: Element, name: str, label: str, x: int, y: int) -> None:
    node = SubElement(drawing, "node", id=name)
    # pyAgrum takes this for the variable's name, so it must be unique.
    SubElement(node, "name").text = name
    SubElement(node, "interior", color="e5f6f7")
    SubElement(node, "outline", color="000080")
    SubElement(node, "font", color="000000", name="Arial", size="8")
    SubElement(node, "position").text = f"{x} {y} {x + 130} {y + 60}"
    SubElement(node, "comment").text = xml_text(label)
