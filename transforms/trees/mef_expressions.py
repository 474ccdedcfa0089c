"""The value of an Open-PSA expression. A random deviate counts at its mean."""

import math
import operator
from collections.abc import Callable
from functools import reduce

from ..study.language import tr
from .mef_definitions import Definitions, Scope
from .xml_files import Element


def _exponential(rate: float, hours: float) -> float:
    return -math.expm1(-rate * hours)


def _glm(on_demand: float, rate: float, repair_rate: float, hours: float) -> float:
    both = rate + repair_rate
    return on_demand * math.exp(-both * hours) + (rate / both * _exponential(both, hours) if both else 0)


def _periodic_test(rate: float, interval: float, first_test: float, hours: float) -> float:
    return _exponential(rate, hours if hours <= first_test else (hours - first_test) % interval or interval)


# By tag and number of arguments; 0 stands for two or more.
_FUNCTIONS: dict[tuple[str, int], Callable[..., float]] = {
    ("add", 0): lambda *values: sum(values),
    ("sub", 0): lambda *values: reduce(operator.sub, values),
    ("mul", 0): lambda *values: math.prod(values),
    ("div", 0): lambda *values: reduce(operator.truediv, values),
    ("neg", 1): lambda value: -value,
    ("exponential", 2): _exponential,
    ("GLM", 4): _glm,
    ("periodic-test", 4): _periodic_test,
    ("Weibull", 4): lambda scale, shape, start, hours: _exponential(
        1, (max(0, hours - start) / scale) ** shape
    ),
    ("lognormal-deviate", 3): lambda mean, _error_factor, _level: mean,
    ("lognormal-deviate", 2): lambda mu, sigma: math.exp(mu + sigma**2 / 2),
    ("normal-deviate", 2): lambda mean, _sigma: mean,
    ("uniform-deviate", 2): lambda lowest, highest: (lowest + highest) / 2,
    ("beta-deviate", 2): lambda alpha, beta: alpha / (alpha + beta),
    ("gamma-deviate", 2): lambda shape, scale: shape * scale,
}


def _how_to_write(tag: str) -> str:
    match [count for known, count in _FUNCTIONS if known == tag]:
        case [0]:
            return tr("It is read with two or more arguments.")
        case [count]:
            return tr("It is read with {count} arguments.", count=count)
        case [count, other]:
            return tr("It is read with {count} or {other} arguments.", count=count, other=other)
    return tr("Give its value as a <float>.")


class Expressions:
    def __init__(self, definitions: Definitions, mission_hours: float) -> None:
        self.definitions, self.mission_hours = definitions, mission_hours
        self.notes: dict[str, None] = {}
        self._parameters: dict[str, float | None] = {}
        self._values: dict[Element, float] = {}

    def value(self, element: Element, scope: Scope) -> float:
        """Worked out once, however many branches of an event tree come to it."""
        if element not in self._values:
            self._values[element] = self._work_out(element, scope)
        return self._values[element]

    def _work_out(self, element: Element, scope: Scope) -> float:
        unit = element.attributes.get("unit", "")
        if element.tag == "system-mission-time":
            self.notes[
                tr("The mission time is {mission_hours:,g} hours.", mission_hours=self.mission_hours)
            ] = None
            if unit not in ("", "hours"):
                raise element.fault(
                    tr(
                        "the mission time is in hours here, not {unit}. Convert the rates, and remove the"
                        " unit.",
                        unit=unit,
                    )
                )
            return self.mission_hours
        if element.tag == "parameter":
            return self._parameter(element, scope)
        if element.tag.endswith("-deviate"):
            self.notes[tr("Random deviates count at their means.")] = None
        function = _FUNCTIONS.get((element.tag, len(element.content))) or (
            len(element.content) > 1 and _FUNCTIONS.get((element.tag, 0))
        )
        if element.tag not in ("float", "int") and not function:
            raise element.unsupported(_how_to_write(element.tag))
        arguments = [self._work_out(child, scope) for child in element.content]
        if element.tag in ("exponential", "GLM", "periodic-test", "Weibull") and min(arguments) < 0:
            raise element.fault(tr("<{tag}> takes no negative number. Correct it.", tag=element.tag))
        written = None if function else element["value"]
        try:
            value = float(function(*arguments) if function else written or "")
        except (ArithmeticError, TypeError, ValueError):
            value = math.nan
        if not math.isfinite(value):
            raise element.fault(tr("this <{tag}> has no finite value. Correct its numbers.", tag=element.tag))
        return value

    def _parameter(self, reference: Element, scope: Scope) -> float:
        name, element, its_scope = self.definitions.find("parameter", reference, scope)
        if name not in self._parameters:
            if element.attributes.get("unit") in ("years", "years-1", "fit"):
                self.notes[
                    tr(
                        "Units of parameters are not converted: rates and times are taken as they are "
                        "written."
                    )
                ] = None
            self._parameters[name] = None
            try:
                self._parameters[name] = self._work_out(element.only, its_scope)
            finally:
                if self._parameters[name] is None:
                    del self._parameters[name]
        value = self._parameters[name]
        if value is None:
            raise reference.fault(
                tr('the parameter "{name}" is defined by itself. Break the cycle.', name=name)
            )
        return value
