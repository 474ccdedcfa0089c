"""Each format of workbook gives what its author saw, whichever program wrote it."""

import datetime as dt
import io
import re
import zipfile

import pytest
import xlrd
import xlsxwriter
import xlwt
from odf import opendocument, table, text

from forms import as_workbook

ROWS = [
    ["id", "chemical", "quantity", "concentration_pct"],
    ["A", "chlorine", 900, None],
    ["B", "ammonia", 12_000, 25],
]
IN_KG = 'unit = "kg"'


def rewritten(content, change):
    """With each part's XML passed through a function."""
    saved = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name.endswith(".xml") else old.read(name))
    return saved.getvalue()


def as_xlsx(rows, from_1904=False):
    """A cell is a value, or a value with its number format and the text that it shows."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"date_1904": from_1904}) as book:
        sheet = book.add_worksheet()
        for row, column, value, code, _ in cells_in(rows):
            sheet.write(row, column, value, book.add_format({"num_format": code}))
    return content.getvalue()


def as_xls(rows, from_1904=False):
    book, content = xlwt.Workbook(), io.BytesIO()
    book.dates_1904 = from_1904
    sheet = book.add_sheet("Stock")
    for row, column, value, code, _ in cells_in(rows):
        if value == "#DIV/0!":
            sheet.row(row).set_cell_error(column, value)
        else:
            sheet.write(row, column, value, xlwt.easyxf(num_format_str=code))
    book.save(content)
    return content.getvalue()


def as_ods(rows, from_1904=False):
    book, content, sheet = opendocument.OpenDocumentSpreadsheet(), io.BytesIO(), table.Table(name="Stock")
    if from_1904:
        book.spreadsheet.addElement(settings := table.CalculationSettings())
        settings.addElement(table.NullDate(datevalue="1904-01-01"))
    for _, column, value, code, shown in cells_in(rows):
        if column == 0:
            sheet.addElement(row := table.TableRow())
        if isinstance(value, str):
            cell = table.TableCell(valuetype="string")
        else:
            cell = table.TableCell(valuetype="percentage" if "%" in code else "float", value=value)
        cell.addElement(text.P(text=shown))
        row.addElement(cell)
    book.spreadsheet.addElement(sheet)
    book.write(content)
    return content.getvalue()


def cells_in(rows):
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            yield row, column, *(cell if isinstance(cell, tuple) else (cell, "General", str(cell)))


EACH_FORMAT = pytest.mark.parametrize("save", [as_xlsx, as_xls, as_ods])


def stock_in(found):
    rows = found.inventory[["establishment_id", "quantity_kg", "concentration_pct"]]
    return rows.fillna(100).to_numpy().tolist()


@EACH_FORMAT
def test_numbers_mean_what_their_formats_show(bench, save):
    rows = [ROWS[0], [(7, "000", "007"), "ammonia", (1.5, '0.0" t"', "1.5 t"), (0.25, "0%", "25%")]]
    assert stock_in(bench.table("inventory", save(rows), IN_KG).typed()) == [["007", 1500, 25]]


def test_an_error_in_an_xls_is_no_blank(bench):
    found = bench.table("inventory", as_xls([ROWS[0], ["A", "ammonia", 5, "#DIV/0!"]]), IN_KG).typed()
    assert "formula that gave no value" in found.flagged[2, "concentration_pct"]


def test_an_xls_whose_formats_cannot_be_read_asks_about_a_fraction(bench, monkeypatch):
    def refuse(*_, **__):
        raise xlrd.XLRDError

    monkeypatch.setattr(xlrd, "open_workbook", refuse)
    rows = [ROWS[0], ["A", "ammonia", 5, (0.25, "0%", "25%")], ["B", "ammonia", 5, 30]]
    found = bench.table("inventory", as_xls(rows), IN_KG).typed()
    assert list(found.flagged) == [(2, "concentration_pct")]


@EACH_FORMAT
@pytest.mark.parametrize(("from_1904", "day"), [(False, dt.date(2016, 5, 10)), (True, dt.date(2020, 5, 11))])
def test_a_date_that_lost_its_format_counts_from_the_workbook_s_own_first_day(bench, save, from_1904, day):
    found = bench.table("accidents", save([["id", "date"], ["A", 42_500]], from_1904)).typed()
    assert found.tables.accidents.frame["happened_on"].dt.date.tolist() == [day]


def test_where_and_a_form_s_time_count_from_1904_too(bench):
    rows = [["id", "date"], ["A", 42_500], ["A", "2019-01-01"], ["A", "2021-01-01"]]
    bench.table("accidents", as_xlsx(rows, from_1904=True), "where = \"date > '2020-01-01'\"")
    bench.table("survey", as_xlsx([["Timestamp", "id", "a1"], [42_500.5, "A", "low"]], from_1904=True))
    tables = bench.typed().tables
    assert tables.accidents.frame["row"].tolist() == [2, 4]
    assert tables.survey.frame["surveyed_on"].dt.date.tolist() == [dt.date(2020, 5, 11)]


def test_an_archive_whose_parts_are_dated_otherwise_than_its_directory_says(bench):
    content = bytearray(as_workbook(ROWS))
    for part in zipfile.ZipFile(io.BytesIO(content)).infolist():
        # Midnight on 1 January 1980, in the part's own header.
        content[part.header_offset + 10 : part.header_offset + 14] = b"\0\0\x21\0"
    found = bench.table("inventory", bytes(content), IN_KG).typed()
    assert stock_in(found) == [["A", 900, 100], ["B", 12_000, 25]]


def with_a_prefix(xml):
    if b"<worksheet" not in xml:
        return xml
    return re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x=")


@pytest.mark.parametrize(
    "change",
    [
        with_a_prefix,
        lambda xml: re.sub(rb'(<c|<row) r="\w+"', rb"\1", xml),
        lambda xml: re.sub(rb'(<c) r="[B-D]\d"', rb"\1", xml),
        lambda xml: xml.replace(b"><", b">\n  <"),
        lambda xml: xml.replace(
            b"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml"
        ),
    ],
    ids=["a prefix", "no references", "some references", "indented", "strict"],
)
def test_the_xml_of_other_programs(bench, change):
    rows = [ROWS[0], ["A", "ammonia", 900, (0.25, "0%", "25%")], ["B", "ammonia", 5, "=5*5"]]
    found = bench.table("inventory", rewritten(as_xlsx(rows), change), IN_KG).typed()
    assert stock_in(found)[0] == ["A", 900, 25]
    assert list(found.flagged) == [(3, "concentration_pct")]


@pytest.mark.parametrize("error", ["#N/A", "#NUM!", "#SPILL!", "#CALC!"])
def test_each_error_but_not_available_is_flagged(bench, error):
    content = rewritten(
        as_workbook([*ROWS, ["C", "ammonia", 5, "#REF!"]]), lambda xml: xml.replace(b"#REF!", error.encode())
    )
    found = bench.table("inventory", content, IN_KG).typed()
    assert list(found.flagged) == ([] if error == "#N/A" else [(4, "concentration_pct")])


def test_a_last_row_of_formulas_with_no_values_does_not_vanish(bench):
    found = bench.table("inventory", as_workbook([*ROWS, ["=A2", "=B2", "=C2"]]), IN_KG).typed()
    assert "formula that gave no value" in found.flagged[4, "quantity"]


def test_a_sheet_that_understates_its_extent_is_read_whole(bench):
    content = rewritten(as_workbook(ROWS), lambda xml: xml.replace(b'ref="A1:D3"', b'ref="A1"'))
    assert len(bench.table("inventory", content, IN_KG).typed().inventory) == 2


def test_a_hidden_row_is_seen_in_a_sheet_that_is_otherwise_plain(bench):
    content = rewritten(as_workbook(ROWS), lambda xml: xml.replace(b'<row r="3"', b'<row r="3" ht="0"'))
    found = bench.table("inventory", content, f'{IN_KG}\nhidden_rows = "skip"').typed()
    assert found.inventory["row"].tolist() == [2]
