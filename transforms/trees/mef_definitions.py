"""The definitions in Open-PSA MEF files, and what a name means where it is used."""

from collections.abc import Iterable
from typing import NamedTuple

from ..study.issues import IssueLog
from ..study.language import filled, marked, tr, translated
from .hints import Hints
from .xml_files import Element

Scope = tuple[str, ...]

_SPACES = {
    "define-gate": "event",
    "define-basic-event": "event",
    "define-house-event": "event",
    "define-parameter": "parameter",
    "define-CCF-group": "common-cause group",
    "define-rule": "rule",
    "define-event-tree": "event tree",
    "define-initiating-event": "initiating event",
}
_UNDEFINED = {
    "event": marked('the event "{name}" is not defined.'),
    "parameter": marked('the parameter "{name}" is not defined.'),
    "rule": marked('the rule "{name}" is not defined.'),
    "event tree": marked('the event tree "{name}" is not defined.'),
}
"""For each space that can be referred to."""
_CONTAINERS = ("define-fault-tree", "define-component")


class Definition(NamedTuple):
    name: str
    """A private one's is its whole path, with dots."""
    element: Element
    scope: Scope


class Definitions:
    def __init__(self, roots: Iterable[Element], log: IssueLog) -> None:
        self.spaces: dict[str, dict[str, Definition]] = {space: {} for space in _SPACES.values()}
        self._paths: dict[tuple[str, str], Definition] = {}
        self._hints = Hints()
        for root in roots:
            if root.tag != "opsa-mef":
                raise root.fault(
                    tr("this is not an Open-PSA model: it starts with <{tag}>, not <opsa-mef>.", tag=root.tag)
                )
            self._gather(root, (), "public", log)

    def _gather(self, container: Element, scope: Scope, role: str, log: IssueLog) -> None:
        for element in container.content:
            with log.deferring():
                own_role = element.attributes.get("role", role)
                if element.tag == "model-data":
                    self._gather(element, scope, role, log)
                elif element.tag in _CONTAINERS:
                    self._gather(element, (*scope, element["name"]), own_role, log)
                elif element.tag not in _SPACES:
                    raise element.unsupported()
                else:
                    self._add(_SPACES[element.tag], element, scope, own_role)
                    for members in (part for part in element.content if part.tag == "members"):
                        for member in members.content:
                            self._add("event", member, scope, own_role)

    def _add(self, space: str, element: Element, scope: Scope, role: str) -> None:
        path = ".".join((*scope, element["name"]))
        definition = Definition(path if role == "private" else element["name"], element, scope)
        if earlier := self.spaces[space].get(definition.name):
            raise element.fault(
                tr(
                    '"{name}" is also defined in {earlier}. Keep one.',
                    name=definition.name,
                    earlier=earlier.element.origin,
                )
            )
        self.spaces[space][definition.name] = self._paths[space, path] = definition

    def find(self, space: str, reference: Element, scope: Scope, attribute: str = "name") -> Definition:
        """Within its own container first, then by its whole path, then as a public name."""
        name = reference[attribute]
        for depth in range(len(scope), -1, -1):
            if found := self._paths.get((space, ".".join((*scope[:depth], name)))):
                return found
        if name not in self.spaces[space]:
            raise reference.fault(
                filled(translated(_UNDEFINED[space]), {"name": name})
                + self._hints.near(name, self.spaces[space])
                + " "
                + tr("Define it, or also give the file that does.")
            )
        return self.spaces[space][name]
