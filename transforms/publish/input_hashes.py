"""A SHA-256 hash of each file that a study reads."""

import hashlib
from pathlib import Path

from ..chemicals.regulations import BUILT_IN
from ..study import Study
from ..trees.model_files import model_files

_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def hash_inputs(study: Study) -> dict[str, str]:
    """By path, as the study writes it."""
    sources = [*vars(study).values(), *study.receptors]
    written = {path for source in sources if (path := getattr(source, "path", None))}
    coverages = {source.coverage for source in study.receptors if isinstance(source.coverage, str)}
    written |= (coverages - {"extent", "features", "everywhere"}) | ({study.regulation} - set(BUILT_IN))
    files = {study.file.name: study.file} | {path: study.find(path) for path in sorted(written)}
    for model in study.models:
        files |= model_files(model.paths, study.beside)
    return {name: _hash(path) for name, path in files.items()}


def _hash(path: Path) -> str:
    if path.is_dir():
        parts = [part for part in path.rglob("*") if part.is_file()]
    elif path.suffix.lower() == ".shp":
        parts = [
            part
            for part in path.parent.iterdir()
            if part.stem == path.stem and part.suffix.lower() in _SHAPEFILE_PARTS
        ]
    else:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    digest = hashlib.sha256()
    for part in sorted(parts):
        with part.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()
