"""Rows that are hidden or struck through, and rows of totals."""

import io

import pandas as pd
import pytest
import xlsxwriter
import xlwt
from odf import opendocument, style, table, text
from openpyxl.styles import Font

from forms import as_text, as_workbook
from studies import LENIENT, sites

ROWS = [
    ["id", "chemical", "quantity", "unit"],
    ["A", "chlorine", 40_000, "kg"],
    ["A", "benzene", 500, "kg"],
    ["A", "ammonia", 90_000, "kg"],
    ["A", "propane", 900, "kg"],
]
STRUCK, HIDDEN = 2, 4


def xlsx():
    def mark(sheet):
        sheet.row_dimensions[HIDDEN].hidden = True
        for cell in sheet[STRUCK]:
            cell.font = Font(strike=True)
        sheet["B3"].font = Font(strike=False, bold=True)

    return as_workbook(ROWS, change=mark)


def xls():
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Stock")
    for number, row in enumerate(ROWS):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell, xlwt.easyxf("font: struck_out on" * (number + 1 == STRUCK)))
    sheet.row(HIDDEN - 1).hidden = True
    book.save(content)
    return content.getvalue()


def ods():
    book, content, sheet = opendocument.OpenDocumentSpreadsheet(), io.BytesIO(), table.Table(name="Stock")
    struck = style.Style(name="gone", family="table-cell")
    struck.addElement(style.TextProperties(textlinethroughstyle="solid"))
    book.automaticstyles.addElement(struck)
    for number, cells in enumerate(ROWS, start=1):
        row = table.TableRow(visibility="filter" if number == HIDDEN else "visible")
        for value in cells:
            cell = table.TableCell(valuetype="string", **({"stylename": struck} if number == STRUCK else {}))
            cell.addElement(text.P(text=str(value)))
            row.addElement(cell)
        sheet.addElement(row)
    sheet.addElement(table.TableRow(visibility="collapse", numberrowsrepeated=1_000_000))
    book.spreadsheet.addElement(sheet)
    book.write(content)
    return content.getvalue()


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_marked_rows_are_named_and_can_be_left_out(bench, save):
    def read(keys):
        found = bench.table("inventory", save(), keys, f"stock.{save.__name__}").typed()
        warned = found.issues.query("severity == 'warning'")
        return found.inventory["row"].tolist(), warned["row"].tolist()

    assert read("") == ([2, 3, 4, 5], [STRUCK, HIDDEN])
    assert read('hidden_rows = "skip"\nstruck_rows = "skip"') == ([3, 5], [])
    assert read('hidden_rows = "read"\nstruck_rows = "skip"') == ([3, 4, 5], [])


def test_an_old_figure_that_is_struck_in_its_cell_is_named(bench):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(ROWS[:3]):
            sheet.write_row(number, 0, row)
        sheet.write_rich_string("C2", book.add_format({"font_strikeout": True}), "500", " 900")
    found = bench.table("inventory", content.getvalue(), file="stock.xlsx").validated()
    assert found.issues.query("topic == 'hidden or struck through'")[
        ["row", "column"]
    ].to_numpy().tolist() == [[2, "quantity"]]
    found = bench.table("inventory", content.getvalue(), 'struck_rows = "skip"', "stock.xlsx").validated(
        LENIENT
    )
    assert found.held["inventory_row"].tolist() == [3]


def test_a_struck_site_takes_its_stock_with_it(bench):
    def strike(sheet):
        sheet["A3"].font = Font(strike=True)

    register = as_workbook([row.split(",") for row in sites("A", "B").split()], change=strike)
    found = (
        bench.table("establishments", register, 'struck_rows = "skip"', "r.xlsx")
        .stock("B,chlorine,1,t")
        .validated()
    )
    assert (list(found.register.index), "error" in set(found.issues["severity"])) == (["A"], False)


REGISTER = [
    ["id", "name", "longitude", "latitude", "staff"],
    [1, "North Works", 8.10, 10.75, 40],
    [2, "Total", 8.12, 10.77, 12],
    [4, "Total Petrochemicals", 8.08, 10.81, 9],
]


@pytest.mark.parametrize(
    "total",
    [
        ["Total", None, 24.3, 32.33, 61],
        ["TOTAL:", 3, 8.1, 10.777, 61],
        ["Tổng cộng (3 cơ sở)", None, None, None, 61],
        [None, "Grand total", 24.3, 32.33, 61],
        [7, "Total", 24.3, 32.33, 61],
        ["Count", 3, None, None, None],
        ["District 1 total", None, None, None, 61],
        [None, None, 24.3, 32.33, 61],
    ],
    ids=str,
)
def test_a_total_is_never_an_establishment_and_a_firm_of_that_name_is_one(bench, total):
    found = bench.table("establishments", as_text([*REGISTER, total])).typed()
    assert sorted(found.register.index) == ["1", "2", "4"]
    assert found.issues.query("message.str.contains('a total')")["row"].tolist() == [5]


def test_subtotals_and_their_total(bench):
    rows = [
        *REGISTER[:3],
        ["North total", None, 16.22, 21.52, 52],
        REGISTER[3],
        ["Total all", None, 24.3, 32.33, 61],
    ]
    assert sorted(bench.table("establishments", as_text(rows)).typed().register.index) == ["1", "2", "4"]


def test_a_total_in_parquet(bench):
    frame = pd.DataFrame([*REGISTER[1:], ["Total", None, 24.3, 32.33, 61]], columns=REGISTER[0]).astype(
        {"id": str}
    )
    assert len(bench.table("establishments", frame.to_parquet(), file="r.parquet").typed().register) == 3
