"""Open-PSA Boolean formulas as a model's gates."""

from ..study.language import tr
from .mef_definitions import Definitions, Scope
from .model import Model
from .xml_files import Element

_GATES = ("and", "or", "atleast", "not", "xor")
_REFERENCES = {
    "event": None,
    "gate": ("define-gate",),
    "basic-event": ("define-basic-event", "basic-event"),
    "house-event": ("define-house-event",),
}


def constant(element: Element) -> bool:
    if element.tag != "constant":
        raise element.unsupported(tr('Use <constant value="true"/> or "false".'))
    if element["value"] not in ("true", "false"):
        raise element.fault(tr('a constant is "true" or "false". Correct it.'))
    return element["value"] == "true"


def gate_of(
    element: Element, scope: Scope, owner: str, model: Model, definitions: Definitions
) -> tuple[str, tuple[str, ...], int] | None:
    """The kind, inputs and minimum of an operator; None for anything else."""
    if element.tag not in _GATES:
        return None
    if not element.content:
        raise element.fault(tr("this <{tag}> has no inputs. List them.", tag=element.tag))
    if element.tag == "atleast" and not element["min"].isdecimal():
        raise element.fault(tr("min is a whole number. Correct it."))
    inputs = tuple(formula(child, scope, owner, model, definitions) for child in element.content)
    return element.tag, inputs, int(element["min"]) if element.tag == "atleast" else 0


def formula(element: Element, scope: Scope, owner: str, model: Model, definitions: Definitions) -> str:
    """The name of the node that the formula is; one with no name of its own gets a helper."""
    if element.tag in _REFERENCES:
        if element.content:
            raise element.content[0].unsupported(tr("A <{tag}> holds nothing.", tag=element.tag))
        found, tags = definitions.find("event", element, scope), _REFERENCES[element.tag]
        if tags and found.element.tag not in tags:
            raise element.fault(
                tr(
                    '"{name}" is used as a {tag}, but {other} defines it otherwise. Correct one.',
                    name=found.name,
                    tag=element.tag,
                    other=found.element.origin,
                )
            )
        return found.name
    if element.tag == "constant":
        return model.helper(element["value"], element.origin, "and" if constant(element) else "or")
    gate = gate_of(element, scope, owner, model, definitions)
    if gate is None:
        raise element.unsupported(tr("Write it with {names}.", names=", ".join(_GATES)))
    return model.helper(f"{owner}/{element.tag}", element.origin, *gate)
