import pandas as pd
import pytest

from hazscreen.expectations.results import SCREENING
from hazscreen.transforms.validate.results import checked_tables
from studies import HOME, LENIENT, Bench, Cases, query, sites

PLACE = f"{HOME[0]},{HOME[1]}"


def test_an_issue_names_file_sheet_row_column_and_value(bench):
    survey = pd.DataFrame({"ID": list("ABCDE"), "B.3": ["low", "low", "hgih", "low", "low"], "N_chem": "low"})
    survey.to_excel(bench.folder / "survey.xlsx", sheet_name="2026", startrow=2, index=False)
    found = bench.table("establishments", sites(*"ABCDE")).table("survey", None, file="survey.xlsx").run()
    (issue,) = found.issues.query("severity == 'error'").to_dict("records")
    assert [issue[name] for name in ("file", "sheet", "row", "column", "value", "establishment_id")] == [
        "survey.xlsx",
        "2026",
        6,
        "B.3",
        "hgih",
        "C",
    ]
    assert issue["message"].startswith('"hgih" is not a rating. Use very_low')
    assert found.site["status"].value_counts().to_dict() == {"scored": 4, "needs_data": 1}


BAD_ROWS = [
    ("A,chlorine,-5,kg,", '"-5" is out of range'),
    ("A,chlorine,,kg,", "This cell is blank"),
    ("A,chlorine,n/a,kg,", '"n/a" says that it is unknown'),
    ("A,chlorine,lots,kg,", '"lots" is not a number'),
    ("A,chlorine,5,drums,", "their size is not given"),
    ("A,chlorine,5,heaps,", '"heaps" is not a unit'),
    ("A,chlorine,5,ton,", '"ton" is not a unit'),
    ("A,chlorine,5,,", "has no unit"),
    ("A,chlorine,5,kg,120", '"120" is out of range'),
    ("A,,5,kg,", "names no substance"),
    ("Z,chlorine,5,kg,", '"Z" is not in the register'),
    ("00A,chlorine,5,kg,", "only in leading zeros"),
    (",chlorine,5,kg,", "This cell is blank"),
]


@pytest.fixture(scope="module")
def with_bad_rows(tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp("bad"))
    return bench.stock("A,ammonia,1,t,", *dict(BAD_ROWS), columns=",concentration_pct").run(LENIENT)


@pytest.mark.parametrize(("row", "message"), list(enumerate(dict(BAD_ROWS).values(), 3)))
def test_a_bad_inventory_row_is_set_aside_with_one_reason(with_bad_rows, row, message):
    errors = with_bad_rows.issues.query("severity == 'error'").set_index("row")["message"]
    assert (errors.index.tolist(), message in errors[row]) == (list(range(3, 3 + len(BAD_ROWS))), True)
    assert with_bad_rows.held["chemical"].tolist() == ["ammonia"]


def test_no_register_row_vanishes(bench):
    rows = [
        f"copy,One,{PLACE}",
        f"copy,One,{PLACE}",
        f"rival,Two,{PLACE}",
        f"rival,Three,{PLACE}",
        f",Four,{PLACE}",
        "unplaced,Five,,",
    ]
    found = bench.table("establishments", "\n".join(["id,name,lon,lat", *rows])).run(LENIENT)
    assert found.site["status"].to_dict() == {
        "copy": "needs_data",
        "rival": "set_aside",
        "(row 6)": "set_aside",
        "unplaced": "set_aside",
    }
    assert found.site["status_reason"]["rival"].startswith('establishments.csv, row 4, column "id"')


def test_more_than_a_fifth_set_aside_refuses_the_run(bench):
    good = ["A,chlorine,1,t"] * 4
    assert len(bench.stock(*good, "A,chlorine,x,t").read().held) == 4
    assert (
        "2 of 6 rows of the inventory table cannot be used"
        in bench.stock(*good, "A,chlorine,x,t", "A,chlorine,x,t").refusal()
    )


def test_an_empty_register_is_refused(bench):
    assert "the register has no rows" in bench.table("establishments", sites()).refusal()


SURVEYED = Cases()


@pytest.fixture(scope="module")
def surveyed(tmp_path_factory):
    return SURVEYED.bench(tmp_path_factory.mktemp("surveyed")).run(LENIENT)


SURVEYED.site("revisited").table(
    "survey", "date,a1,n_chem\n2026-05-01,low,low\n2025-05-01,high,low\n2026-05-01,low,low\n2026-09-01,,"
)


def test_the_latest_visit_counts(surveyed):
    assert surveyed.factor.loc[("revisited", "a1"), "rating"] == "low"
    assert surveyed.site.loc["revisited", "rows_set_aside"] == 0


SURVEYED.site("one day").table("survey", "date,a1\n2026-05-01,low\n2026-05-01,high")
SURVEYED.site("no day").table("survey", "date,a1\n,low\n,high")


@pytest.mark.parametrize("site", ["one day", "no day"])
def test_visits_that_cannot_be_ordered_are_set_aside(surveyed, site):
    assert surveyed.site.loc[site, "rows_set_aside"] == 2


def test_results_that_break_their_declaration_are_not_published(example):
    screening = query(example.database, "FROM screening")[SCREENING.names]
    screening.loc[0, "ahi"] = 11
    screening.loc[1, "hca_rating_min"] = 1e9
    screening.loc[2, ["hca_class", "eri", "status"]] = "very_high", -1e-9, None
    screening.loc[3, "establishment_id"] = screening.loc[4, "establishment_id"]
    with pytest.raises(RuntimeError, match=r"screening\.ahi fails its range check") as failure:
        checked_tables({"screening": screening})
    rules = {"hca_rating": "order", "hca_class": "choice", "eri": "range", "status": "required"}
    for column, rule in (rules | {"establishment_id": "unique"}).items():
        assert f"screening.{column} fails its {rule} check" in str(failure.value)


def test_a_mistyped_id_marks_the_site_that_it_nearly_names(bench):
    bench.table("scenarios", "scenario_id,id,frequency\nB,A,1e-9").table(
        "consequences", "scenario_id,criterion,esi\nB,7.5,1\nb,7.5,100"
    )
    site = bench.stock("A,chlorine,1,t", "a,phosgene,20,t").run(LENIENT).site.loc["A"]
    assert (site["rows_set_aside"], site["ahi_complete"], site["eri_complete"]) == (2, False, False)


SURVEYED.site("mistyped").stock("chlorine,1,t").table(
    "survey", "date,a1,a2\n2020-05-01,low,low\n2026-05-01,high,hgih"
)


def test_an_old_visit_does_not_stand_in_for_one_that_is_set_aside(surveyed):
    assert pd.isna(surveyed.factor.loc[("mistyped", "a1"), "rating"])
