import datetime as dt
import re
import tomllib

import openpyxl
import pytest

from forms import CLEAN, INVENTORY, SURVEY, as_text, assert_same_scores, clean_study
from hazscreen.expectations.inputs import INPUTS
from hazscreen.expectations.words import key
from hazscreen.transforms.publish.workbooks.blank_study import write_blank_study
from hazscreen.transforms.study.language import speaking
from hazscreen.transforms.study.study_file import Study
from hazscreen.transforms.words.guide import guide as own_guide
from studies import command, invoke, tables_of

LANGUAGES = ["en", "vi"]
TABLES = {table.name: table for table in INPUTS}


def survey_guide(language):
    with speaking(language):
        return own_guide()


def test_check_names_every_problem_at_once(bench):
    bad_rows = [["007", "chlorine", None, amount, "kg"] for amount in ("lots", "lots", "=1+1")]
    clean_study(bench).table("inventory", as_text([*INVENTORY, *bad_rows])).table(
        "survey", as_text([*SURVEY, ["Z", None, "hgih"]])
    )
    bench.table("chemicals", "chemical,lc50_mg_m3\nZapex,-1").table("scenarios", b"")
    (bench.folder / "river.gpkg").unlink()
    done = command("check", bench.write(), "--workbook", bench.folder / "problems.xlsx")
    assert (done.returncode, done.stderr) == (2, "")
    for words in (
        "scenarios.csv: the file is empty",
        "river.gpkg: there is no such file",
        'chemicals.csv, row 2, column "lc50_mg_m3"',
        "3 of 11 rows of the inventory table",
        'rows 10-11, column "quantity": "lots" is not a number',
        'row 8, column "a1": "hgih" is not a rating',
        '"Z" is not in the register',
        "A run would be refused",
    ):
        assert words in done.stdout
    assert not (bench.folder / "out").exists()

    sheet = openpyxl.load_workbook(bench.folder / "problems.xlsx")["problems"]
    rows = [[cell.value for cell in row] for row in sheet]
    assert [row[0] for row in rows].count("refusal") == 4
    assert ["error", "inventory.csv", None, 12, "quantity", "=1+1", "007"] in [row[:7] for row in rows]
    assert "f" not in {cell.data_type for row in sheet for cell in row}


def test_check_passes_a_clean_study_and_overwrites_only_its_own_list(bench):
    study, own, users = (
        clean_study(bench).write(),
        bench.folder / "problems.xlsx",
        bench.folder / "survey.xlsx",
    )
    users.write_text("mine")
    assert (invoke("check", study, "--workbook", users).exit_code, users.read_text()) == (2, "mine")
    for _ in range(2):
        done = invoke("check", study, "--workbook", own)
        assert (done.exit_code, "The study is ready to run" in done.stdout) == (0, True)


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_new_study_filled_in_runs_as_it_is(bench, clean, language):
    folder, guide = bench.folder / "new", survey_guide(language)
    assert command("init", folder, "--language", language).returncode == 0
    book = openpyxl.load_workbook(folder / "survey.xlsx")
    for name, (header, *rows) in CLEAN.items():
        sheet = book[guide.sheets[name]]
        titles = [cell.value for cell in sheet[1]]
        for column, field in enumerate(header):
            criterion = guide.criteria.get(field)
            position = titles.index(
                f"{criterion.code} {criterion.title}" if criterion else guide.headers[field]
            )
            for number, row in enumerate(rows, start=2):
                value = row[column]
                typed = (
                    dt.date.fromisoformat(value)
                    if field == "surveyed_on"
                    else guide.word(value)
                    if criterion
                    else value
                )
                sheet.cell(number, position + 1, typed)
    book.save(folder / "survey.xlsx")
    as_it_is = tables_of(folder)
    assert set(as_it_is.site["status"]) == {"scored"}
    assert set(as_it_is.issues.query("severity != 'info'")["topic"]) <= {
        "receptor layers missing",
        "HCA classes",
    }

    layers = "".join(text for name, text in clean_study(bench).sections.items() if name.endswith(".gpkg"))
    study = folder / "hazscreen.toml"
    in_english = study.read_text(encoding="utf-8").replace(f'language = "{language}"', "")
    study.write_text(in_english + layers.replace('path = "', 'path = "../'), encoding="utf-8")
    assert_same_scores(tables_of(folder), clean)


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_workbook_has_drop_downs_and_the_level_guide(tmp_path, language):
    guide = survey_guide(language)
    with speaking(language):
        book = openpyxl.load_workbook(write_blank_study(tmp_path)[1])
    survey = book[guide.sheets["survey"]]
    lists = {
        str(rule.sqref)[0]: rule.formula1.strip('"').split(",")
        for rule in survey.data_validations.dataValidation
        if rule.type == "list"
    }
    shown = {cell.value for row in book[guide.sheets["guide"]] for cell in row}
    for letter, criterion in zip("CDEFGHIJKL", guide.criteria.values(), strict=True):
        assert [TABLES["survey"]["a1"].vocabulary.by_key[key(word)] for word in lists[letter]] == [
            "very_low",
            "low",
            "medium",
            "high",
            "very_high",
        ]
        assert all(
            level in survey[f"{letter}1"].comment.text and level in shown for level in criterion.levels
        )
    assert survey.column_dimensions["A"].number_format == "@"
    for column in (column for name in CLEAN for column in TABLES[name] if column.vocabulary):
        assert [
            column.vocabulary.by_key[key(guide.word(value))] for value in column.vocabulary.values
        ] == column.vocabulary.values


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_commented_setting_is_valid(language):
    opened = re.sub(r"^# (?=\[|\w+ = )", "", survey_guide(language).study, flags=re.MULTILINE)
    kinds = [layer.kind for layer in Study.model_validate(tomllib.loads(opened)).receptors]
    assert kinds == ["population", "water", "buildings", "intake"]


def test_a_new_study_names_its_language(bench):
    clean_study(bench)
    for name, more in (("blank", ()), ("drafted", ("--from", bench.folder))):
        folder = bench.folder.parent / f"{bench.folder.name}-{name}"
        assert invoke("init", folder, "--language", "vi", *more).exit_code == 0
        assert tomllib.loads((folder / "hazscreen.toml").read_text(encoding="utf-8"))["language"] == "vi"
    assert invoke("init", bench.folder / "other", "--language", "zz").exit_code == 2
    assert not (bench.folder / "other").exists()


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "survey.xlsx").write_text("mine")
    assert command("init", tmp_path).returncode == 2
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("survey.xlsx", "mine")]
