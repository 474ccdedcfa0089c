"""A TOML file as a checked model, with each fault named as the user wrote it."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError

from ...data.settings import Section
from .issues import InputRefusedError, Place, did_you_mean, refusal

S = TypeVar("S", bound=Section)


def load_toml(file: Path, model: type[S], if_missing: str) -> S:
    return checked(read_toml(file, if_missing), model, file.name)


def read_toml(file: Path, if_missing: str) -> dict[str, Any]:
    try:
        content = file.read_bytes()
        return tomllib.loads(
            content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        )
    except OSError as error:
        raise refusal(Place(str(file)), f"{error.strerror}. {if_missing}") from error
    except UnicodeDecodeError as error:
        raise refusal(
            Place(str(file)), "this is not UTF-8 text. It should be TOML, saved as UTF-8."
        ) from error
    except tomllib.TOMLDecodeError as error:
        message = f"this is not valid TOML: {error}. Put text in quotes, and write paths with /."
        raise refusal(Place(file.name), message) from error


def checked(written: dict[str, Any], model: type[S], origin: str) -> S:
    try:
        return model.model_validate(written)
    except ValidationError as error:
        found: dict[str, list[str]] = {}
        for problem in error.errors():
            key, message = _explain(problem, model)
            found.setdefault(key, []).append(message)
        raise InputRefusedError(
            *(
                f"{', '.join(filter(None, (origin, key)))}: {' Or: '.join(said)}"
                for key, said in found.items()
            )
        ) from error


def _explain(problem: Mapping[str, Any], model: type[BaseModel] | None) -> tuple[str, str]:
    """The key that a validation error is about, as the user would write it, and what is wrong."""
    parts: list[str] = []
    for step in problem["loc"]:
        if model is None:
            break
        if isinstance(step, int):
            parts[-1] += f" no. {step + 1}"
            continue
        parts.append(step)
        if step not in model.model_fields:
            known = model.model_fields
            return " ".join(parts), "unknown key." + (
                did_you_mean(step, known) or f" Known: {', '.join(known)}."
            )
        annotation = model.model_fields[step].annotation
        sections = [
            t for t in (annotation, *get_args(annotation)) if isinstance(t, type) and issubclass(t, Section)
        ]
        model = sections[0] if sections else None
        if model:
            parts[-1] = f"[[{step}]]" if get_origin(annotation) is list else f"[{step}]"
    if problem["type"] == "missing":
        return " ".join(parts), "this is required. Add it."
    whole_list = len(parts) == 1 and parts[0].endswith("]]")
    if problem["type"] == "list_type" and whole_list:
        return parts[0], "write the heading with double brackets, once for each."
    message = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    given = "" if isinstance(problem["input"], dict) or whole_list else f", not {problem['input']!r}"
    return " ".join(parts), f"{message}{given}."
