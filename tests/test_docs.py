import re
import runpy
import tomllib

import pytest

from hazscreen import engines, flows
from hazscreen.transforms.decisions.options import Options
from hazscreen.transforms.study.study_file import Study
from studies import ROOT, query

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.fixture(scope="module")
def as_generated():
    return runpy.run_path(str(ROOT / "scripts" / "write_docs.py"))["current"]


def blocks(language):
    return [
        block
        for page in PAGES
        for block in re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_generated_parts_are_current_and_links_lead_somewhere(page, as_generated):
    text = page.read_text(encoding="utf-8")
    assert as_generated(text) == text, "run `make docs`"
    for file, anchor in re.findall(r"\]\(([\w/.-]*)#?([\w-]*)\)", text):
        if file.endswith(".png"):
            assert (page.parent / file).is_file()
            continue
        headings = re.findall(
            r"^#+ (.+)", (page.parent / (file or page.name)).read_text(encoding="utf-8"), re.MULTILINE
        )
        assert anchor in ["", *(heading.lower().replace(" ", "-") for heading in headings)]


@pytest.mark.parametrize("sql", blocks("sql"), ids=lambda sql: sql[7:30])
def test_sql_examples_give_rows(example, sql):
    assert len(query(example.database, sql)) > 0


@pytest.mark.parametrize("text", blocks("toml"), ids=lambda text: text[:12])
def test_study_and_option_examples_are_valid(text):
    if "[[options]]" in text:
        assert Options.model_validate(tomllib.loads(text)).options
    else:
        assert Study.model_validate(tomllib.loads(text)).establishments.path


def test_the_public_names_are_the_documented_ones():
    documented = re.findall(
        r"^\| `(hazscreen\.\w+\.\w+)",
        (ROOT / "docs" / "commands.md").read_text(encoding="utf-8"),
        re.MULTILINE,
    )
    public = [
        f"{package.__name__}.{name}"
        for package in (flows, engines)
        for name in package.__all__
        if getattr(package, name)
    ]
    assert sorted(documented) == sorted(public)
