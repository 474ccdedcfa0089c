"""What a program written against hazscreen may rely on, as facts under a name.

    python tests/surface.py RESULTS > tests/promised/COMMIT.json

RESULTS is the folder of `hazscreen demo`. Write a snapshot once, from the release itself.
"""

import inspect
import json
import sys
from collections import defaultdict
from dataclasses import fields, is_dataclass
from enum import EnumType
from pathlib import Path
from typing import get_origin

import duckdb
import pyarrow.parquet as pq
import pyogrio
from typer.main import get_command

from hazscreen import engines, flows
from hazscreen.expectations import inputs
from hazscreen.expectations.arrow import schema
from hazscreen.expectations.columns import Table
from hazscreen.expectations.inputs.models import MODEL_TABLES
from hazscreen.expectations.results import RESULTS
from hazscreen.expectations.results.decisions import SITING, WHATIF
from hazscreen.flows.cli import app
from hazscreen.transforms.decisions.options import Options
from hazscreen.transforms.study.study_file import Study

REQUIRES = "required by "
"""Under such a name it is a new fact that breaks a promise, and not a lost one."""


def surface(out):
    return gathered([*commands(), *keys(Study), *keys(Options), *columns(), *published(out), *python()])


def gathered(rows):
    found = defaultdict(set)
    for name, *facts in rows:
        found[name].update(facts)
    return {name: sorted(found[name]) for name in sorted(found)}


def broken(promised, now):
    found = []
    for name, facts in promised.items():
        if name not in now:
            found.append(f"{name} is gone")
        elif name.startswith(REQUIRES):
            found += [f"{fact} is now {name}" for fact in now[name] if fact not in facts]
        else:
            found += [f"{name} has lost: {fact}" for fact in facts if fact not in now[name]]
    return found


def commands(program=app):
    group = get_command(program)
    for title, command in {"": group, **group.commands}.items():
        title, arguments = f"hazscreen {title}".strip(), 0
        yield (REQUIRES + title,)
        for given in command.params:
            arguments += given.param_type_name == "argument"
            for name in given.opts if given.param_type_name == "option" else [f"argument {arguments}"]:
                kind = given.type_descriptor.annotation
                takes = (
                    [*kind] if isinstance(kind, EnumType) else [kind if get_origin(kind) else kind.__name__]
                )
                bounds = [f"{end} {at}" for end in ("min", "max") if (at := getattr(given, end)) is not None]
                yield (
                    f"{title} {name}",
                    f"default {given.default}",
                    *bounds,
                    *(f"takes {each}" for each in takes),
                )
                yield REQUIRES + title, *[name] * given.required


def keys(model):
    whole = model.model_json_schema()

    def walk(name, node):
        node = whole["$defs"][node["$ref"].rpartition("/")[2]] if "$ref" in node else node
        limits = [f"{rule} {node[rule]}" for rule in node if "imum" in rule]
        # What takes its limit too still takes all above it.
        limits += [f"exclusiveMinimum {node['minimum']}"] if "minimum" in node else []
        yield (
            name,
            *[node.get("type")] * ("type" in node),
            *limits,
            *(f"takes {each}" for each in node.get("enum", ())),
        )
        if "properties" in node:
            yield REQUIRES + name, *node.get("required", ())
        inner = [(f"{name}.{key}", each) for key, each in node.get("properties", {}).items()]
        inner += [(name, each) for each in node.get("anyOf", ())]
        for rule in ("items", "additionalProperties", "propertyNames"):
            inner += [(f"{name}[]", node[rule])] if isinstance(node.get(rule), dict) else []
        for each in inner:
            yield from walk(*each)

    return walk(model.__name__.lower(), whole)


def columns():
    read = [table for table in vars(inputs).values() if isinstance(table, Table)]
    for table in (*read, *MODEL_TABLES):
        title = f"{'model' if table in MODEL_TABLES else 'input'} {table.name}"
        yield REQUIRES + title, *(column.name for column in table if column.required)
        for column in table:
            headers = [f"header {each}" for each in column.synonyms.split(";") if each]
            yield (
                f"{title}.{column.name}",
                column.kind,
                *[column.unit] * bool(column.unit),
                *headers,
                *_values(column),
            )
    for table in (*RESULTS, WHATIF, SITING):
        for column, field in zip(table, schema(table), strict=True):
            yield f"result {table.name}.{column.name}", f"arrow {field.type}", *_values(column)


def _values(column):
    return [f"takes {value}" for value in column.vocabulary.values] if column.vocabulary else []


def published(out):
    yield (
        "results folder",
        *(entry.name for entry in out.iterdir() if entry.name[0] != "." and entry.name != "study"),
    )
    (run,) = (out / "runs").iterdir()
    yield "manifest", *json.loads((run / "manifest.json").read_text(encoding="utf-8"))
    for file in run.glob("*.parquet"):
        yield from (
            (f"result {file.stem}.{each.name}", f"parquet {each.type}") for each in pq.read_schema(file)
        )
    with duckdb.connect(out / "screening.duckdb", read_only=True) as database:
        listed = "SELECT table_name, column_name, data_type FROM duckdb_columns() WHERE NOT internal"
        yield from (
            (f"result {table}.{name}", f"sql {kind}") for table, name, kind in database.sql(listed).fetchall()
        )
    for layer, shape in pyogrio.list_layers(out / "map.gpkg"):
        info = pyogrio.read_info(out / "map.gpkg", layer)
        yield f"map {layer}", str(shape), *map("{} {}".format, info["fields"], info["dtypes"])


def python():
    for package in (flows, engines):
        for name in package.__all__:
            yield from signature(f"{package.__name__}.{name}", getattr(package, name))


def signature(title, public):
    yield (REQUIRES + title,)
    found = inspect.signature(public)
    for position, given in enumerate(found.parameters.values()):
        place = [f"position {position}"] * (given.kind <= given.VAR_POSITIONAL)
        named = ["by name"] * (given.kind in (given.POSITIONAL_OR_KEYWORD, given.KEYWORD_ONLY))
        optional = given.default is not given.empty
        yield f"{title}({given.name})", *place, *named, *[f"default {given.default!r}"] * optional
        yield REQUIRES + title, *[given.name] * (not optional)
    if inspect.isclass(public):
        own = [field.name for field in fields(public)] if is_dataclass(public) else vars(public())
        yield title, *own, *(name for name in vars(public) if name[0] != "_")
        yield title, *(f"is a {base.__name__}" for base in public.__mro__)
    elif parts := getattr(found.return_annotation, "_fields", None):
        yield title, f"gives {', '.join(parts)}"


if __name__ == "__main__":
    rows = (f"{json.dumps(name)}: {json.dumps(facts)}" for name, facts in surface(Path(sys.argv[1])).items())
    print("{\n" + ",\n".join(rows) + "\n}")
