"""One clean study, and the means to save its tables in other ways."""

import csv
import io
import unicodedata

import openpyxl
import pandas as pd
import shapely

from studies import ANSWERS, at, square, stream

REGISTER = [
    ["establishment_id", "name", "longitude", "latitude"],
    ["007", "Dệt Nhuộm Phương Đông", 106.7025, 10.8],
    ["064.01325", "Kho lạnh số 2", 106.71, 10.8125],
    ["NA", "Total", 106.6875, 10.795],
    ["None", "Hóa chất, sơn; keo", 106.705, 10.79],
    ["20099", "Thuộc da", 106.695, 10.805],
]
_LEVELS = ["very_low", "low", "medium", "high", "very_high"]
SURVEY = [
    ["establishment_id", "surveyed_on", *ANSWERS.split(",")],
    *(
        [site, day, *(_LEVELS[(number + criterion**2) % 5] for criterion in range(10))]
        for number, (site, day) in enumerate(
            [
                ("007", "2026-04-03"),
                ("007", "2026-03-04"),
                ("064.01325", "2026-01-25"),
                ("NA", "2026-02-02"),
                ("None", "2025-12-11"),
                ("20099", "2026-05-30"),
            ]
        )
    ),
]
INVENTORY = [
    ["establishment_id", "chemical", "cas", "quantity", "unit", "concentration_pct"],
    ["007", "chlorine", "7782-50-5", 1500, "kg", None],
    ["007", "ammonia", "7664-41-7", 12_500, "kg", 25],
    ["007", "sulfur dioxide", "7446-09-5", 820.5, "kg", None],
    ["064.01325", "ammonia", "7664-41-7", 60_000, "kg", None],
    ["NA", "vinyl chloride", "75-01-4", 2_000_000, "kg", None],
    ["NA", "carbofuran", "1563-66-2", 500, "kg", None],
    ["None", "toluene", "108-88-3", 4000, "kg", None],
    ["20099", "chlorine", "7782-50-5", 900, "kg", None],
]
CLEAN = {"establishments": REGISTER, "survey": SURVEY, "inventory": INVENTORY}
WARDS = {"shapes": [square(600, 900), square(500, -1400)], "pop": [9000, 400]}
SCHOOLS = {"shapes": [shapely.Point(at(350, 60)), shapely.Point(at(-900, 500))], "loai": ["rất cao", "thấp"]}
EVERYWHERE = 'coverage = "everywhere"\n'


def clean_study(bench):
    for name, rows in CLEAN.items():
        bench.table(name, as_text(rows))
    bench.layer(
        "population",
        WARDS["shapes"],
        EVERYWHERE + 'count_column = "pop"',
        file="wards.gpkg",
        pop=WARDS["pop"],
    )
    bench.layer(
        "buildings",
        SCHOOLS["shapes"],
        EVERYWHERE + 'sensitivity_column = "loai"',
        file="schools.gpkg",
        loai=SCHOOLS["loai"],
    )
    return bench.layer("water", [stream(0)], file="river.gpkg").layer(
        "ecosystem", [square(700, -600)], file="reserve.gpkg"
    )


def as_text(rows, delimiter=",", ending="\n", **options):
    text = io.StringIO(newline="")
    csv.writer(text, delimiter=delimiter, lineterminator=ending, **options).writerows(rows)
    return text.getvalue().encode()


def in_cp1258(text):
    """That code page has the vowels with their hats, and puts each tone after its vowel."""
    tones = "\u0300\u0301\u0303\u0309\u0323"
    letters = [unicodedata.normalize("NFD", letter) for letter in text]
    return "".join(
        unicodedata.normalize("NFC", "".join(c for c in letter if c not in tones))
        + "".join(c for c in letter if c in tones)
        for letter in letters
    ).encode("cp1258")


def as_workbook(*sheets, change=lambda sheet: None, titles=()):
    """`change` is given the last sheet."""
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(titles[number] if titles else None)
        for row in rows:
            sheet.append(row)
    change(book.worksheets[-1])
    book.save(content)
    return content.getvalue()


def changed(rows, header=None, **columns):
    """The table with some columns passed through a function, or dropped where that is None."""
    kept = [(position, columns.get(name, lambda cell: cell)) for position, name in enumerate(rows[0])]
    kept = [(position, change) for position, change in kept if change]
    body = [
        [None if row[position] is None else change(row[position]) for position, change in kept]
        for row in rows[1:]
    ]
    return [header or [rows[0][position] for position, _ in kept], *body]


def assert_same_scores(found, clean, **tolerance):
    assert found.issues.query("severity == 'error'")["message"].tolist() == []
    # The reason counts a layer's features by the layer's name.
    expected = clean.site.drop(columns="priority_reason")
    pd.testing.assert_frame_equal(found.site[expected.columns], expected, **tolerance)
