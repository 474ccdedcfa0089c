"""Damaged and oversized files get a plain message."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest
import shapely
import xlwt
from msoffcrypto.format.ooxml import OOXMLFile

from forms import INVENTORY, as_text, as_workbook, assert_same_scores, clean_study
from hazscreen.flows import InputRefusedError
from hazscreen.transforms.read.tables.table_files import open_sheets
from hazscreen.transforms.study import limits
from hazscreen.transforms.study.issues import IssueLog
from studies import square

WORKBOOK = as_workbook(INVENTORY)


def written(save):
    content = io.BytesIO()
    save(content)
    return content.getvalue()


def rezipped(content, change):
    def save(file):
        with (
            zipfile.ZipFile(io.BytesIO(content)) as old,
            zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new,
        ):
            for name in old.namelist():
                new.writestr(name, change(name, old.read(name)))

    return written(save)


def as_xls(rows, stray=None):
    book = xlwt.Workbook()
    sheet = book.add_sheet("stock")
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell)
    if stray:
        sheet.write(*stray, "x")
    return written(book.save)


FRAME = pd.DataFrame(INVENTORY[1:], columns=INVENTORY[0])
ODS = written(lambda file: FRAME.to_excel(file, engine="odf", index=False))
FILES = {"xlsx": WORKBOOK, "xls": as_xls(INVENTORY), "ods": ODS, "parquet": FRAME.to_parquet()}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (WORKBOOK[:2000], "cut short or damaged"),
        (
            rezipped(WORKBOOK, lambda name, part: part[:900] if "sheet1" in name else part),
            "not a workbook that can be read",
        ),
        (FILES["xls"][:1500], "not a workbook that can be read"),
        (FILES["parquet"][:900], "damaged"),
        (written(lambda file: OOXMLFile(io.BytesIO(WORKBOOK)).encrypt("secret", file)), "has a password"),
        (as_workbook([]), "it is empty"),
        (b"\r\n\r\n", "it is empty"),
        (b"\xef\xbb\xbf", "it is empty"),
        (b"id,chemical,quantity\nA," + b"x" * 200_000 + b",1", "a cell of over 131,072 characters"),
        (as_text([list(range(2500))]), "2,500 columns, and the limit is 2,000"),
    ],
    ids=[
        "cut xlsx",
        "cut sheet",
        "cut xls",
        "cut parquet",
        "password",
        "empty sheet",
        "blank lines",
        "a BOM",
        "long cell",
        "wide",
    ],
)
def test_a_file_that_cannot_be_read(bench, content, words):
    message = bench.table("inventory", content, file="stock.xlsx").refusal()
    assert (message.startswith("stock.xlsx"), words in message) == (True, True)


def test_a_stray_cell_in_the_corner_of_an_xls(bench, clean):
    assert_same_scores(
        clean_study(bench).table("inventory", as_xls(INVENTORY, stray=(65_535, 255))).run(), clean
    )


def test_a_stray_cell_in_the_corner_of_an_ods(bench):
    far = b"""
        <table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row>
        <table:table-row><table:table-cell table:number-columns-repeated="16000"/>
        <table:table-cell office:value-type="float" office:value="1"/></table:table-row></table:table>
    """.replace(b"\n        ", b"").strip()
    content = rezipped(ODS, lambda _, part: part.replace(b"</table:table>", far))
    assert "a cell very far from the table" in bench.table("inventory", content).refusal()


@pytest.mark.parametrize("form", FILES)
def test_random_damage_gives_a_table_or_a_message(tmp_path, form):
    random, outcomes = np.random.default_rng(3), set()

    def damaged(content):
        changed = bytearray(content)
        changed[random.integers(len(content))] = random.integers(256)
        return bytes(changed)

    for _ in range(60):
        content = FILES[form]
        (tmp_path / "file").write_bytes(
            rezipped(content, lambda _, part: damaged(part) if random.random() < 0.2 else part)
            if content[:2] == b"PK"
            else damaged(content)
        )
        try:
            outcomes.add(
                bool([read() for read in open_sheets(tmp_path / "file", "file", None, IssueLog()).values()])
            )
        except InputRefusedError:
            outcomes.add("refused")
    assert {True, "refused"} <= outcomes


@pytest.mark.parametrize(
    ("measure", "limit", "content"),
    [
        ("bytes in a table file", 1000, WORKBOOK),
        ("bytes when unpacked", 10_000, WORKBOOK),
        ("rows", 7, WORKBOOK),
        ("rows", 7, as_text(INVENTORY)),
        ("rows", 7, FILES["parquet"]),
        ("cells", 40, as_text(INVENTORY)),
        ("bytes in a GIS file", 1000, None),
        ("features", 1, None),
        ("vertices", 8, None),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_limit_refuses_by_name(bench, monkeypatch, measure, limit, content):
    monkeypatch.setitem(limits.LIMITS, measure, limit)
    bench.table("inventory", content) if content else bench.layer("water", [square(10), square(20)])
    assert f"{measure}, and the limit is {limit:,}" in bench.refusal()


def test_a_few_endless_edges_are_refused_before_they_are_cut(bench):
    zigzag = shapely.LineString([(-80 + 160 * (step % 2), step / 100) for step in range(2000)])
    assert "vertices, and the limit is" in bench.layer("water", [zigzag]).refusal()


@pytest.mark.parametrize("file", ["a.gpkg", "a.zip", "a.shp", "a.geojson", "a.tif", "a.parquet"])
@pytest.mark.parametrize("content", [b"", b"II*\0 and then nothing", b"PK\x03\x04 nothing", b"{}"])
def test_a_layer_that_is_no_layer(bench, file, content):
    (bench.folder / file).write_bytes(content)
    assert bench.refusal(f'[[receptors]]\nkind = "population"\npath = "{file}"').startswith(file)
