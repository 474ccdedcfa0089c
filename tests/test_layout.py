import ast
import doctest
import importlib
import sys
import tomllib

import pytest

from studies import ROOT

MAY_IMPORT = {
    "flows": {"transforms", "engines", "expectations", "data"},
    "transforms": {"engines", "expectations", "data"},
    "engines": set(),
    "expectations": set(),
    "data": set(),
}
SOURCES = sorted(path.relative_to(ROOT) for folder in MAY_IMPORT for path in (ROOT / folder).rglob("*.py"))


def imports_of(path):
    """Absolute names, with relative ones resolved."""
    for node in ast.walk(ast.parse((ROOT / path).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = ["hazscreen", *path.parts[: -node.level]] if node.level else []
            yield from (
                [*base, *filter(None, (node.module or "").split(".")), alias.name] for alias in node.names
            )


def test_imports_point_one_way():
    wrong = [
        (str(path), ".".join(name))
        for path in SOURCES
        for name in imports_of(path)
        if name[0] == "hazscreen" and name[1] not in MAY_IMPORT[path.parts[0]] | {path.parts[0]}
    ]
    assert wrong == []


def test_engines_take_arrays_alone_and_only_flows_know_prefect():
    used = {
        folder: {name[0] for path in SOURCES if path.parts[0] == folder for name in imports_of(path)}
        for folder in MAY_IMPORT
    }
    assert used["engines"] <= {"hazscreen", "numba", "numpy", "scipy", "oxidd", *sys.stdlib_module_names}
    assert [folder for folder in used if "prefect" in used[folder]] == ["flows"]


def test_every_package_is_in_the_wheel():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert set(listed) == {".".join(("hazscreen", *path.parts[:-1])) for path in SOURCES}


@pytest.mark.parametrize(
    "path", [path for path in SOURCES if ">>>" in (ROOT / path).read_text(encoding="utf-8")], ids=str
)
def test_docstring_examples(path):
    outcome = doctest.testmod(importlib.import_module(".".join(("hazscreen", *path.with_suffix("").parts))))
    assert (outcome.failed, outcome.attempted > 0) == (0, True)
