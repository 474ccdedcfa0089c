"""Write an example study into a folder of the user's, who may then edit it."""

import tempfile
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path

_STUDY = "hazscreen.toml"


class FolderInUseError(ValueError):
    pass


def write_example(package: str, folder: Path, generate: Callable[[Path], None] | None = None) -> Path:
    """Copy a package's study, add what `generate` writes, and return the study file.

    One that is there already may have been edited, and is kept.
    """
    source = files(package)
    if folder.exists():
        heading = (source / _STUDY).read_bytes().splitlines()[0]
        if (folder / _STUDY).is_file() and heading in (folder / _STUDY).read_bytes():
            return folder / _STUDY
        raise FolderInUseError(f"{folder} exists, and is not this example. Choose another folder with --out.")
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent) as aside:
        unfinished = Path(aside) / "study"
        unfinished.mkdir()
        for file in source.iterdir():
            if file.name.endswith((".toml", ".csv", ".geojson")):
                (unfinished / file.name).write_bytes(file.read_bytes())
        if generate:
            generate(unfinished)
        unfinished.rename(folder)
    return folder / _STUDY
