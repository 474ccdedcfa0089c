"""A model, checked and numbered for the engine."""

from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from ...engines.arrays import Floats
from ...engines.trees.logic import Gate, Logic
from ..study import limits
from ..study.issues import InputRefusedError, Place, did_you_mean, listing
from ..study.language import marked, tr
from .model import Model, Node

_ARITY = {"not": 1, "xor": 2}


@dataclass
class Structure:
    model: Model
    nodes: list[Node]
    """In the engine's order. A noisy gate has become an OR of helpers."""
    number: dict[str, int]
    logic: Logic
    probabilities: Floats
    top: int | None
    links: dict[int, tuple[int, int]]
    """For each helper AND gate of a noisy one: the input, and the event that is its link."""

    @property
    def events(self) -> list[Node]:
        return self.nodes[: self.logic.events]

    def find(self, name: str, purpose: str, *, basic: bool = False) -> int:
        if name not in self.number:
            shown = [node.name for node in self.nodes if not node.hidden]
            raise InputRefusedError(
                tr(
                    '{purpose} names "{name}", which is not in the model {model}.{hint}',
                    purpose=purpose,
                    name=name,
                    model=self.model.name,
                    hint=did_you_mean(name, shown),
                )
            )
        if basic and self.number[name] >= self.logic.events:
            under = [
                self.nodes[node].name
                for node in self.logic.below([self.number[name]])
                if node < self.logic.events
            ]
            raise InputRefusedError(
                tr('{purpose} names "{name}", which is not a basic event.', purpose=purpose, name=name)
                + (" " + tr("Those under it are {names}.", names=listing(under)) if under else "")
            )
        return self.number[name]

    def outcome_probabilities(self, prior: Floats) -> list[Any]:
        """From every node's, for one site or many."""
        return [
            sum(weight * prior[self.number[name]] for weight, name in outcome.terms)
            for outcome in self.model.outcomes
        ]

    def tree_alone(self) -> Logic:
        """Without the inputs that only the network has."""
        gates = [
            gate._replace(
                inputs=tuple(each for each in gate.inputs if self.nodes[each].name not in node.network_inputs)
            )
            for gate, node in zip(self.logic.gates, self.nodes[self.logic.events :], strict=True)
        ]
        return Logic(self.logic.events, tuple(gates))


def structure_of(model: Model) -> Structure:
    """Raises InputRefusedError with every fault that it finds."""
    if faults := [
        f"{node.origin}: {fault}" for node in model.nodes.values() for fault in _faults(node, model)
    ]:
        raise InputRefusedError(*faults)
    nodes = dict(model.nodes)
    for node in model.nodes.values():
        if node.kind == "noisy_or" or node.leak:
            added = _noisy(node)
            if clash := [name for name in added if name != node.name and name in model.nodes]:
                raise InputRefusedError(
                    tr(
                        '{place}: "{part}" is the name of a part of the gate {node}. Rename it.',
                        place=model.nodes[clash[0]].origin,
                        part=clash[0],
                        node=node.name,
                    )
                )
            nodes |= added
    try:
        ordered = list(TopologicalSorter({name: node.inputs for name, node in nodes.items()}).static_order())
    except CycleError as error:
        cycle = [name for name in error.args[1][::-1] if not nodes[name].hidden]
        raise InputRefusedError(
            tr(
                "{place}: these gates form a cycle, each an input of the one before: {names}. Remove one "
                "of those inputs.",
                place=nodes[cycle[0]].origin,
                names=", ".join(cycle),
            )
        ) from error
    events = [node for node in nodes.values() if node.kind == "basic"]
    limits.check("basic events", len(events), Place(model.name), marked("Split the model."))
    gates = [nodes[name] for name in ordered if nodes[name].kind != "basic"]
    number = {node.name: position for position, node in enumerate([*events, *gates])}

    def gate(node: Node) -> Gate:
        kind: Any = ("and" if node.probability else "or") if node.kind == "house" else node.kind
        return Gate(kind, tuple(number[name] for name in dict.fromkeys(node.inputs)), node.minimum)

    links = {
        number[node.name]: (number[node.inputs[0]], number[node.inputs[1]])
        for node in gates
        if node.name not in model.nodes
    }
    probabilities = np.array([model.probability_of(node) for node in events])
    top = _top(model)
    used = {top, *model.barriers, *(name for node in gates for name in node.inputs)}
    if unused := [node.name for node in events if node.name not in used]:
        model.notes.append(tr("No gate has these events as an input: {names}.", names=listing(unused)))
    structure = Structure(
        model,
        [*events, *gates],
        number,
        Logic(len(events), tuple(map(gate, gates))),
        probabilities,
        None,
        links,
    )
    structure.top = None if top is None else structure.find(top, tr("The top event"))
    return structure


def _faults(node: Node, model: Model) -> list[str]:
    faults = [
        tr(
            '"{node}" has the input "{name}", which is not defined.{hint} Define it, or remove it.',
            node=node.name,
            name=name,
            hint=model.hints.near(name, model.nodes),
        )
        for name in node.inputs
        if name not in model.nodes
    ]
    count = len(node.inputs)
    if node.kind in ("basic", "house"):
        if count:
            faults.append(tr('"{node}" has inputs, but no gate. Give it one, such as or.', node=node.name))
        elif node.probability is None and node.judged is None:
            faults.append(
                tr('"{node}" has no probability. Give it one, or experts\' judgements.', node=node.name)
            )
        elif node.probability is not None and not 0 <= node.probability <= 1:
            faults.append(
                tr(
                    '"{node}" has the probability {probability:g}. A probability is 0 to 1.',
                    node=node.name,
                    probability=node.probability,
                )
            )
        elif node.kind == "house" and node.probability not in (0, 1):
            faults.append(tr('"{node}" is a house event. Give it the probability 0 or 1.', node=node.name))
        elif node.observed and node.observed[0] > node.observed[1]:
            faults.append(tr('"{node}" has more failures than demands. Correct them.', node=node.name))
        elif node.observed and node.observed[0] and node.probability == 0:
            faults.append(
                tr(
                    '"{node}" has failed, but its probability is 0, which no observation can raise. Give '
                    "it a small one.",
                    node=node.name,
                )
            )
    elif not count and not node.hidden:
        faults.append(tr('the gate "{node}" has no inputs. List them.', node=node.name))
    elif count != _ARITY.get(node.kind, count):
        faults.append(
            tr(
                '"{node}" has {count} inputs, and a {kind} gate takes {takes}.',
                node=node.name,
                count=count,
                kind=node.kind,
                takes=_ARITY[node.kind],
            )
        )
    elif node.kind == "atleast" and not 1 <= node.minimum <= count:
        faults.append(
            tr(
                '"{node}" needs a minimum from 1 to its {count} inputs. Give it one.',
                node=node.name,
                count=count,
            )
        )
    elif node.kind not in ("and", "or") and len(set(node.inputs)) < count:
        faults.append(
            tr('"{node}" has an input twice, which could count once or twice. Remove one.', node=node.name)
        )
    if node.links and (
        node.kind != "noisy_or" or len(node.links) != count or not all(0 <= link <= 1 for link in node.links)
    ):
        faults.append(
            tr(
                '"{node}" has links, so it must be a noisy_or gate, with one probability of 0 to 1 for '
                "each input.",
                node=node.name,
            )
        )
    if node.leak and node.kind not in ("or", "noisy_or"):
        faults.append(tr('"{node}" has a leak, which only an or gate can have. Remove it.', node=node.name))
    return faults


def _noisy(gate: Node) -> dict[str, Node]:
    """Each link and the leak is an independent event, so the inference stays exact."""
    added, inputs = [], []
    for name, link in zip(gate.inputs, gate.links or [1] * len(gate.inputs), strict=True):
        if link < 1:
            event = Node(f"{name} sets off {gate.name}", gate.origin, probability=link, hidden=True)
            added += [
                event,
                Node(f"{name} into {gate.name}", gate.origin, "and", inputs=(name, event.name), hidden=True),
            ]
        inputs.append(added[-1].name if link < 1 else name)
    if gate.leak:
        added.append(Node(f"leak of {gate.name}", gate.origin, probability=gate.leak))
        inputs.append(added[-1].name)
    extra = tuple(new for old, new in zip(gate.inputs, inputs, strict=False) if old in gate.network_inputs)
    return {
        node.name: node
        for node in (*added, replace(gate, kind="or", inputs=tuple(inputs), network_inputs=extra))
    }


def _top(model: Model) -> str | None:
    """The one that is named, else the first gate that no other uses."""
    if model.top:
        return model.top
    roots = unused_gates(model)
    if len(roots) > 1:
        model.notes.append(
            tr(
                "No gate uses {names}. The first was taken as the top event; name another with --top, or "
                "the setting top.",
                names=listing(roots),
            )
        )
    return roots[0] if roots else None


def unused_gates(model: Model) -> list[str]:
    """Those that no named gate has under it, and that are no barrier."""
    used, stack = (
        set(model.barriers),
        [name for node in model.nodes.values() if not node.hidden for name in node.inputs],
    )
    while stack:
        if (name := stack.pop()) not in used and name in model.nodes:
            used.add(name)
            stack.extend(model.nodes[name].inputs)
    return [
        name for name, node in model.nodes.items() if node.inputs and not node.hidden and name not in used
    ]
