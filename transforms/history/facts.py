"""`site_facts`: the rows that a run was given, so that a later run can say what changed in them."""

import hashlib
import json

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from ...expectations.inputs import CONSEQUENCES, PROFILES, SCENARIOS, SITE_JUDGEMENTS, SURVEY
from ...expectations.inputs.establishments import SURROUNDINGS
from ...expectations.words import key
from ..study.identifiers import ID
from ..study.study_file import Study
from ..validate.inputs import Inputs
from ..words.columns import joined

SET_ASIDE = {
    "lost_survey": "survey rows set aside",
    "lost_inventory": "inventory rows set aside",
    "lost_releases": "release rows set aside",
}


def site_facts(inputs: Inputs, study: Study) -> pd.DataFrame:
    sources = {
        "register": (_register(inputs, study), []),
        "survey": (inputs.survey.reset_index()[SURVEY.names], []),
        "inventory": (inputs.stock.rows[[ID, "chemical", "scenario", "released_kg"]], ["chemical"]),
        "scenarios": (inputs.scenarios[SCENARIOS.names].drop(columns="description"), ["scenario_id"]),
        "consequences": (
            inputs.consequences[[ID, *CONSEQUENCES.names]],
            ["scenario_id", "criterion", "measure"],
        ),
        "profiles": (inputs.profiles[[ID, *PROFILES.names]], ["scenario_id", "distance_km"]),
        "judgements": (inputs.judgements[SITE_JUDGEMENTS.names], ["model", "event", "expert"]),
    }
    facts = pd.concat(
        _facts(*given).assign(source=source) for source, given in sources.items() if len(given[0])
    )
    return facts.sort_values(ID, kind="stable")


def _register(inputs: Inputs, study: Study) -> pd.DataFrame:
    register, shapes = inputs.register, inputs.register["shape"]
    outlines = shapes[shapely.get_type_id(shapes.to_numpy()) > 0]
    marks = {key(model.column) for model in study.models if model.column}
    zone = inputs.tables.establishments.titles.get("zone")
    return pd.concat(
        [
            register[["sector", *SURROUNDINGS, *["zone"] * bool(zone and key(zone) in marks)]],
            register["in_operation"].where(lambda word: word == "no"),
            register[list(SET_ASIDE)].where(lambda count: count > 0).rename(columns=SET_ASIDE),
            outlines.map(lambda shape: hashlib.sha256(shape.wkb).hexdigest()[:12])
            .astype("str")
            .rename("outline"),
            inputs.carried[[title for title in inputs.carried if key(title) in marks]].add_prefix("column "),
        ],
        axis=1,
    ).reset_index(names=ID)


def _facts(rows: pd.DataFrame, naming: list[str]) -> pd.DataFrame:
    given = rows.drop(columns=[ID, *naming]).dropna(axis=1, how="all").dropna(how="all")
    if given.empty:
        return pd.DataFrame(columns=[ID, "item", "facts"], dtype="str")
    rows = rows.loc[given.index]
    pairs = pc.call_function(
        "binary_join_element_wise",
        [*(_pairs(name, given[name]) for name in given), pa.scalar(", ")],
        pc.JoinOptions(null_handling="skip"),
    )
    blank = pd.Series(index=rows.index, dtype="str")
    item = joined(blank, *(rows[name].astype("str") for name in naming), separator=" ")
    facts = "{" + pd.Series(pairs, rows.index, dtype="str") + "}"
    table = pd.DataFrame({ID: rows[ID], "item": item, "facts": facts})
    if naming:
        table = table.sort_values([ID, "item", "facts"])
        count = table.groupby([ID, "item"]).cumcount() + 1
        table["item"] = table["item"].mask(count > 1, table["item"] + " no. " + count.astype("str"))
    return table


def _pairs(name: str, values: pd.Series) -> pa.Array:
    codes, distinct = pd.factorize(values)
    plain = distinct.strftime("%Y-%m-%d") if isinstance(distinct, pd.DatetimeIndex) else distinct
    texts = [json.dumps({name: value}, ensure_ascii=False)[1:-1] for value in plain.tolist()]
    return pa.array(texts, pa.string()).take(pa.array(codes, mask=codes < 0))
