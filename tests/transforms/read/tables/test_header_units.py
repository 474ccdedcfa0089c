"""A unit or a hemisphere in a header is converted or refused. Factors: NIST SP 811, appendix B."""

import pytest

from hazscreen.expectations.inputs import INPUTS
from hazscreen.transforms.read.tables.header_units import unit_of
from hazscreen.transforms.read.units import conversion
from studies import HOME, LENIENT, square, stream


@pytest.mark.parametrize(
    ("header", "unit", "given", "expected"),
    [
        ("Storage temperature (°F)", "°C", 77, 25),
        ("temp_f", "°C", 212, 100),
        ("Temperature, deg F", "°C", 32, 0),
        ("Temperature [K]", "°C", 300, 26.85),
        ("Temperature (degrees Celsius)", "°C", 4, 4),
        ("Dike area (sq ft)", "m²", 900, 83.61274),
        ("DikeAreaSqFt", "m²", 900, 83.61274),
        ("Bund (ft²)", "m²", 1, 0.09290304),
        ("Bund area (1000 m2)", "m²", 2, 2000),
        ("Reserve, acres", "km²", 100, 0.4046856),
        ("Site area (km2)", "ha", 1, 100),
        ("Density (people per sq mi)", "per km²", 2589.988, 1000),
        ("Mật độ (người/ha)", "per km²", 5, 500),
        ("Assets ($/sq ft)", "US$/m²", 1, 10.76391),
        ("LC50, 4 h (mg/L)", "mg/m³", 2, 2000),
        ("Standard (µg/L)", "mg/L", 10, 0.01),
        ("Standard (ug L-1)", "mg/L", 10, 0.01),
        ("Heat (Btu/lb)", "kJ/kg", 1, 2.326),
        ("Heat MJ/kg", "kJ/kg", 46, 46_000),
        ("Vapour pressure at 20 °C (mmHg)", "kPa", 760, 101.325),
        ("VP (psia)", "kPa", 1, 6.894757),
        ("Density (g/cm³)", "kg/m³", 0.87, 870),
        ("Density lb/ft3", "kg/m³", 1, 16.01846),
        ("Specific gravity", "kg/m³", 1.2, 1200),
        ("Threshold (tonnes)", "kg", 50, 50_000),
        ("Ngưỡng (tấn)", "kg", 5, 5000),
        ("Concentration (ppm)", "%", 500, 0.05),
        ("Concentration (‰)", "%", 5, 0.5),
        ("Mass fraction", "%", 0.25, 25),
        ("Concentration (g/L)", "%", 50, 5),
        ("Frequency (per 1000 years)", "per year", 2, 0.002),
        ("Frequency (/month)", "per year", 1, 12),
        ("Duration (min)", "h", 90, 1.5),
        ("Recovery (months)", "years", 18, 1.5),
        ("Distance (miles)", "km", 1, 1.609344),
        ("Probability (%)", "fraction", 5, 0.05),
        ("Flow_cfs", "m³/s", 100, 2.831685),
        ("Slope (m/km)", "m/m", 2, 0.002),
    ],
)
def test_a_unit_is_converted(header, unit, given, expected):
    assert conversion(header, unit).of(given) == pytest.approx(expected, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("LC50 (ppm)", "mg/m³"),
        ("Released (kg/year)", "kg"),
        ("Released (gallons)", "kg"),
        ("Threshold (tons)", "kg"),
        ("Bund (m3)", "m²"),
        ("Dike area ft", "m²"),
        ("Heat (kJ/mol)", "kJ/kg"),
        ("Concentration (mol/L)", "%"),
        ("Assets (EUR/m2)", "US$/m²"),
        ("Return period (years)", "per year"),
        ("Pressure (psig)", "kPa"),
    ],
)
def test_a_unit_that_cannot_be_converted_is_named(header, unit):
    with pytest.raises(ValueError, match=r"\w"):
        conversion(header, unit)


def test_our_own_headers_are_in_their_declared_units():
    measured = [column for table in INPUTS for column in table if unit_of(column)]
    assert len(measured) > 25
    for column in measured:
        for header in filter(None, (column.name, *column.synonyms.split(";"))):
            found = conversion(header, unit_of(column))
            assert found is None or found == (1, 0, False), header


STOCK = "id,chemical,Maximum Quantity (lbs),{},{}\nA,acrylonitrile,100000,77,900\n"


@pytest.mark.parametrize(
    ("headers", "keys"),
    [
        (("Storage temperature (°F)", "Dike area (sq ft)"), ""),
        (("T (°F)", "Berm_sqft"), 'columns = { temperature_c = "T (°F)", bund_area_m2 = "Berm_sqft" }'),
    ],
)
def test_matched_or_mapped_a_column_gives_its_values_in_our_units(bench, headers, keys):
    rows = bench.table("inventory", STOCK.format(*headers), keys).typed().inventory
    found = rows.loc[0, ["quantity_kg", "temperature_c", "bund_area_m2"]]
    assert found.tolist() == pytest.approx([45359.237, 25, 83.612736])


@pytest.mark.parametrize(
    "table",
    [
        "id,chemical,quantity,Temperature,Dike\n,,kg,°F,sq ft\nA,benzene,5,77,900\n",
        "id,chemical,quantity_kg,Temperature,Dike\nA,benzene,5,77 °F,900 sq ft\n",
        "id,chemical,quantity_kg,Temperature,Temp unit,Dike,Dike units\nA,benzene,5,77,F,900,ft2\n",
    ],
    ids=["second row", "in the cell", "column of units"],
)
def test_a_unit_elsewhere_is_heeded(bench, table):
    rows = (
        bench.table("inventory", table, 'columns = { temperature_c = "Temperature", bund_area_m2 = "Dike" }')
        .typed()
        .inventory
    )
    assert rows[["temperature_c", "bund_area_m2"]].iloc[0].tolist() == pytest.approx([25, 83.612736])


def test_a_cell_s_own_unit_is_not_converted_twice(bench):
    rows = (
        bench.stock("A,benzene,5,t,50 m²", "A,toluene,5,t,100", columns=",Dike area (sq ft)")
        .typed()
        .inventory
    )
    assert rows["bund_area_m2"].tolist() == pytest.approx([50, 9.290304])


@pytest.mark.parametrize(
    ("header", "name", "words"),
    [
        ("LC50 (ppm)", "lc50_mg_m3", '"ppm", which cannot be turned into mg/m³'),
        ("Temperature Code", "temperature_c", "these are codes"),
    ],
)
def test_a_mapped_column_that_cannot_be_read_is_refused_with_a_remedy_that_works(bench, header, name, words):
    table = f"id,chemical,quantity_kg,{header}\nA,benzene,5,4\n"
    refusal = bench.table("inventory", table, f'columns = {{ {name} = "{header}" }}').unreadable()
    assert f'column "{header}"' in refusal and words in refusal and f'{name} = ""' in refusal
    assert bench.table("inventory", table, f'columns = {{ {name} = "" }}').typed().inventory[
        "quantity_kg"
    ].tolist() == [5]


def test_what_we_suggest_names_its_unit_and_is_never_a_code(bench):
    said = (
        bench.stock("A,benzene,5,t,77,4,x", columns=",Temperature,Temperature Code,Container type")
        .typed()
        .said
    )
    assert said.count("Did you mean") == 1 and '"temperature_c"? That is in °C' in said


def test_a_strange_unit_and_a_share_of_the_volume_get_a_warning(bench):
    table = "id,chemical,quantity_kg,Dike (rai),Concentration (g/L)\nA,sodium cyanide,1000,2,50\n"
    found = bench.table("inventory", table, 'columns = { bund_area_m2 = "Dike (rai)" }').validated()
    assert found.held["substance_kg"].tolist() == [50]
    assert '"rai" is no unit' in found.said and "share of the volume" in found.said


@pytest.mark.parametrize("header", ["Pounds on site", "MaxAmountLbs", "Held (lb, at most)"])
def test_a_quantity_s_unit_is_found_anywhere_in_its_header(bench, header):
    table, keys = f'id,chemical,"{header}"\nA,benzene,1000\n', f'columns = {{ quantity = "{header}" }}\n'
    assert bench.table("inventory", table, keys).typed().inventory["quantity_kg"].tolist() == [453.59237]
    assert "the file says lb" in bench.table("inventory", table, keys + 'unit = "kg"').unreadable()


@pytest.mark.parametrize(
    ("header", "doubted"), [("Annual usage (kg)", True), ("Annual maximum on site (kg)", False)]
)
def test_a_year_s_use_is_doubted_as_a_stock(bench, header, doubted):
    found = bench.table(
        "inventory", f"id,chemical,{header}\nA,benzene,10\n", f'columns = {{ quantity = "{header}" }}'
    ).typed()
    assert ("was read as the stock" in found.said) == doubted


@pytest.mark.parametrize("header", ["Held (oz)", "Held (t/year)", "Held (kt)", "Held (thousands)"])
def test_the_study_s_unit_does_not_hide_a_quantity_s_own(bench, header):
    keys = f'columns = {{ quantity = "{header}" }}\nunit = "t"'
    assert (
        f'column "{header}"'
        in bench.table("inventory", f"id,chemical,{header}\nA,benzene,10\n", keys).unreadable()
    )


@pytest.mark.parametrize(
    ("header", "row", "keys", "place"),
    [
        ("Latitude (N),Longitude (W)", "29.75,95.2", "", (-95.2, 29.75)),
        ("Lat S,Long W", "23.5,46.6", "", (-46.6, -23.5)),
        ("South latitude,East longitude", "33.9,151.2", "", (151.2, -33.9)),
        ("LAT_N,LON_W", "29.75,-95.2", "", (-95.2, 29.75)),
        (
            "a (°N),b (°W)",
            "29°45',95°12'",
            'columns = { latitude = "a (°N)", longitude = "b (°W)" }',
            (-95.2, 29.75),
        ),
        ("Latitude (S negative),Longitude (W negative)", "48.5,2.3", "", (2.3, 48.5)),
        ("Latitude (N/S),Longitude (E/W)", "48.5,2.3", "", (2.3, 48.5)),
        ("Latitude (d m s),Longitude (d m s)", "48 30 0,2 18 0", "", (2.3, 48.5)),
        ("Latitude,N/S,Longitude,E/W", "23.5,S,46.6,W", "", (-46.6, -23.5)),
        ("Latitude (radians),Longitude (radians)", "0.5,1.0", "", (57.29578, 28.64789)),
        ("Easting (km),Northing (km)", "500,0.0001", "crs = 32648", (105, 0)),
    ],
)
def test_a_hemisphere_or_a_unit_of_coordinates(bench, header, row, keys, place):
    site = bench.table("establishments", f"id,{header}\nA,{row}\n", keys).located().register
    assert site.loc["A", ["longitude", "latitude"]].tolist() == pytest.approx(place, abs=1e-5)


def test_a_cell_that_contradicts_its_hemisphere_is_set_aside(bench):
    found = bench.table("establishments", "id,lat,Longitude (W)\nA,29,95.2 E\nB,29,95.2\n").validated(LENIENT)
    assert found.register["fault"].notna().to_dict() == {"A": True, "B": False}


def test_a_register_s_column_that_is_now_converted_is_still_carried(bench):
    register = f"id,lon,lat,Population density (per sq mi)\nA,{HOME[0]},{HOME[1]},2589.988\n"
    found = bench.table("establishments", register).stock("A,chlorine,1,t").validated()
    assert found.register["population_density_per_km2"].tolist() == pytest.approx([1000])
    assert found.inputs.carried.to_dict("list") == {"Population density (per sq mi)": ["2589.988"]}


def test_the_units_of_a_layer_s_columns(bench):
    bench.layer(
        "water",
        [stream(0)],
        'flow_m3_s = "Q_cfs"\nwidth_m = "Width (ft)"',
        Q_cfs=[100],
        **{"Width (ft)": [50]},
    )
    bench.layer("population", [square(500)], 'count_column = "Pop (thousands)"', **{"Pop (thousands)": [1.5]})
    water, people = (layer.features.iloc[0] for layer in bench.typed().layers)
    assert [water["flow_m3_s"], water["width_m"], people["count"]] == pytest.approx([2.831685, 15.24, 1500])
    bench.layer("population", [square(500, 3000)], 'count_column = "pop_per_km2"', pop_per_km2=[9])
    assert "cannot be turned into a number of people" in bench.unreadable()


@pytest.mark.parametrize(
    ("columns", "cells", "stated"),
    [
        (",City,State", "Erie,Pennsylvania", False),
        (",State", "TX", False),
        (",State,Physical state", "TX,solid", True),
    ],
)
def test_the_state_of_an_address_is_no_physical_state(bench, columns, cells, stated):
    found = bench.stock(f"A,sodium cyanide,2000,lb,{cells}", columns=columns).validated()
    assert found.held["quantity_kg"].tolist() == [907.18474]
    assert set(found.issues["severity"]) == {"info"}
    assert found.held["state_source"].str.startswith("surveyed").tolist() == [stated]


def test_any_header_can_be_switched_off(bench):
    table = "id,chemical,Quantity,Weight sold,unit,State\nA,chlorine,5,9,t,TX\nA,ammonia,2,9,t,gas\n"
    assert "could each be" in bench.table("inventory", table).unreadable()
    found = bench.table("inventory", table, 'columns = { state = "", "Weight sold" = "" }').validated()
    assert (found.held["quantity_kg"].tolist(), found.said) == ([5000, 2000], "")
