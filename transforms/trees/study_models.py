"""The models that a study names, read, checked and compiled once."""

from dataclasses import dataclass

from ...engines.trees.compile import NodeLimitError
from ...engines.trees.cut_sets import CutSets
from ...engines.trees.inference import Inference
from ..study.issues import IssueLog, refusal
from ..study.study_file import ModelSource, Study
from .model_files import read_model
from .structure import Structure, structure_of


@dataclass
class StudyModel:
    source: ModelSource
    structure: Structure
    inference: Inference
    cut_sets: CutSets


def read_models(study: Study, log: IssueLog) -> dict[str, StudyModel]:
    """A model that cannot be used leaves its refusal in the log."""
    models = {}
    for source in study.models:
        with log.deferring():
            models[source.name] = _read(source, study, log)
    return models


def _read(source: ModelSource, study: Study, log: IssueLog) -> StudyModel:
    model = read_model(source.paths, source.name, source.top, source.mission_hours, study.beside)
    model.name = source.name
    structure = structure_of(model)
    if structure.top is None:
        raise refusal(
            study.place,
            f'the model "{source.name}" has no fault tree, and so no top event. Give the file that has it'
            " too.",
        )
    for event, criterion in source.survey.items():
        structure.nodes[
            structure.find(event, f"{study.file.name}: survey under [[models]]", basic=True)
        ].survey = criterion
    try:
        inference = Inference(structure.logic, structure.top)
        cut_sets = CutSets(inference.top_diagram, coherent=structure.logic.coherent(structure.top))
    except NodeLimitError as error:
        raise refusal(
            study.place, f'the model "{source.name}" is too large for a study. {error} Simplify it.'
        ) from error
    if inference.gates_without_posterior:
        model.notes.append("It is so large that some gates get no posterior.")
    log.add("info", "models", [f"Model {source.name}: {note}" for note in model.notes], study.place)
    return StudyModel(source, structure, inference, cut_sets)
