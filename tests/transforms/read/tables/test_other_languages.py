"""Units, hemispheres and forms' own columns, as offices write them in other languages."""

import pytest

from studies import LENIENT, sites

LB = 0.45359237


@pytest.mark.parametrize("rate", ["t/a", "t/an"])
@pytest.mark.parametrize(
    "table",
    [
        "id,chemical,quantity,unit\nA,chlorine,5,{}\nA,ammonia,2,t\n",
        "id,chemical,quantity\nA,chlorine,5 {}\nA,ammonia,2 t\n",
        "id,Chlorine ({}),Ammonia (t)\nA,5,2\n",
    ],
)
def test_tonnes_a_year_are_no_stock(bench, table, rate):
    found = bench.table("inventory", table.format(rate)).validated(LENIENT)
    assert found.held["quantity_kg"].tolist() == [2000] and rate in found.said


def headed(bench, header, keys=""):
    return bench.table(
        "inventory", f"id,chemical,{header}\nA,chlorine,5\n", f'{keys}\ncolumns = {{ quantity = "{header}" }}'
    )


@pytest.mark.parametrize(
    ("header", "kg"), [("Menge in Tonnen", 5000), ("Cantidad (toneladas)", 5000), ("QTYLBS", 5 * LB)]
)
def test_a_header_s_unit_is_read_and_does_not_lose_to_the_study_s(bench, header, kg):
    assert headed(bench, header).typed().inventory["quantity_kg"].tolist() == pytest.approx([kg])
    assert "Remove the wrong one" in headed(bench, header, 'unit = "kg"').unreadable()


@pytest.mark.parametrize(
    ("header", "cause"), [("Menge (t/a)", "is a rate"), ("Qty (MMlb)", "no unit of stock")]
)
def test_a_header_s_unit_that_is_no_stock_s_is_refused(bench, header, cause):
    assert cause in headed(bench, header, 'unit = "lb"').unreadable()


def placed(bench, across, up):
    keys = f'columns = {{ longitude = "{across}", latitude = "{up}" }}'
    return bench.table("establishments", f'id,"{across}","{up}"\nA,70.5,33.4\n', keys)


@pytest.mark.parametrize(
    ("across", "up", "place"),
    [
        ("Longitud Oeste", "Latitud Sur", (-70.5, -33.4)),
        ("Longitude (O)", "Latitude Sul", (-70.5, -33.4)),
        ("Länge (O)", "Breite (N)", (70.5, 33.4)),
        ("LONGW", "Latitude(S)", (-70.5, -33.4)),
        ("Longitude (W is positive, E negative)", "Latitude(s)", (-70.5, 33.4)),
        ("Longitude (east positive, west negative)", "Latitude", (70.5, 33.4)),
        ("Longitude (grads)", "Latitude (grads)", (63.45, 30.06)),
    ],
)
def test_what_a_coordinate_s_header_says(bench, across, up, place):
    site = placed(bench, across, up).located().register
    assert tuple(site.loc["A", ["longitude", "latitude"]]) == pytest.approx(place)


def test_minutes_written_as_decimals_are_refused(bench):
    assert "decimals are minutes" in placed(bench, "Long (DD.MMSS)", "Lat (DD.MMSS)").unreadable()


@pytest.mark.parametrize(
    ("header", "cell", "place"),
    [
        ("Coordinates (N, W)", "29.75, 95.2", (-95.2, 29.75)),
        ("Coordinates (S, E)", "33.9, 151.2", (151.2, -33.9)),
        ("South gate GPS", "33.9, 151.2", (151.2, 33.9)),
        ("Coordinates (X, Y)", "8.1, 50.2", (8.1, 50.2)),
        ("Coordinates", "Lat: 50.2 Long: 8.1", (8.1, 50.2)),
    ],
)
def test_what_the_header_of_a_pair_says(bench, header, cell, place):
    site = bench.table("establishments", f'id,"{header}"\nA,"{cell}"\n').located().register
    assert tuple(site.loc["A", ["longitude", "latitude"]]) == pytest.approx(place)


@pytest.mark.parametrize(
    "own",
    [
        "ID,Heure de début,Heure de fin",
        "ID,Startzeit,Fertigstellungszeit",
        "Id,Hora de inicio,Hora de finalización",
        "ID,Entered by,Marca temporal",
    ],
)
def test_a_response_s_number_is_asked_about_and_the_later_one_counts(bench, own):
    survey = f"{own},Site,a1\n1,,14/3/2026 15:00,2,low\n2,,14/3/2026 9:00,2,high\n"
    assert (
        "establishment_id" in bench.table("establishments", sites(1, 2)).table("survey", survey).unreadable()
    )
    found = bench.table("survey", survey, 'columns = { establishment_id = "Site" }').validated()
    assert found.survey["a1"].to_dict() == {"2": "low"}


def test_a_form_with_only_a_day_gives_the_register_its_later_row(bench):
    register = "today,id,name,lon,lat,_id,_index\n2026-03-10,A,New,8,50,1,1\n2025-03-10,A,Old,8,50,2,2\n"
    assert bench.table("establishments", register).validated().register["name"].tolist() == ["New"]
