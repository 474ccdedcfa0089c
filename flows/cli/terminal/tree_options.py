"""`hazscreen tree`: one model, analysed. It imports neither Prefect, geopandas nor Great Expectations."""

import math
import re
from collections.abc import Iterator
from pathlib import Path

from ....transforms.study.issues import InputRefusedError
from ....transforms.trees.model import Change, Model
from ....transforms.trees.model_files import model_files, read_model
from ....transforms.trees.structure import Structure, structure_of


def load_structure(
    written: list[str], top: str | None, mission_hours: float, observed: list[str]
) -> tuple[Structure, list[Path]]:
    """The model, and the files that it came from."""
    model = read_model(written, Path(written[0]).absolute().stem, top, mission_hours)
    for each in observed:
        _observe(model, each)
    return structure_of(model), list(model_files(written).values())


def _observe(model: Model, text: str) -> None:
    found = re.fullmatch(r"(.+)=(\d{1,15})/(\d{1,15})", text)
    node = model.nodes.get(found[1]) if found else None
    if not found or not node or node.kind != "basic" or not int(found[3]):
        raise InputRefusedError(
            f"--observed {text}: write a basic event, its failures and its demands, as X7=2/150."
        )
    failures, demands = node.observed or (0, 0)
    node.observed = failures + int(found[2]), demands + int(found[3])


def listed(options: list[str]) -> Iterator[str]:
    """An option may be repeated, or list several names with commas."""
    return (part.strip() for option in options for part in option.split(",") if part.strip())


def parse_given(options: list[str]) -> dict[str, bool]:
    given: dict[str, bool] = {}
    for text in listed(options):
        name, _, state = text.rpartition("=") if "=" in text else (text, "", "true")
        happened = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}.get(
            state.lower()
        )
        if happened is None or given.setdefault(name, happened) != happened:
            raise InputRefusedError(f"--given {text}: write each node once, as NODE or NODE=false.")
    return given


def parse_stress(options: list[str]) -> list[Change]:
    changes = []
    for text in listed(options):
        found = re.fullmatch(r"(.+)=(?:([+-][1-4])|[x*](\d+\.?\d*(?:e[+-]?\d\d?)?))", text)
        if not found or not math.isfinite(float(found[3] or 1)):
            raise InputRefusedError(
                f"--stress {text}: write GROUP=+1 to shift its judgements, or GROUP=x2 to multiply its"
                " probabilities."
            )
        changes.append(Change(found[1], int(found[2] or 0), float(found[3] or 1), "--stress"))
    return changes


def write_files(contents: dict[Path, bytes], inputs: list[Path]) -> None:
    if clash := [
        str(file) for file in contents if file.exists() and any(file.samefile(each) for each in inputs)
    ]:
        raise InputRefusedError(f"{clash[0]} is one of the model's own files. Name another to write.")
    for file, content in contents.items():
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content)
