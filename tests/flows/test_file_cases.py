"""The studies of ../shared/cases/files, against what each EXPECT.md says is right."""

import pytest

from hazscreen.flows import InputRefusedError
from studies import SHARED, needs_shared, tables_of

pytestmark = needs_shared
TEXAS = [-95.20, -95.15, -95.22]


def run(case):
    return tables_of(SHARED.parent / "cases" / "files" / case)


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
    assert run(case).held["quantity_kg"].tolist() == pytest.approx(kg, rel=1e-3)


@pytest.mark.parametrize(
    ("case", "longitudes"),
    [
        ("lat-lon-in-one-cell", TEXAS),
        ("longitude-west-header", TEXAS),
        ("total-row-in-register", [8.10, 8.12, 8.08]),
    ],
)
def test_the_sites(case, longitudes):
    assert run(case).site["longitude"].sort_index().tolist() == longitudes


@pytest.mark.parametrize("case", ["census-centres-txt", "points-in-parquet"])
def test_the_people(case):
    found = run(case)
    assert found.prepared.region.layers[0].features["count"].tolist() == [1500, 900]
    assert found.receptors["nearest_distance_m"].min() == pytest.approx(147, abs=2)


@pytest.mark.parametrize(
    ("case", "words"),
    [("cut-off-arcgis-download", "is incomplete"), ("kobo-submission-id", '"facility_code" }')],
)
def test_the_question(case, words):
    with pytest.raises(InputRefusedError, match=words):
        run(case)


def test_the_footprints_in_other_units():
    toxic = (
        run("mapped-column-in-other-unit").footprints.query("effect == 'toxic'").set_index("establishment_id")
    )
    assert toxic["distance_m"][["S1", "S2"]].tolist() == pytest.approx([1931, 9978], abs=1)


def test_the_answers_and_the_warnings():
    assert run("kobo-group-prefixes").prepared.inputs.survey.eq("high").sum(axis=1).tolist() == [10] * 3
    assert run("struck-through-rows").issues.query("topic == 'hidden or struck through'")["row"].tolist() == [
        2,
        4,
    ]
    assert "about 230 m" in run("no-datum").said
