"""Numbers that are no amounts, rows that must not be added, and inventories with several chemicals a row."""

import datetime as dt

import pandas as pd
import pytest

from forms import as_workbook
from hazscreen.transforms.study.limits import LIMITS
from studies import LENIENT, sites

LB = 0.45359237


def kg(rows):
    return [
        (site, name.lower(), round(mass, 1))
        for site, name, mass in rows[["establishment_id", "chemical", "quantity_kg"]].to_numpy()
    ]


def stocked(bench, content, keys=""):
    return bench.table("inventory", content, keys).typed()


@pytest.fixture
def two(bench):
    return bench.table("establishments", sites("A", "B"))


TIER_2 = "id,chemical,MaxAmount,MaxAmountCode\nA,chlorine,,10\nA,ammonia,0,06\nB,propane,30000,07\n"


@pytest.mark.parametrize("column", ["MaxAmount", "MaxAmountCode"])
def test_tier_2_codes_are_the_ranges_of_40_cfr_370_43_and_an_exact_amount_wins(two, column):
    found = two.table("inventory", TIER_2, f'unit = "lb"\ncolumns = {{ quantity = "{column}" }}').typed()
    assert (found.inventory["quantity_kg"] / LB).tolist() == pytest.approx([499_999, 24_999, 30_000])
    assert {"100000-499999 lb", "10000-24999 lb"} <= set(found.issues["value"])


@pytest.mark.parametrize(
    ("header", "cells"),
    [("Amount code", (4, 12)), ("Quantity", ("04", "12")), ("MAX_AMOUNT_OF_CHEM", (4, 12))],
)
def test_codes_of_no_known_scheme_are_asked_about_and_each_answer_works(two, header, cells):
    book = as_workbook([["id", "chemical", header], ["A", "chlorine", cells[0]], ["B", "ammonia", cells[1]]])

    def answered(keys):
        return two.table(
            "inventory", book, f'unit = "lb"\ncolumns = {{ quantity = "{header}" }}\n{keys}', "i.xlsx"
        )

    assert "seem to be codes of ranges" in answered("").unreadable()
    for keys, pounds in (
        ('range_codes = "tier2"', [4999, 9_999_999]),
        ('range_codes = { 04 = "10-20", 12 = "> 50" }', [20, 50]),
        ('range_codes = "none"', [4, 12]),
    ):
        assert (answered(keys).typed().inventory["quantity_kg"] / LB).tolist() == pytest.approx(pounds)


def test_a_code_that_is_not_in_the_scheme_is_set_aside(two):
    found = two.table("inventory", "id,chemical,Max Amount Code\nA,chlorine,14\nB,ammonia,13\n").validated(
        LENIENT
    )
    assert kg(found.held) == [("B", "ammonia", 4535923.7)]
    assert '"14" is not one of the range codes' in found.said and "no upper end" in found.said


YEARS = (
    "id,{},chemical,quantity_kg\nA,{a},chlorine,900\nA,{b},chlorine,800\nA,{a},ammonia,70\nB,{a},propane,60\n"
)


@pytest.mark.parametrize(
    ("header", "a", "b"),
    [("Report Year", 2023, 2024), ("Year", "FY2023", "FY2024"), ("Report date", "1/3/2023", "2024-03-01")],
)
def test_only_a_site_s_latest_filing_counts(two, header, a, b):
    table = YEARS.format(header, a=a, b=b)
    found = two.table("inventory", table).typed()
    assert kg(found.inventory) == [("A", "chlorine", 800), ("B", "propane", 60)]
    assert found.issues.query("establishment_id == 'B'")["message"].str.contains("nothing for 2024").any()
    assert len(two.table("inventory", table, 'columns = { report_year = "" }').typed().inventory) == 4


def test_the_year_of_a_tank_drops_nothing_and_another_period_is_named(two):
    found = two.stock("A,chlorine,1,t,1998", "A,ammonia,2,t,2010", columns=",Year").typed()
    assert len(found.inventory) == 2 and "all were used" in found.said
    found = two.stock("A,chlorine,1,t,Jan", "A,chlorine,2,t,Feb", columns=",Month").typed()
    assert found.issues.query("topic == 'report years'")["row"].tolist() == [2, 3]


PLACES = (
    "id,chemical,{},store,indoors\nA,chlorine,900,North,yes\nA,chlorine,900,South,no\nB,ammonia,50,Yard,no\n"
)


@pytest.mark.parametrize(
    ("header", "keys", "rows", "warned"),
    [
        ("Site total (kg)", "", 2, True),
        ("Max daily amount (kg)", "", 2, True),
        ("Site total (kg)", "repeated_totals = false", 3, False),
        ("Held (kg)", "", 3, True),
        ("Held (kg)", "repeated_totals = true", 2, False),
    ],
)
def test_a_total_on_each_place_of_storage_counts_once(two, header, keys, rows, warned):
    found = two.table(
        "inventory", PLACES.format(header), f'columns = {{ quantity = "{header}" }}\n{keys}'
    ).typed()
    assert len(found.inventory) == rows
    assert ("repeated totals" in set(found.issues.query("severity == 'warning'")["topic"])) == warned
    # It is not all indoors.
    assert pd.isna(found.inventory["in_building"].iloc[0]) == (rows == 2)


def test_tanks_that_differ_anywhere_all_add(two):
    found = two.stock("A,chlorine,9,t", "A,chlorine,9,t", "B,ammonia,5,t", "B,ammonia,6,t").validated()
    assert (len(found.held), found.said) == (4, "")


def test_one_total_beside_different_chemicals_is_not_given_to_each(two):
    table = "id,chemical,Site total (t)\nA,chlorine,9\nA,ammonia,9\nB,propane,5\n"
    found = two.table("inventory", table, 'columns = { quantity = "Site total (t)" }').validated(LENIENT)
    assert kg(found.held) == [("B", "propane", 5000)] and "so it is their total" in found.said


def test_a_count_beside_a_size_and_one_unit(two):
    table = "id,chemical,Quantity,Container size,Unit\nA,chlorine,12,2000,lb\nB,ammonia,{},150,lb\n"
    assert kg(two.table("inventory", table.format(40)).validated().held) == [
        ("A", "chlorine", 10886.2),
        ("B", "ammonia", 2721.6),
    ]
    assert 'containers = "Quantity"' in two.table("inventory", table.format(400)).validated(LENIENT).said
    found = two.table("inventory", table.format(400), 'columns = { containers = "Quantity" }').validated()
    assert kg(found.held)[1] == ("B", "ammonia", 27215.5)


WIDE = [("A", "chlorine", 2000), ("A", "propane", 500), ("B", "ammonia", 12_000)]


@pytest.mark.parametrize(
    ("table", "keys"),
    [
        ("Site ID,Chlorine (kg),Ammonia (t),Propane (kg)\nA,2000,,500\nB,0,12,-\nTotal,2000,12,500\n", ""),
        (
            "No,id,Name,chlorine,ammonia,propane,Total\n1,A,x,2000,,500,2500\n2,B,y,,12000,,12000\n",
            'unit = "kg"',
        ),
        ("id,Chlorine,Ammonia,Propane\n,kg,t,kg\nA,2000,,500\nB,,12,\n", ""),
        ("id,Most held (t),,\n,Chlorine,Ammonia,Propane\nA,2,,0.5\nB,,12,\n", ""),
        (
            "id,Chemical 1,Quantity 1 (kg),Chemical 2,Quantity 2 (t)\n"
            "A,chlorine,2000,propane,0.5\nB,ammonia,12000,,\n",
            "",
        ),
        (
            "id,Chemical,Quantity,Unit,Chemical,Quantity,Unit\n"
            "A,chlorine,2,t,propane,500,kg\nB,,,,ammonia,12,t\n",
            "",
        ),
        (
            "Timestamp,Site ID,Held (kg) [Chlorine],Held (kg) [Ammonia],Held (kg) [Propane]\n"
            "2026-03-01 15:00,A,2000,,500\n2026-03-01 09:00,A,7,7,7\n2026-03-02 09:00,B,,12000,\n",
            "",
        ),
        (
            "id,Year,Chlorine (kg),Ammonia (kg),Propane (kg)\n"
            "A,2023,1,1,\nA,2024,2000,,500\nB,2024,,12000,\n",
            "",
        ),
    ],
    ids=[
        "units",
        "study's unit",
        "row of units",
        "heading",
        "numbered",
        "repeated",
        "form",
        "years",
    ],
)
def test_several_chemicals_in_a_row(two, table, keys):
    assert kg(stocked(two, table, keys).inventory) == WIDE


def test_a_chemical_s_column_may_be_headed_by_its_cas_number(two):
    table = "id,chlorine_kg,ammonia_kg,74-98-6 kg\nA,2000,,500\nB,,12000,\n"
    assert kg(two.table("inventory", table).validated().held) == WIDE


def test_a_wide_inventory_names_its_own_cells(two):
    table = "id,Chlorine (kg),Thinner X9 (kg),Staff\nA,lots,40,12\nB,900,,3\n"
    found = two.table("inventory", table).validated(LENIENT)
    assert kg(found.held) == [("A", "thinner x9", 40), ("B", "chlorine", 900)]
    assert found.issues.query("severity == 'error'")[["row", "column"]].to_numpy().tolist() == [
        [2, "Chlorine (kg)"]
    ]
    assert "Staff" in set(found.issues.query("severity == 'warning'")["column"])


def test_the_limit_on_rows_holds_for_a_wide_inventory(two, monkeypatch):
    monkeypatch.setitem(LIMITS, "rows", 4)
    table = "id,Chlorine (kg),Ammonia (kg),Propane (kg)\nA,10,20,30\nB,40,50,60\n"
    assert "it has 6 rows" in two.table("inventory", table).unreadable()


ROWS = [
    ["id", "chemical", "quantity_kg", "Status", "Checked on", "Cost", "Code"],
    ["A", "chlorine", 900, "open", "25/01/2026", "1,500.5", "007"],
    ["A", "ammonia", 80, "closed", "03/02/2026", "200", "7"],
    ["B", "propane", 7000, None, "01/12/2025", "n/a", "8"],
]


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("quantity > 100", "chlorine propane"),
        ("Status IS NOT 'closed'", "chlorine propane"),
        ('status = "open"', "chlorine"),
        ("\"Checked on\" >= '2026-01-01'", "chlorine ammonia"),
        ("Cost > 1000", "chlorine"),
        ("Code = '007'", "chlorine"),
        ("lower([chemical]) LIKE '%a' OR id IN ('B')", "ammonia propane"),
    ],
)
def test_where_compares_numbers_and_dates_as_such(two, where, kept):
    found = two.table("inventory", as_workbook(ROWS), f"where = ''' {where} '''", "i.xlsx").typed()
    assert found.inventory["chemical"].tolist() == kept.split()


@pytest.mark.parametrize(
    ("where", "words"),
    [
        ("\"Statos\" != 'closed'", 'Did you mean "Status"'),
        ("Status = open", "single quotes"),
        ("quantity > 1e9", "keeps no row"),
        ("1); DROP TABLE t; --", "cannot be applied"),
        (
            "(WITH RECURSIVE n(x) AS (SELECT 1 UNION ALL SELECT x FROM n) SELECT count(*) FROM n)",
            "cannot be applied",
        ),
    ],
)
def test_a_wrong_where_is_refused(two, where, words):
    assert (
        words in two.table("inventory", as_workbook(ROWS), f"where = ''' {where} '''", "i.xlsx").unreadable()
    )


def test_a_row_that_where_cannot_tell_of_is_named(two):
    found = two.table("inventory", as_workbook(ROWS), "where = \"Status != 'closed'\"", "i.xlsx").typed()
    assert found.issues.query("topic == 'rows left out' and severity == 'warning'")["row"].tolist() == [4]


def test_an_id_that_is_given_once_outlives_its_row(two):
    table = "id,chemical,quantity_kg\nA,chlorine,5\n,ammonia,6\nB,propane,1\n,benzene,7\n"
    found = two.table("inventory", table, 'where = "quantity > 1"').typed()
    assert found.inventory["establishment_id"].tolist() == ["A", "A", "B"]


def test_the_rows_of_a_site_that_is_left_out_go_with_it(two):
    two.table("establishments", sites("A", "B"), "where = \"establishment_id = 'A'\"").stock(
        "A,chlorine,1,t", "B,ammonia,1,t"
    )
    two.table(
        "accidents", "id,date\nB,2020-01-01\nA,2021-01-01\nA,2001-01-01\n", "where = \"date > '2010-01-01'\""
    )
    two.table("scenarios", "scenario_id,id,frequency\nS,B,0.01\n").table(
        "consequences", "scenario_id,criterion,esi\nS,7.5,5\n"
    )
    found = two.validated()
    assert (list(found.register.index), "error" in set(found.issues["severity"])) == (["A"], False)
    assert found.inputs.accidents["happened_on"].dt.date.tolist() == [dt.date(2021, 1, 1)]


def test_one_flat_export_is_the_register_and_the_inventory(bench):
    table = (
        "Facility ID,Name,lon,lat,Report Year,chemical,quantity_kg,Days on site\n"
        "A,Old name,106.7,10.8,2023,chlorine,5,10\n"
        "A,Works,106.7,10.8,2024,chlorine,6,20\nA,Works,106.7,10.8,2024,ammonia,7,30\n"
    )
    bench.table("establishments", table).sections["inventory"] = "[inventory]"
    found = bench.validated()
    assert (found.register["name"].tolist(), kg(found.held)) == (
        ["Works"],
        [("A", "chlorine", 6), ("A", "ammonia", 7)],
    )


def test_tri_codes_are_asked_about_even_under_tier_2_s_header(two):
    table = "id,TRIFID,chemical,Maximum Amount Code\nA,77001X,chlorine,04\n"
    assert "give your own" in two.table("inventory", table).unreadable()
    found = stocked(two, table, 'range_codes = { 04 = "10000-99999 lb" }')
    assert kg(found.inventory) == [("A", "chlorine", round(99_999 * LB, 1))]


def test_a_few_pounds_of_everything_are_doubted_and_either_answer_works(two):
    rows = zip(("chlorine", "ammonia", "propane", "toluene", "benzene"), (4, 6, 10, 3, 7), strict=True)
    table = "id,chemical,quantity\n" + "".join(f"A,{name},{code}\n" for name, code in rows)
    assert "may be codes of ranges" in stocked(two, table, 'unit = "lb"').said
    assert "codes" not in stocked(two, table, 'unit = "lb"\nrange_codes = "none"').said
    found = stocked(two, table, 'unit = "lb"\nrange_codes = "tier2"')
    assert found.inventory["quantity_kg"][0] / LB == pytest.approx(4_999)


@pytest.mark.parametrize("header", ["Quantity band", "Mengenklasse", "Code quantité", "Qty code (1-13)"])
def test_small_whole_numbers_under_a_class_are_no_amounts(two, header):
    keys = f'unit = "lb"\ncolumns = {{ quantity = "{header}" }}'
    assert (
        "codes of ranges"
        in two.table("inventory", f"id,chemical,{header}\nA,chlorine,4\n", keys).unreadable()
    )


@pytest.mark.parametrize(
    ("header", "years"),
    [
        ("Année", (2022, 2023)),
        ("1. YEAR", (2022, 2023)),
        ("REPORTYR", (22, 23)),
        ("Fiscal year", ("FY22", "FY23")),
    ],
)
def test_years_under_other_headers_do_not_add_up(two, header, years):
    table = f"id,chemical,{header},quantity (kg)\nA,chlorine,{years[1]},300\nA,chlorine,{years[0]},100\n"
    assert kg(stocked(two, table).inventory) == [("A", "chlorine", 300)]
    assert len(stocked(two, table, 'columns = { report_year = "" }').inventory) == 2


@pytest.mark.parametrize(
    "table",
    [
        "id,chemical,Revision,quantity (kg)\nA,chlorine,0,100\nA,chlorine,1,300\n",
        "id,chemical,today,quantity (kg),_id,_index\nA,chlorine,2025-01-01,100,1,1\n"
        "A,chlorine,2026-01-01,300,2,2\n",
        "id,Chlorine (kg),Chlorine (lb)\nA,1000,2205\n",
    ],
)
def test_what_may_be_one_stock_twice_is_named(two, table):
    assert "were added" in stocked(two, table).said


def test_a_site_s_total_is_doubted_though_another_site_s_rows_differ(two):
    table = "id,chemical,Facility total (kg)\nA,chlorine,9\nA,chlorine,9\nB,ammonia,5\nB,ammonia,6\n"
    assert "repeated_totals" in stocked(two, table, 'columns = { quantity = "Facility total (kg)" }').said


@pytest.mark.parametrize(
    "label",
    [
        "Sous-total,",
        "Summe,",
        "Total A,",
        "Site total,",
        "Chlorine Total,",
        "chlorine,Total",
        "chlorine,All tanks",
    ],
)
def test_a_labelled_sum_of_the_rows_above_is_no_stock(two, label):
    table = "id,chemical,Tank,quantity (kg)\nB,ammonia,T1,5\nA,chlorine,T1,100\nA,chlorine,T2,200\n"
    table += f"A,{label},300\n"
    assert stocked(two, table).inventory["quantity_kg"].tolist() == [5, 100, 200]


@pytest.mark.parametrize("label", ["Total Azolla 46,T3,300", "chlorine,All others,250"])
def test_a_row_that_only_looks_like_a_sum_stays(two, label):
    table = f"id,chemical,Tank,quantity (kg)\nA,chlorine,T1,100\nA,chlorine,T2,200\nA,{label}\n"
    assert len(stocked(two, table).inventory) == 3


@pytest.mark.parametrize(
    ("row", "count"),
    [("Gesamt,,16.3,100.3", 2), ("Average,,8.15,50.15", 2), ("TOTAL,Total Petrochemicals,8.3,50", 3)],
)
def test_a_register_s_sum_in_other_words_and_a_firm_called_total(bench, row, count):
    register = f"id,name,lon,lat\nA,North,8.1,50.1\nB,South,8.2,50.2\n{row}\n"
    assert len(bench.table("establishments", register).typed().register) == count


def test_of_a_chemical_s_columns_the_most_held_counts(two):
    table = "id,Chlorine max (kg),Chlorine avg (kg),Annual production (t),Ammonia (kg)\nA,2000,900,50000,5\n"
    found = stocked(two, table)
    assert kg(found.inventory) == [("A", "chlorine", 2000), ("A", "ammonia", 5)]
    assert found.said.count("not the most held") == 2


def test_ticks_in_a_column_for_each_chemical_are_doubted(two):
    assert "ticks" in stocked(two, "id,Chlorine,Ammonia\nA,1,0\nB,1,1\n", 'unit = "kg"').said
