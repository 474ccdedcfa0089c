"""The exports of KoBo, ODK, Google Forms and Microsoft Forms."""

import datetime as dt

import pytest

from forms import as_text, as_workbook
from studies import ANSWERS, LENIENT, sites

CODES = ANSWERS.split(",")
LABELS = [f"{code[0].upper()}.{code[1]} How is it?" for code in CODES]
# Each has a site's later submission first, on the day of its earlier one.
EXPORTS = {
    "KoBo": (
        [
            "start",
            "end",
            "today",
            "site/site_id",
            *(f"mgmt/{code}" for code in CODES),
            "_id",
            "_submission_time",
        ],
        lambda site, rating, hour, number: [
            *[f"2026-03-10T{hour:02}:00:00.120+07:00"] * 2,
            "2026-03-10",
            site,
            *[rating] * 10,
            number,
            "2026-03-20T02:00:00",
        ],
    ),
    "KoBo with labels": (
        [
            "The site/Site ID",
            "Inspector/ID",
            *(f"Management/{label}" for label in LABELS),
            "_id",
            "_uuid",
            "_submission_time",
        ],
        lambda site, rating, hour, number: [
            site,
            "x",
            *[rating] * 10,
            number,
            "u",
            dt.datetime(2026, 3, 10, hour),
        ],
    ),
    "ODK": (
        ["SubmissionDate", "site-id", *(f"visit-mgmt-{code}" for code in CODES), "meta-instanceID", "KEY"],
        lambda site, rating, hour, number: [
            f"2026-03-10T{hour:02}:00:00.000Z",
            site,
            *[rating] * 10,
            "u",
            number,
        ],
    ),
    "Google": (
        ["Timestamp", "1. What is the site ID?", *(f"A.1 to C.3: rate each [{label}]" for label in LABELS)],
        lambda site, rating, hour, number: [
            f"2026/03/10 {hour % 12}:00:00 {'AP'[hour > 11]}M GMT+7",
            site,
            *[rating] * 10,
        ],
    ),
    "Microsoft": (
        [
            "ID",
            "Start time",
            "Completion time",
            "Email",
            "Name",
            "Site ID",
            *(f"Rate the site.{label}" for label in LABELS),
        ],
        lambda site, rating, hour, number: [
            number,
            *[f"3/25/26 {hour}:00:00"] * 2,
            "anonymous",
            "x",
            site,
            *[rating] * 10,
        ],
    ),
}


@pytest.mark.parametrize("save", [as_text, as_workbook])
@pytest.mark.parametrize("tool", EXPORTS)
def test_the_wrappers_are_seen_through_and_the_later_submission_counts(bench, tool, save):
    header, row = EXPORTS[tool]
    rows = [header, row("1", "low", 14, 2), row("1", "high", 9, 1), row("2", "medium", 10, 3)]
    found = bench.table("establishments", sites(1, 2, 3)).table("survey", save(rows)).validated()
    survey = found.survey.sort_index()
    assert survey[CODES].to_numpy().tolist() == [["low"] * 10, ["medium"] * 10]
    assert list(survey.index) == ["1", "2"] and survey["surveyed_on"].dt.month.tolist() == [3, 3]


@pytest.mark.parametrize("own", ["_id,_index", "ID,Completion time", "_id,Remarks"])
def test_a_tool_s_own_number_is_never_the_site(bench, own):
    table = f"{own},facility_code,lon,lat\n5510,,A,106.7,10.8\n"
    assert 'establishment_id = "facility_code"' in bench.table("establishments", table).unreadable()


def test_one_export_is_the_register_and_the_survey(bench):
    rows = [["today", "code", "site/name", "gps", *(f"m/{code}" for code in CODES), "_id", "_index"]]
    rows += [["2026-03-10", "A", "New name", "10.851 106.7 12.0 4.8", *["low"] * 10, 3, 3]]
    rows += [["2025-03-10", "A", "Old name", "10.85 106.7 12.0 4.8", *["high"] * 10, 1, 1]]
    rows += [["2025-03-11", "B", "Other", "10.8 106.75 3.0 5.0", *["medium"] * 10, 2, 2]]
    found = bench.table(
        "establishments", as_text(rows), 'columns = { establishment_id = "code" }'
    ).validated()
    assert found.register.sort_index()[["name", "latitude"]].to_numpy().tolist() == [
        ["New name", 10.851],
        ["Other", 10.8],
    ]
    assert found.survey["a1"].to_dict() == {"A": "low", "B": "medium"}
    assert found.issues.query("file.notna() and severity != 'info'").empty


def test_the_respondent_s_name_is_not_the_site_s(bench):
    table = "ID,Start time,Completion time,Email,Name,Site ID,lon,lat\n"
    table += "1,,2026-01-02 10:00,,Someone,A,106.7,10.8\n2,,2026-01-02 09:00,,Someone,A,106.9,10.8\n"
    found = bench.table("establishments", table).validated()
    assert found.register["name"].isna().all() and found.register["longitude"].tolist() == [106.7]
    assert "over a kilometre away" in found.said


def test_a_time_stamp_that_has_two_readings_matters_only_between_two_submissions(bench):
    table = "Timestamp,id,a1\n3/4/2026 9:00:00,A,low\n4/3/2026 9:00:00,A,high\n1/2/2026 9:00:00,B,low\n"
    bench.table("establishments", sites("A", "B"))
    found = bench.table("survey", table).validated(LENIENT)
    assert list(found.survey.index) == ["B"] and "date_order" in found.said
    assert bench.table("survey", table, 'date_order = "mdy"').validated().survey["a1"]["A"] == "high"


def test_the_day_of_the_visit_comes_before_the_time_of_its_upload(bench):
    table = (
        "Timestamp,id,Survey date,a1\n2026-05-02 9:00,A,2026-01-01,low\n2026-05-01 9:00,A,2026-04-01,high\n"
    )
    assert bench.table("survey", table).validated().survey["a1"].tolist() == ["high"]


def test_a_submission_that_was_turned_down_is_named_with_a_remedy_that_works(bench):
    table = (
        "id,a1,_submission_time,_validation_status\n"
        "A,low,2026-01-02 10:00,Not Approved\nA,high,2026-01-01 10:00,\n"
    )
    remedy = "where = \"[_validation_status] IS NOT 'Not Approved'\""
    assert remedy in bench.table("survey", table).validated().said
    assert bench.table("survey", table, remedy).validated().survey["a1"].tolist() == ["high"]


def test_outside_a_form_a_slash_is_no_group(bench):
    found = bench.table("establishments", "id,lon,lat,Owner/Name\nA,106.7,10.8,x\n").typed()
    assert found.register["name"].isna().all()
