"""Random tables, saved in random dialects, read back equal."""

import csv
import datetime as dt
import unicodedata

import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from forms import as_text, as_workbook
from hazscreen.expectations.columns import Column, Table
from hazscreen.expectations.vocabularies import RATING
from hazscreen.transforms.read.tables.reader import read_table
from hazscreen.transforms.read.tables.table_files import open_sheets
from hazscreen.transforms.study.issues import IssueLog
from hazscreen.transforms.study.study_file import TableSource

TABLE = Table(
    "visits",
    "",
    (
        Column("site", "id", "", required=True, synonyms="mã số"),
        Column("owner", "text", "", synonyms="chủ cơ sở"),
        Column("mass_kg", "number", "", "kg", synonyms="khối lượng kg"),
        Column("day", "date", "", synonyms="ngày"),
        Column("risk", "choice", "", vocabulary=RATING, synonyms="rủi ro"),
    ),
)
RECORDS = st.tuples(
    st.one_of(
        st.sampled_from(["007", "NA", "None", "nan", "TRUE", "064.01320", "1,5", "1e5"]),
        st.from_regex(r"[A-Z0-9][A-Z0-9/.-]{0,8}", fullmatch=True),
    ),
    st.none() | st.text("aZ9 ,;|\t\"'\n%éñưĐệ漢", min_size=1, max_size=12).map(str.strip).filter(bool),
    st.none()
    | st.integers(-(10**9), 10**12).map(lambda thousandths: thousandths / 1000)
    | st.integers(0, 10**7).map(float),
    st.none() | st.dates(dt.date(2000, 1, 1), dt.date(2049, 12, 31)),
    st.sampled_from(RATING.values),
)
# One row that settles the decimal mark and the order of day and month.
EVIDENCE = ("X", None, 0.25, dt.date(2026, 1, 31), "low")


@st.composite
def saved(draw, records):
    def pick(*options):
        return draw(st.sampled_from(options))

    mark, group = pick((".", ""), (".", ","), (".", " "), (".", "'"), (",", ""), (",", "."), (",", "\u00a0"))
    date = pick("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d %B %Y", "%Y%m%d", "%d-%b-%Y 09:30")
    case, spelling = pick(str.upper, str.title, str), pick(0, -1)
    workbook, native = pick(False, False, True), pick(False, True)

    def cells(site, owner, mass, day, risk):
        if not (workbook and native):
            mass = (
                None
                if mass is None
                else f"{mass:,.3f}".rstrip("0").rstrip(".").translate({ord(","): group, ord("."): mark})
            )
            day = day and day.strftime(date)
        return [site, owner, mass, day, case([risk, *RATING.spellings[risk].split(";")][spelling])]

    header = [case(pick(column.name, column.synonyms)) for column in TABLE]
    order = draw(st.permutations([0, 1, 2, 3, 4, *pick([], [None])]))
    rows = [
        [None if at is None else row[at] for at in order]
        for row in (header, *(cells(*record) for record in records))
    ]
    rows.insert(draw(st.integers(1, len(rows))), [])
    rows = [
        *pick([], [["Báo cáo năm 2026"]], [["Report"], []]),
        *rows,
        *pick([], [[], ["Note: figures are provisional"]]),
    ]
    if workbook:
        return as_workbook(rows)
    ending, quoting = pick("\n", "\r\n", "\r"), pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    text = as_text(rows, pick(",", ";", "\t"), "\r\n", quoting=quoting).decode().replace("\r\n", ending)
    return unicodedata.normalize(pick("NFC", "NFD"), text).encode(
        pick("utf-8", "utf-8-sig", "utf-16", "utf-16-le")
    )


@settings(max_examples=300)
@given(st.lists(RECORDS, max_size=8), st.data())
def test_a_table_in_any_dialect_reads_back_equal(tmp_path, records, data):
    records = [*records, EVIDENCE]
    (tmp_path / "file").write_bytes(data.draw(saved(records)))
    log = IssueLog()
    table, _ = read_table(
        TABLE, open_sheets(tmp_path / "file", "file", None, log), TableSource(), "file", log
    )
    expected = pd.DataFrame(records, columns=TABLE.names).astype(
        {"owner": "str", "mass_kg": float, "day": "datetime64[s]"}
    )
    pd.testing.assert_frame_equal(table.frame[TABLE.names], expected, check_exact=True)
    assert all(pd.isna(reasons).all() for reasons in table.problems.values())
