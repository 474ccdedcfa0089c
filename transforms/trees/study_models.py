"""The models that a study names, read, checked and compiled once."""

from dataclasses import dataclass

from ...engines.trees.budget import LIMITS, BudgetError
from ...engines.trees.cut_sets import CutSets
from ...engines.trees.inference import Inference
from ..study.issues import IssueLog, refusal
from ..study.language import marked, tr
from ..study.study_file import ModelSource, Study
from .model_files import read_model
from .structure import Structure, structure_of

_LIMITS = LIMITS._replace(gate_posteriors=10_000_000)
"""The posteriors of gates take their steps again at every site."""


@dataclass
class StudyModel:
    source: ModelSource
    structure: Structure
    inference: Inference
    cut_sets: CutSets | None
    """None past the budget."""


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
            tr(
                'the model "{name}" has no fault tree, and so no top event. Give the file that has it too.',
                name=source.name,
            ),
        )
    for event, criterion in source.survey.items():
        structure.nodes[
            structure.find(event, tr("{file}: survey under [[models]]", file=study.file.name), basic=True)
        ].survey = criterion
    inference = Inference(structure.logic, structure.top, limits=_LIMITS)
    if inference.past:
        raise refusal(
            study.place,
            tr(
                'the model "{name}" is too large for a study. Its decision diagrams need more than '
                "{nodes:,} nodes or {steps:,} steps. Simplify it, or see its bounds with hazscreen tree.",
                name=source.name,
                nodes=_LIMITS.nodes,
                steps=_LIMITS.diagram,
            ),
        )
    try:
        cut_sets = CutSets(
            inference.top_diagram, coherent=structure.logic.coherent(structure.top), limits=_LIMITS
        )
    except BudgetError:
        cut_sets = None
        model.notes.append(tr("It is so large that its cut sets are left out."))
    inference.beliefs(structure.probabilities[:, None])
    if inference.gates_without_posterior:
        model.notes.append(tr("It is so large that some gates get no posterior."))
    log.add(
        "info",
        marked("models"),
        [tr("Model {name}: {note}", name=source.name, note=note) for note in model.notes],
        study.place,
    )
    return StudyModel(source, structure, inference, cut_sets)
