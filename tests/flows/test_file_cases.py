"""The studies of ../shared/cases that are about files, against what each EXPECT.md says is right."""

import pytest

from hazscreen.flows import InputRefusedError
from reading import metres_between, typed, validated
from studies import SHARED, needs_shared, tables_of

pytestmark = needs_shared
CASES = SHARED.parent / "cases"
FILES = CASES / "files"
TEXAS = [-95.20, -95.15, -95.22]


@pytest.mark.parametrize(
    ("case", "kg"),
    [
        ("count-times-container-size", [10_886, 1361, 2722]),
        ("several-report-years", [907, 1814, 1361]),
        ("tier2-range-codes", [499_999 * 0.4536, 24_999 * 0.4536, 30_000 * 0.4536]),
        ("us-state-column", [907, 1814, 1361]),
        ("wide-inventory", [2000, 500, 12_000, 900, 300]),
    ],
)
def test_the_stock(case, kg):
    assert validated(FILES / case).held["quantity_kg"].tolist() == pytest.approx(kg, rel=1e-3)


@pytest.mark.parametrize(
    ("case", "longitudes"),
    [
        ("lat-lon-in-one-cell", TEXAS),
        ("longitude-west-header", TEXAS),
        ("total-row-in-register", [8.10, 8.12, 8.08]),
    ],
)
def test_the_sites(case, longitudes):
    assert validated(FILES / case).register["longitude"].sort_index().tolist() == longitudes


@pytest.mark.parametrize("case", ["census-centres-txt", "points-in-parquet"])
def test_the_people(case):
    found = typed(FILES / case)
    assert found.features["count"].tolist() == [1500, 900]
    site = found.register.loc["S1", ["longitude", "latitude"]]
    assert metres_between(site, found.features["geometry"][0]) == pytest.approx(147, abs=2)


@pytest.mark.parametrize(
    ("case", "words"),
    [("cut-off-arcgis-download", "is incomplete"), ("kobo-submission-id", '"facility_code" }')],
)
def test_the_question(case, words):
    with pytest.raises(InputRefusedError, match=words):
        typed(FILES / case)


def test_the_footprints_in_other_units():
    footprints = tables_of(FILES / "mapped-column-in-other-unit").footprints
    toxic = footprints.query("effect == 'toxic'").set_index("establishment_id")
    assert toxic["distance_m"][["S1", "S2"]].tolist() == pytest.approx([1931, 9978], abs=1)


def test_the_answers_and_the_warnings():
    assert validated(FILES / "kobo-group-prefixes").survey.eq("high").sum(axis=1).tolist() == [10] * 3
    issues = typed(FILES / "struck-through-rows").issues
    assert issues.query("topic == 'hidden or struck through'")["row"].tolist() == [2, 4]
    assert "about 230 m" in validated(FILES / "no-datum").said


def test_a_workbook_from_a_web_export():
    held = validated(CASES / "meaning" / "workbook-from-a-web-export").held
    assert held["quantity_kg"].tolist() == [900, 12_000, 30_000]


def test_serials_in_a_1904_workbook():
    accidents = typed(CASES / "meaning" / "serials-in-a-1904-workbook").tables.accidents.frame
    assert accidents.set_index("establishment_id")["happened_on"].astype(str)["S2"] == "2020-05-11"
