"""Open-PSA event trees: each sequence becomes a gate on what its paths collect."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from ..study import limits
from ..study.issues import Place
from ..study.language import marked, tr
from .mef_definitions import Definitions
from .mef_expressions import Expressions
from .mef_formulas import constant, formula
from .model import Model, Outcome
from .xml_files import Element

_TARGETS = ("fork", "sequence", "branch", "event-tree")


@dataclass(frozen=True)
class _Walk:
    weight: float = 1.0
    formulas: tuple[str, ...] = ()
    houses: dict[str, bool] = field(default_factory=dict)
    through: tuple[Element, ...] = ()
    sequence: str = ""


class EventTrees:
    def __init__(self, model: Model, definitions: Definitions, expressions: Expressions) -> None:
        self.model, self.definitions, self.expressions = model, definitions, expressions
        self._copies: dict[tuple[str, frozenset], str] = {}
        self._steps = 0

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
        self._steps += 1
        limits.check(
            "branches of event trees", self._steps, Place(tree.origin), marked("Split the event tree.")
        )
        instructions, last = steps[:-1], steps[-1] if steps else None
        if last is None or last.tag not in _TARGETS:
            walk = self._obey(steps, walk)
            if not walk.sequence:
                raise (last or tree).fault(tr("this branch ends in no sequence. Give it one."))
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
            found = [
                part
                for part in tree.content
                if part.tag == f"define-{last.tag}" and part["name"] == last["name"]
            ]
            if not found:
                name = last["name"]
                raise last.fault(
                    tr('the sequence "{name}" is not defined in this event tree. Define it.', name=name)
                    if last.tag == "sequence"
                    else tr('the branch "{name}" is not defined in this event tree. Define it.', name=name)
                )
            walk = self._enter(
                found[0], replace(walk, sequence=last["name"]) if last.tag == "sequence" else walk
            )
            yield from self._follow(found[0].content, tree, walk)

    def _check_fork(self, fork: Element, tree: Element) -> None:
        asked = fork.attributes.get("functional-event")
        if asked and not any(
            part.tag == "define-functional-event" and part["name"] == asked for part in tree.content
        ):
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
            if step.tag == "collect-expression":
                share = self.expressions.value(step.only, ())
                if not 0 <= share <= 1:
                    raise step.fault(
                        tr("this branch has the probability {share:g}. A probability is 0 to 1.", share=share)
                    )
                walk = replace(walk, weight=walk.weight * share)
            elif step.tag == "collect-formula":
                name = formula(step.only, (), "collected", self.model, self.definitions)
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
            inputs = tuple(self._with_houses(each, houses, (*above, name)) for each in node.inputs)
            if name in dict(houses):
                copy = self.model.helper(name, node.origin, "and" if dict(houses)[name] else "or")
            else:
                copy = (
                    name
                    if inputs == node.inputs
                    else self.model.helper(name, node.origin, node.kind, inputs, node.minimum)
                )
            self._copies[name, houses] = copy
        return self._copies[name, houses]
