"""That import-linter sees every file and every wrong import; and the examples in docstrings."""

import doctest
import importlib
import shutil
import sys
import tomllib
from graphlib import TopologicalSorter
from pathlib import Path

import grimp
import pytest
from importlinter.cli import lint_imports

from studies import ROOT

FOLDERS = ("data", "engines", "expectations", "flows", "transforms")
SOURCES = sorted(path.relative_to(ROOT) for folder in FOLDERS for path in (ROOT / folder).rglob("*.py"))


def module_of(path):
    return ".".join(("hazscreen", *path.with_suffix("").parts)).removesuffix(".__init__")


@pytest.fixture(scope="module")
def graph():
    return grimp.build_graph(
        *(f"hazscreen.{name}" for name in FOLDERS), include_external_packages=True, cache_dir=None
    )


def test_the_linter_sees_every_file(graph):
    assert {name for name in graph.modules if name.startswith("hazscreen.")} == set(map(module_of, SOURCES))


def test_no_folder_is_in_a_circle_even_with_its_parent(graph):
    folder, below = (
        {module_of(path): path.parent for path in SOURCES},
        {path.parent: set() for path in SOURCES},
    )
    for name, own in folder.items():
        below[own] |= {folder.get(each, own) for each in graph.find_modules_directly_imported_by(name)} - {
            own
        }
    assert set(TopologicalSorter(below).static_order()) == set(below)


def test_engines_use_only_libraries_of_arrays(graph):
    engines = graph.find_descendants("hazscreen.engines")
    used = {
        each.partition(".")[0] for name in engines for each in graph.find_modules_directly_imported_by(name)
    }
    assert used - set(sys.stdlib_module_names) == {"hazscreen", "numba", "numpy", "scipy"}


def test_each_wrong_import_breaks_a_contract(tmp_path, monkeypatch, capsys):
    """In a copy whose five folders are mapped into `hazscreen` as the real ones are."""
    wrong = {
        "engines/lake.py": ("from ..data import settings", "data.settings"),
        "data/examples.py": ("import hazscreen.expectations.words", "expectations.words"),
        "transforms/score/scope.py": ("from ...flows.orchestration import home", "flows.orchestration.home"),
        "transforms/study/limits.py": ("def f():\n    from ..read import cells", "transforms.read.cells"),
        "transforms/chemicals/names.py": ("from ..trees.model import Node", "transforms.trees.model"),
        "transforms/read/cells.py": ("from .tables import rows", "transforms.read.tables.rows"),
        "flows/orchestration/steps.py": ("from .. import sites", "flows.sites"),
    }
    for name in FOLDERS:
        copy = shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
        spec = importlib.import_module(f"hazscreen.{name}").__spec__
        monkeypatch.setattr(spec, "submodule_search_locations", [str(copy)])
    monkeypatch.setattr(sys, "path", sys.path.copy())
    assert lint_imports(str(ROOT / "pyproject.toml"), no_cache=True) == 0
    for file, (line, _) in wrong.items():
        with (tmp_path / file).open("a", encoding="utf-8") as source:
            source.write(f"\n{line}\n")
    assert lint_imports(str(ROOT / "pyproject.toml"), no_cache=True) == 1
    said = " ".join(capsys.readouterr().out.split())
    for file, (_, imported) in wrong.items():
        assert f"- {module_of(Path(file))} -> hazscreen.{imported} (l." in said


def test_every_package_is_in_the_wheel():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert set(listed) == {".".join(("hazscreen", *path.parts[:-1])) for path in SOURCES}


@pytest.mark.parametrize(
    "path", [path for path in SOURCES if ">>>" in (ROOT / path).read_text(encoding="utf-8")], ids=str
)
def test_docstring_examples(path):
    outcome = doctest.testmod(importlib.import_module(module_of(path)))
    assert (outcome.failed, outcome.attempted > 0) == (0, True)
