"""Open-PSA event trees: each sequence becomes a gate on what its paths collect."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice

from ..study import limits
from ..study.issues import Place
from ..study.language import marked, tr
from .mef_definitions import Definitions
from .mef_expressions import Expressions
from .mef_formulas import constant, formula
from .model import Model, Node, Outcome
from .xml_files import Element

_TARGETS = ("fork", "sequence", "branch", "event-tree")
_REMEDY = marked("Split the event tree.")
_COPIES_A_STEP = 50


@dataclass(frozen=True)
class _Walk:
    weight: float = 1.0
    formulas: tuple[str, ...] = ()
    houses: dict[str, bool] = field(default_factory=dict)
    through: tuple[Element, ...] = ()
    sequence: str = ""


def _added(model: Model, count: int) -> Iterator[Node]:
    """The nodes that have been added since there were so many."""
    return islice(reversed(model.nodes.values()), len(model.nodes) - count)


class EventTrees:
    def __init__(self, model: Model, definitions: Definitions, expressions: Expressions) -> None:
        self.model, self.definitions, self.expressions = model, definitions, expressions
        self._copies: dict[tuple[str, frozenset], str] = {}
        self._parts: dict[Element, dict[tuple[str, str], Element]] = {}
        self._branches = self._steps = 0

    def _spend(self, steps: int, origin: str) -> None:
        """Rules, branches and house events multiply, so a short file can stand for a vast tree."""
        self._steps += steps
        limits.check("steps to expand event trees", self._steps, Place(origin), _REMEDY)

    def _defined(self, tree: Element, tag: str, name: str) -> Element | None:
        if tree not in self._parts:
            named = [part for part in tree.content[::-1] if part.tag != "initial-state"]
            self._parts[tree] = {(part.tag, part["name"]): part for part in named}
        return self._parts[tree].get((f"define-{tag}", name))

    def add_sequences(self) -> None:
        started = set()
        for name, element, scope in self.definitions.spaces["initiating event"].values():
            if element.content:
                raise element.content[0].unsupported(tr("An initiating event takes no frequency here."))
            if "event-tree" not in element.attributes:
                self.model.notes.append(tr('The initiating event "{name}" has no event tree.', name=name))
                continue
            by_sequence: dict[str, list[_Walk]] = {}
            for walk in self._tree(
                self.definitions.find("event tree", element, scope, "event-tree").element, _Walk()
            ):
                by_sequence.setdefault(walk.sequence, []).append(walk)
                started.update(walk.through)
            self.model.outcomes += [
                self._outcome(name, sequence, walks, element.origin)
                for sequence, walks in by_sequence.items()
            ]
        for name, element, _ in self.definitions.spaces["event tree"].values():
            if element not in started:
                self.model.notes.append(
                    tr(
                        'No initiating event leads to the event tree "{name}", so it was not evaluated.',
                        name=name,
                    )
                )

    def _outcome(self, initiating: str, sequence: str, walks: list[_Walk], origin: str) -> Outcome:
        name = f"{initiating} to {sequence}"
        terms = [(walk.weight, self.model.helper(name, origin, "and", walk.formulas)) for walk in walks]
        if all(weight == 1 for weight, _ in terms) and len(terms) > 1:
            terms = [(1.0, self.model.helper(name, origin, "or", tuple(node for _, node in terms)))]
        return Outcome(sequence, tuple(terms), initiating)

    def _tree(self, tree: Element, walk: _Walk) -> Iterator[_Walk]:
        self._spend(len(tree.children) // 10, tree.origin)
        for part in tree.content:
            if part.tag not in (
                "define-functional-event",
                "define-sequence",
                "define-branch",
                "initial-state",
            ):
                raise part.unsupported()
        starts = [part for part in tree.content if part.tag == "initial-state"]
        if len(starts) != 1:
            raise tree.fault(tr("an event tree has one <initial-state>. Correct it."))
        yield from self._follow(starts[0].content, tree, self._enter(tree, walk))

    def _enter(self, element: Element, walk: _Walk) -> _Walk:
        if element in walk.through:
            raise element.fault(tr('"{name}" leads back to itself. Break the cycle.', name=element["name"]))
        return replace(walk, through=(*walk.through, element))

    def _follow(self, steps: list[Element], tree: Element, walk: _Walk) -> Iterator[_Walk]:
        self._branches += 1
        limits.check("branches of event trees", self._branches, Place(tree.origin), _REMEDY)
        instructions, last = steps[:-1], steps[-1] if steps else None
        if last is None or last.tag not in _TARGETS:
            walk = self._obey(steps, walk)
            if not walk.sequence:
                raise (last or tree).fault(tr("this branch ends in no sequence. Give it one."))
            self._spend(len(walk.formulas) // 10, tree.origin)
            yield walk
            return
        walk = self._obey(instructions, walk)
        if last.tag == "event-tree":
            yield from self._tree(
                self.definitions.find("event tree", last, ()).element, replace(walk, sequence="")
            )
        elif last.tag == "fork":
            self._check_fork(last, tree)
            for path in last.content:
                yield from self._follow(path.content, tree, walk)
        else:
            found = self._defined(tree, last.tag, last["name"])
            if not found:
                name = last["name"]
                raise last.fault(
                    tr('the sequence "{name}" is not defined in this event tree. Define it.', name=name)
                    if last.tag == "sequence"
                    else tr('the branch "{name}" is not defined in this event tree. Define it.', name=name)
                )
            walk = self._enter(
                found, replace(walk, sequence=last["name"]) if last.tag == "sequence" else walk
            )
            yield from self._follow(found.content, tree, walk)

    def _check_fork(self, fork: Element, tree: Element) -> None:
        asked = fork.attributes.get("functional-event")
        if asked and not self._defined(tree, "functional-event", asked):
            raise fork.fault(
                tr(
                    'the functional event "{asked}" is not defined in this event tree. Define it.',
                    asked=asked,
                )
            )
        total = 0.0
        for path in fork.content:
            if path.tag != "path":
                raise path.unsupported()
            shares = [
                self.expressions.value(step.only, ())
                for step in path.content
                if step.tag == "collect-expression"
            ]
            if shares and not any(step.tag == "collect-formula" for step in path.content):
                total += math.prod(shares)
        if total > 1 + 1e-6:
            raise fork.fault(
                tr(
                    "the probabilities of this fork's paths add up to {total:g}. Make that at most 1.",
                    total=total,
                )
            )

    def _obey(self, instructions: list[Element], walk: _Walk) -> _Walk:
        for step in instructions:
            carried = len(walk.formulas) + len(walk.through)
            self._spend(1 + len(walk.houses) // 10 + carried // _COPIES_A_STEP, step.origin)
            if step.tag == "collect-expression":
                share = self.expressions.value(step.only, ())
                if not 0 <= share <= 1:
                    raise step.fault(
                        tr("this branch has the probability {share:g}. A probability is 0 to 1.", share=share)
                    )
                walk = replace(walk, weight=walk.weight * share)
            elif step.tag == "collect-formula":
                nodes = len(self.model.nodes)
                name = formula(step.only, (), "collected", self.model, self.definitions)
                self._spend(sum(len(each.inputs) for each in _added(self.model, nodes)), step.origin)
                walk = replace(
                    walk,
                    formulas=(*walk.formulas, self._with_houses(name, frozenset(walk.houses.items()), ())),
                )
            elif step.tag == "set-house-event":
                house = self.definitions.find("event", step, ())
                if (
                    house.element.tag != "define-house-event"
                    or step.attributes.get("direction", "forward") != "forward"
                ):
                    raise step.fault(tr("only a house event can be set, and only forward. Correct it."))
                walk = replace(walk, houses=walk.houses | {house.name: constant(step.only)})
            elif step.tag == "rule":
                rule = self.definitions.find("rule", step, ()).element
                walk = replace(self._obey(rule.content, self._enter(rule, walk)), through=walk.through)
            elif step.tag == "block":
                walk = self._obey(step.content, walk)
            else:
                raise step.unsupported()
        return walk

    def _with_houses(self, name: str, houses: frozenset, above: tuple[str, ...]) -> str:
        """The node as it is with these house events set: a copy, if any is under it."""
        node = self.model.nodes[name]
        # A cycle is reported when the model is checked.
        if not houses or name in above:
            return name
        if (name, houses) not in self._copies:
            self._spend(1 + len(node.inputs), node.origin)
            inputs = tuple(self._with_houses(each, houses, (*above, name)) for each in node.inputs)
            if (name, True) in houses or (name, False) in houses:
                copy = self.model.helper(name, node.origin, "and" if (name, True) in houses else "or")
            else:
                copy = (
                    name
                    if inputs == node.inputs
                    else self.model.helper(name, node.origin, node.kind, inputs, node.minimum)
                )
            self._copies[name, houses] = copy
        return self._copies[name, houses]
