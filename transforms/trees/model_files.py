"""A model from its files, its folder, or the name of one that ships with hazscreen."""

from collections.abc import Callable, Sequence
from importlib.resources import files
from pathlib import Path

from ...data import models
from ..issues import InputRefusedError, Place, did_you_mean, listing, refusal
from .mef import read_mef
from .mef_expressions import MISSION_HOURS
from .model import Model
from .model_tables import read_model_tables

SHIPPED = ("ammonia", "oxygen")
_ENDINGS = (".xml", ".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet")


def model_files(written: Sequence[str], find: Callable[[str], Path] = Path) -> dict[str, Path]:
    """Each file by the name that messages use. `find` turns a written path into a real one."""
    found = {}
    for each in written:
        path = find(each)
        if each in SHIPPED and not path.exists():
            path = Path(str(files(models))) / each
        if not path.exists():
            raise refusal(
                Place(each),
                f"there is no such file.{did_you_mean(each, SHIPPED)} Give a model's files or folder, or one"
                f" of {listing(SHIPPED)}.",
            )
        inside = (
            [
                file
                for file in sorted(path.iterdir())
                if file.suffix.lower() in _ENDINGS and file.name[0] not in "~."
            ]
            if path.is_dir()
            else None
        )
        if inside == []:
            raise refusal(
                Place(each), "this folder holds no workbook, CSV or XML file. Give the model's own."
            )
        found |= {f"{each.rstrip('/')}/{file.name}": file for file in inside} if inside else {each: path}
    return found


def read_model(
    found: dict[str, Path], name: str, top: str | None = None, mission_hours: float = MISSION_HOURS
) -> Model:
    is_xml = {_is_xml(path) for path in found.values()}
    if len(is_xml) > 1:
        raise InputRefusedError(
            f"{', '.join(found)}: a model is either XML or tables, and these are both. Give one kind."
        )
    return read_mef(found, name, top, mission_hours) if is_xml.pop() else read_model_tables(found, name, top)


def _is_xml(path: Path) -> bool:
    return path.suffix.lower() in (".xml", ".opsa", ".mef")
