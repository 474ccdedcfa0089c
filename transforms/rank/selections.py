"""Warnings for the sectors, chemicals and models that a study names, and that select no establishment."""

from collections.abc import Collection

from ..chemicals.identify import identify
from ..chemicals.stock import holding
from ..score.scope import sectors_matching
from ..study.issues import IssueLog, did_you_mean
from ..study.language import marked, tr
from ..study.study_file import Study
from ..validate.inputs import Inputs


def report_idle_selections(study: Study, inputs: Inputs, log: IssueLog) -> None:
    sectors = inputs.register["sector"][inputs.register["fault"].isna()].dropna().drop_duplicates()
    named = [("[scope]", study.scope), *(("[[models]]", model) for model in study.models)]
    for heading, pattern in ((heading, pattern) for heading, keys in named for pattern in keys.sectors):
        if not sectors_matching([pattern], sectors):
            message = tr(
                'No establishment has the sector "{pattern}", which {heading} names.',
                pattern=pattern,
                heading=heading,
            )
            log.add(
                "warning", marked("sectors not found"), message + did_you_mean(pattern, sectors), study.place
            )
    for model in study.models:
        for name in model.chemicals:
            if not inputs.stock.of_rows(holding(name, inputs.stock.materials, inputs.catalogue)).any():
                known = identify(name, None, inputs.catalogue).substance
                hint = "" if known else did_you_mean(name, inputs.catalogue.spellings, cutoff=0.8)
                message = tr('No establishment holds "{name}", which [[models]] names.', name=name) + hint
                log.add("warning", marked("models"), message, study.place)


def report_idle_models(study: Study, attached: Collection[str], log: IssueLog) -> None:
    """`attached` are those that some establishment has."""
    for model in study.models:
        if model.name not in attached:
            message = tr(
                'The model "{name}" is attached to no establishment in scope. Give it sectors, '
                "chemicals or a column.",
                name=model.name,
            )
            log.add("warning", marked("models"), message, study.place)
