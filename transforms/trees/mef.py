"""A model from Open-PSA MEF files: its fault trees, events and common-cause groups."""

from pathlib import Path

from ..study.issues import InputRefusedError, IssueLog
from ..study.language import tr
from .mef_definitions import Definition, Definitions
from .mef_event_trees import EventTrees
from .mef_expressions import Expressions
from .mef_formulas import constant, formula, gate_of
from .model import Model, Node
from .xml_files import parse_xml


def read_mef(files: dict[str, Path], name: str, top: str | None, mission_hours: float) -> Model:
    log, model = IssueLog(), Model(name, top=top)
    definitions = Definitions([parse_xml(path, written) for written, path in files.items()], log)
    expressions = Expressions(definitions, mission_hours)
    # Named nodes keep the order of the files, and their names, whatever helpers come between.
    events = definitions.spaces["event"].values()
    model.nodes = {
        event.name: Node(event.name, event.element.origin, label=event.element.label) for event in events
    }
    try:
        for event in events:
            with log.deferring():
                _define(model, event, definitions, expressions)
        for group in definitions.spaces["common-cause group"].values():
            with log.deferring():
                _expand(model, group, definitions, expressions)
        for parameter in definitions.spaces["parameter"].values():
            with log.deferring():
                expressions.value(parameter.element.only, parameter.scope)
        log.raise_if_refused()
        EventTrees(model, definitions, expressions).add_sequences()
    except RecursionError as error:
        raise InputRefusedError(
            tr(
                "{files}: its parameters, rules or branches refer to one another too deeply. Flatten them.",
                files=", ".join(files),
            )
        ) from error
    model.notes += expressions.notes
    return model


def _define(model: Model, event: Definition, definitions: Definitions, expressions: Expressions) -> None:
    name, element, scope = event
    node = model.nodes[name]
    # MEF has no word for the top event, so our own exports mark it.
    attributes = (
        each.attributes for part in element.children if part.tag == "attributes" for each in part.children
    )
    if {"name": "top", "value": "true"} in attributes:
        model.top = model.top or name
    if element.tag == "define-basic-event" and element.content:
        node.probability = expressions.value(element.only, scope)
    elif element.tag == "define-house-event":
        node.kind, node.probability = "house", float(bool(element.content) and constant(element.only))
    elif element.tag == "define-gate":
        gate = gate_of(element.only, scope, name, model, definitions)
        node.kind, node.inputs, node.minimum = gate or (
            "or",
            (formula(element.only, scope, name, model, definitions),),
            0,
        )


def _expand(model: Model, group: Definition, definitions: Definitions, expressions: Expressions) -> None:
    """Each member fails alone, or with all the others."""
    name, element, scope = group
    if element["model"] != "beta-factor":
        raise element.fault(
            tr(
                'the common-cause model "{model}" is not supported. Only beta-factor is.',
                model=element["model"],
            )
        )
    parts = {part.tag: part for part in element.content}
    factor = parts["factors"].only if "factors" in parts else parts.get("factor")
    if factor is None or len(element.content) != 3 or not {"members", "distribution"} <= set(parts):
        raise element.fault(
            tr("a common-cause group has <members>, a <distribution> and one <factor>. Correct it.")
        )
    total, beta = expressions.value(parts["distribution"].only, scope), expressions.value(factor.only, scope)
    if not (0 <= total <= 1 and 0 <= beta <= 1):
        raise element.fault(
            tr(
                'the probability and the factor of "{name}" must be 0 to 1, and are {total:g} and {beta:g}.',
                name=name,
                total=total,
                beta=beta,
            )
        )
    members = [definitions.find("event", member, scope).name for member in parts["members"].content]
    together = f"[{' '.join(members)}]"
    if len(members) < 2:
        raise element.fault(tr('the common-cause group "{name}" needs two members or more.', name=name))
    model.nodes[together] = Node(
        together, element.origin, label=tr("Common cause in {name}", name=name), probability=beta * total
    )
    for member in members:
        alone = Node(
            f"[{member}]",
            element.origin,
            label=tr("{name} alone", name=member),
            probability=(1 - beta) * total,
        )
        model.nodes[alone.name] = alone
        model.nodes[member].kind, model.nodes[member].inputs = "or", (alone.name, together)
