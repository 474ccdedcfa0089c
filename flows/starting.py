"""`hazscreen init --from`: a study file for the files that are there."""

from pathlib import Path

from ..transforms.discover.draft import Draft, Setting
from ..transforms.discover.study_draft import draft_study
from ..transforms.study.language import ENGLISH
from ..transforms.study.study_file import STUDY_FILE


def start_study(study_folder: Path, files: Path, language: str = ENGLISH) -> tuple[Path, Draft]:
    """Raises FileExistsError, and writes nothing, if there is a study file."""
    file = study_folder / STUDY_FILE
    if file.exists():
        raise FileExistsError(17, "File exists", str(file))
    draft = draft_study(files, study_folder)
    if language != ENGLISH:
        draft.top.append(Setting("language", language))
    content = draft.toml().encode()
    study_folder.mkdir(parents=True, exist_ok=True)
    with file.open("xb") as new:
        new.write(content)
    return file, draft
