"""A TOML file as a checked model, with each fault named as the user wrote it."""

import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError

from ...data.settings import Section
from .issues import InputRefusedError, Place, did_you_mean, refusal
from .language import filled, marked, places, tr, translated

S = TypeVar("S", bound=Section)
_FAULTS = (
    marked("it should be greater than or equal to {limit}"),
    marked("it should be greater than {limit}"),
    marked("it should be less than or equal to {limit}"),
    marked("it should be less than {limit}"),
    marked("it should be a finite number"),
    marked("it should be a valid number"),
    marked("it should be a valid number, unable to parse string as a number"),
    marked("it should be a valid integer"),
    marked("it should be a valid integer, got a number with a fractional part"),
    marked("it should be a valid integer, unable to parse string as an integer"),
    marked("it should be a valid string"),
    marked("it should be a valid boolean"),
    marked("it should be a valid boolean, unable to interpret input"),
    marked("it should be a valid list"),
    marked("it should be a valid tuple"),
    marked("it should be a valid dictionary"),
    marked("it should be a valid dictionary or instance of {section}"),
    marked("it should be a valid date"),
    marked("it should be a valid date or datetime, {why}"),
    marked("it should be '{others}' or '{last}'"),
    marked("Datetimes provided to dates should have zero time - e.g. be exact dates"),
    marked("Tuple should have at most {most} items after validation, not {count}"),
    marked("Value should have at least 1 item after validation, not 0"),
    marked("a curve's y values must lie between 0 and {top} and never fall"),
)
"""Pydantic's commonest messages, and those of our validators that hold a value. The first to fit counts."""


def load_toml(file: Path, model: type[S], if_missing: str) -> S:
    return checked(read_toml(file, if_missing), model, file.name)


def read_toml(file: Path, if_missing: str) -> dict[str, Any]:
    try:
        content = file.read_bytes()
        # This tells the forms of Unicode apart, as Windows editors save them, and never guesses a code page.
        return tomllib.loads(content.decode(json.detect_encoding(content)))
    except OSError as error:
        raise refusal(Place(str(file)), f"{error.strerror}. {if_missing}") from error
    except UnicodeDecodeError as error:
        raise refusal(
            Place(str(file)), tr("this is not UTF-8 text. It should be TOML, saved as UTF-8.")
        ) from error
    except tomllib.TOMLDecodeError as error:
        message = tr(
            "this is not valid TOML: {error}. Put text in quotes, and write paths with /.", error=error
        )
        raise refusal(Place(file.name), message) from error


def checked(written: dict[str, Any], model: type[S], origin: str) -> S:
    try:
        return model.model_validate(written)
    except ValidationError as error:
        found: dict[str, list[str]] = {}
        for problem in error.errors():
            key, message = _explain(problem, model)
            found.setdefault(key, []).append(message)
        either = " " + tr("Or:") + " "
        raise InputRefusedError(
            *(f"{', '.join(filter(None, (origin, key)))}: {either.join(said)}" for key, said in found.items())
        ) from error


def _explain(problem: Mapping[str, Any], model: type[BaseModel] | None) -> tuple[str, str]:
    """The key that a validation error is about, as the user would write it, and what is wrong."""
    parts: list[str] = []
    for step in problem["loc"]:
        if model is None:
            break
        if isinstance(step, int):
            parts[-1] = tr("{key} no. {number}", key=parts[-1], number=step + 1)
            continue
        parts.append(step)
        if step not in model.model_fields:
            known = model.model_fields
            return " ".join(parts), tr("unknown key.") + (
                did_you_mean(step, known) or " " + tr("Known: {keys}.", keys=", ".join(known))
            )
        annotation = model.model_fields[step].annotation
        sections = [
            t for t in (annotation, *get_args(annotation)) if isinstance(t, type) and issubclass(t, Section)
        ]
        model = sections[0] if sections else None
        if model:
            parts[-1] = f"[[{step}]]" if get_origin(annotation) is list else f"[{step}]"
    if problem["type"] == "missing":
        return " ".join(parts), tr("this is required. Add it.")
    whole_list = len(parts) == 1 and parts[0].endswith("]]")
    if problem["type"] == "list_type" and whole_list:
        return parts[0], tr("write the heading with double brackets, once for each.")
    fault = _in_words(problem["msg"].removeprefix("Value error, ").replace("Input should", "it should"))
    if isinstance(problem["input"], dict) or whole_list:
        return " ".join(parts), f"{fault}."
    return " ".join(parts), tr("{fault}, not {given}.", fault=fault, given=repr(problem["input"]))


def _in_words(english: str) -> str:
    """Validators know no language. Their values stay as the user must type them."""
    for fault in _FAULTS:
        pattern = "".join(re.escape(text) + (name and f"(?P<{name}>.+)") for text, name, _ in places(fault))
        if found := re.fullmatch(pattern, english):
            return filled(translated(fault), found.groupdict())
    return translated(english)
