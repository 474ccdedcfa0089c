"""The rows that refer to a model: scenarios, and each site's own judgements."""

import pandas as pd

from ..read.tables.input_table import InputTable
from ..study.issues import listing
from ..study.language import tr
from ..study.study_file import Study
from ..trees.study_models import StudyModel


def _flag_unknown_models(table: InputTable, study: Study) -> None:
    names, model = [source.name for source in study.models], table.frame["model"]
    advice = tr("Use {names}.", names=listing(names)) if names else tr("Add it under [[models]].")
    table.flag(
        "model", model.notna() & ~model.isin(names), tr("is not a model of this study.") + " " + advice
    )


def check_scenario_models(scenarios: InputTable, study: Study, models: dict[str, StudyModel]) -> None:
    frame = scenarios.frame
    given, modelled = frame["frequency_per_year"].notna(), frame["model"].notna()
    scenarios.flag(
        "frequency_per_year" if "frequency_per_year" in scenarios.titles else "model",
        ~given & ~modelled,
        tr("gives no frequency, and the row has no other. Enter a frequency_per_year, or name a model."),
    )
    scenarios.flag(
        "model", given & modelled, tr("would give a frequency, but the row has its own. Keep one.")
    )
    scenarios.flag(
        "outcome",
        frame["outcome"].notna() & ~modelled,
        tr("is an outcome, but the row names no model. Name one."),
    )
    _flag_unknown_models(scenarios, study)
    for name, model in models.items():
        rows, outcomes = frame["model"] == name, [outcome.name for outcome in model.structure.model.outcomes]
        scenarios.flag(
            "model",
            rows & (not (model.source.period_years or model.source.demands_per_year)),
            tr(
                "gives a probability, and nothing says over what time. Give it period_years or "
                "demands_per_year under [[models]]."
            ),
        )
        # A bow-tie's first outcome is that nothing happens.
        releases = outcomes[1:] if model.structure.model.barriers else outcomes
        single = [outcome for outcome in releases if outcomes.count(outcome) == 1]
        shared = rows & frame["outcome"].isin(set(releases) - set(single))
        scenarios.flag(
            "outcome",
            shared,
            tr(
                "is a sequence of several initiating events. Give each its own model, or its sequences "
                "their own names."
            ),
        )
        advice = (
            tr("Use {names}, or leave it blank for the top event.", names=listing(single))
            if single
            else tr("Leave it blank.")
        )
        scenarios.flag(
            "outcome",
            rows & frame["outcome"].notna() & ~frame["outcome"].isin(single),
            tr("is not an outcome of an accident in that model.") + " " + advice,
        )


def settle_judgements(judgements: InputTable, study: Study, models: dict[str, StudyModel]) -> None:
    """Fill in each row's model, and flag the rows that cannot be used."""
    frame = judgements.frame
    _flag_unknown_models(judgements, study)
    if frame.empty or len(models) < len(study.models):
        return
    has = pd.DataFrame(
        {
            name: frame["event"].isin([event.name for event in model.structure.events])
            for name, model in models.items()
        },
        frame.index,
        dtype=bool,
    )
    judgements.flag(
        "event",
        frame["model"].isna() & (has.sum(axis=1) > 1),
        tr("is an event of several models. Name one in a model column."),
    )
    for name, model in models.items():
        frame["model"] = frame["model"].mask(frame["model"].isna() & has[name], name)
        rows, experts = frame["model"] == name, list(model.structure.model.expert_weights)
        judgements.flag("event", rows & ~has[name], tr("is not a basic event of that model. Correct it."))
        if experts:
            strange = rows & frame["expert"].notna() & ~frame["expert"].isin(experts)
            judgements.flag(
                "expert",
                strange,
                tr(
                    "is not one of the model's experts. Use {names}, or leave all blank for equal weights.",
                    names=listing(experts),
                ),
            )
    judgements.flag(
        "event",
        frame["model"].isna(),
        tr("is not a basic event of any of the study's models. Correct it, or add the model."),
    )

    judged = frame["judgement"].notna()
    judgements.flag(
        "event",
        frame[["judgement", "probability", "demands"]].isna().all(axis=1),
        tr("has no judgement, probability or observations. Enter one."),
    )
    judgements.flag(
        "event",
        frame["failures"].isna() != frame["demands"].isna(),
        tr("needs both failures and demands. Give both, or neither."),
    )
    judgements.flag(
        "failures", frame["failures"] > frame["demands"], tr("is more than the demands. Correct it.")
    )
    same = [frame["establishment_id"], frame["model"], frame["event"]]
    valued = frame["probability"].notna()
    rivals = valued.groupby(same).transform("sum") + judged.groupby(same).transform("max") > 1
    judgements.flag(
        "event",
        rivals & (valued | judged),
        tr("has a probability, and another or a judgement too, at this site. Keep one."),
    )
    named = judged & frame["expert"].notna()
    twice = named & frame[named].duplicated(
        ["establishment_id", "model", "event", "expert"], keep=False
    ).reindex(frame.index, fill_value=False)
    judgements.flag("expert", twice, tr("has judged this event twice at this site. Keep one."))
    judgements.flag(
        "event",
        judged & ~named & (named.groupby(same).transform("sum") > 0),
        tr("is judged by no named expert here, but by some in other rows. Name this one too."),
    )
