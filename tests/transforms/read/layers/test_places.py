"""Places in one cell, layers from tables, files that are not whole, datums, and joins."""

import json
import zipfile

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from pyproj import Transformer

from forms import as_text, as_workbook
from reading import metres_between
from studies import GEOD, HOME, LENIENT, at, record, square


def receptors(file, keys="", kind="population"):
    return f'[[receptors]]\nkind = "{kind}"\npath = "{file}"\n{keys}\n'


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Coordinates", "29.75, -95.20"),
        ("Where", "(-95.20,29.75)"),
        ("GPS", "29,75; -95,2"),
        ("Position", "29°45'0\"N 95°12'0\"W"),
        ("Position", "W95.2 N29.75"),
        ("site_gps", "29.75 -95.2 12.0 4.8"),
        ("Location 1", "1 Main St\nTown\n(29.75, -95.2)"),
        ("the_geom", "POINT (-95.2 29.75)"),
        ("WKT", "SRID=4326;POINT Z (-95.2 29.75 3)"),
        ("geom", shapely.Point(-95.2, 29.75).wkb_hex),
        ("geo_shape", '{"type": "Point", "coordinates": [-95.2, 29.75]}'),
    ],
)
def test_a_register_s_place_in_one_cell(bench, header, cell):
    found = bench.table(
        "establishments", as_text([["id", "Location", header], ["A", "North yard", cell]])
    ).located()
    assert found.register.loc["A", ["longitude", "latitude"]].tolist() == pytest.approx([-95.2, 29.75])
    assert "warning" not in set(found.issues.query("file == 'establishments.csv'")["severity"])


@pytest.mark.parametrize(
    ("header", "place", "asked"), [("Coordinates", [2.5, 48.5], True), ("lon, lat", [48.5, 2.5], False)]
)
def test_where_either_could_be_the_latitude_the_header_says_or_we_warn(bench, header, place, asked):
    found = bench.table("establishments", as_text([["id", header], ["A", "48.5, 2.5"]])).located()
    assert (found.register.loc["A", ["longitude", "latitude"]].tolist(), "Either number" in found.said) == (
        place,
        asked,
    )


def test_outlines_as_wkt_and_a_cell_that_is_no_place(bench):
    rows = [["id", "WKT"], ["A", square(100).wkt], ["B", shapely.Point(at(500)).wkt], ["C", "near the port"]]
    found = (
        bench.table("establishments", as_text(rows)).layer("buildings", [shapely.Point(at(300))]).run(LENIENT)
    )
    nearest = found.receptors.dropna(subset="nearest_distance_m").set_index("establishment_id")[
        "nearest_distance_m"
    ]
    assert nearest[["A", "B"]].tolist() == pytest.approx([200, 200], abs=1)
    assert found.site["status"]["C"] == "set_aside"


PEOPLE = pd.DataFrame(
    [[1500, *at(147)], [900, *at(0, 3000)]], columns=["POPULATION", "LONGITUDE", "LATITUDE"]
)
AS_WKT = pd.DataFrame({"POPULATION": PEOPLE["POPULATION"], "shape": shapely.points(PEOPLE.iloc[:, 1:])})
ROWS = [list(PEOPLE), *PEOPLE.to_numpy().tolist()]


@pytest.mark.parametrize(
    ("file", "content", "keys"),
    [
        ("a.txt", PEOPLE.to_csv(index=False).encode("utf-8-sig"), 'crs = "EPSG:4269"'),
        ("a.csv", PEOPLE.to_csv(index=False, sep=";", decimal=",").encode(), ""),
        ("a.parquet", PEOPLE.to_parquet(), ""),
        ("a.parquet", AS_WKT.assign(shape=shapely.to_wkb(AS_WKT["shape"])).to_parquet(), ""),
        ("a.tsv", AS_WKT.to_csv(index=False, sep="\t").encode(), ""),
        ("a.xlsx", as_workbook([["Census"], *ROWS]), ""),
        ("a.xlsx", as_workbook(ROWS[:2], ROWS, titles=("2010", "2020")), 'layer = "2020"'),
        (
            "a.csv",
            as_text([["name", *ROWS[0]], ["a", *ROWS[1]], ["b", *ROWS[2]], ["Total", *PEOPLE.sum()]]),
            "",
        ),
        (
            "a.csv",
            as_text([["POPULATION", "e", "n"], *ROWS[1:]]),
            'columns = { longitude = "e", latitude = "n" }',
        ),
        ("a.csv", as_text([*ROWS, [7, *at(10)]]), 'where = "population > 100"'),
    ],
    ids=["txt", "commas", "parquet", "wkb", "wkt", "xlsx", "sheet", "total", "mapped", "where"],
)
def test_a_layer_of_points_from_any_table(bench, file, content, keys):
    (bench.folder / file).write_bytes(content)
    features = bench.typed(receptors(file, f'count_column = "POPULATION"\n{keys}')).features
    assert features["count"].tolist() == [1500, 900]
    assert [metres_between(HOME, point) for point in features["geometry"]] == pytest.approx(
        [147, 3000], abs=2
    )


def test_a_long_outline_in_a_csv_file_with_its_prj(bench):
    lake = gpd.GeoSeries([shapely.segmentize(square(500, 1000), 4e-6)], crs=4326).to_crs(32648)
    assert len(lake[0].wkt) > 131_072
    (bench.folder / "lake.csv").write_bytes(as_text([["WKT"], [lake[0].wkt]]))
    (bench.folder / "lake.prj").write_text(lake.crs.to_wkt("WKT1_ESRI"))
    (outline,) = bench.typed(receptors("lake.csv", kind="water")).features["geometry"]
    assert outline.bounds == pytest.approx(square(500, 1000).bounds, abs=1e-7)


POINT = {"type": "Feature", "properties": {}, "geometry": {"type": "Point", "coordinates": HOME}}


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize(
    ("says", "whole"),
    [
        ({"properties": {"exceededTransferLimit": True}}, False),
        ({"exceededTransferLimit": True}, False),
        ({"links": [{"rel": "next", "href": "items?offset=400"}]}, False),
        ({"numberMatched": 5000, "numberReturned": 400}, False),
        ({"exceededTransferLimit": False, "numberMatched": 400}, True),
    ],
)
def test_a_download_that_says_it_was_cut_off(bench, says, whole, zipped):
    content, file = (
        json.dumps({"type": "FeatureCollection", "features": [POINT] * 400} | says),
        "a.zip" if zipped else "a.json",
    )
    if zipped:
        with zipfile.ZipFile(bench.folder / file, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("in/a.geojson", content)
    else:
        (bench.folder / file).write_text(content)
    if whole:
        assert len(bench.typed(receptors(file, kind="buildings")).features) == 400
    else:
        assert f"{file}: this download is incomplete" in bench.unreadable(receptors(file, kind="buildings"))


@pytest.mark.parametrize("given", ["a.shp", "a.zip"])
@pytest.mark.parametrize(
    ("ending", "harm"),
    [(".dbf", "older"), (".shx", "older"), (".shp", "older"), (".shp", "cut"), (".dbf", "cut")],
)
def test_a_shapefile_whose_parts_disagree(bench, tmp_path, ending, harm, given):
    points = gpd.GeoDataFrame(
        {"n": range(9)}, geometry=[shapely.Point(at(n * 100)) for n in range(9)], crs=4326
    )
    points.to_file(tmp_path / "a.shp")
    points[:5].to_file(tmp_path / "older.shp")
    part = tmp_path / f"a{ending}"
    part.write_bytes(part.read_bytes()[:-30] if harm == "cut" else (tmp_path / f"older{ending}").read_bytes())
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for each in (".shp", ".shx", ".dbf", ".prj"):
            archive.write(tmp_path / f"a{each}", f"a{each}")
    assert "Copy all its parts again" in bench.unreadable(receptors(given, kind="buildings"))


TM3 = "+proj=tmerc +lon_0=105.75 +k=0.9999 +x_0=500000 +ellps=WGS84 +units=m"


def test_a_system_with_no_datum_gets_a_warning_with_the_likely_error(bench):
    found = bench.table("establishments", "id,x,y\nA,604000,1192000\n", f'crs = "{TM3}"').located()
    right = Transformer.from_crs(9210, 4326, always_xy=True).transform(604000, 1192000)
    error = GEOD.inv(*right, *found.register.loc["A", ["longitude", "latitude"]])[2]
    assert f"up to about {round(error, -1):.0f} m, as they would be in VN-2000" in found.said


@pytest.mark.parametrize(
    ("crs", "warned"), [(2044, True), (TM3, True), (9210, False), (32648, False), (4756, False)]
)
def test_a_layer_whose_datum_has_no_known_shift(bench, crs, warned):
    hanoi = [shapely.Point(105.85, 21.03)]
    found = bench.layer("buildings", hanoi, f'crs = "{crs}"', crs=crs).typed()
    assert ("datum shift unknown" in set(found.issues["topic"])) == warned


CENSUS = """GEO_ID,NAME,P1_001N
Geography,Geographic Area Name,Total
1400000US06001400100,One,"1,500"
1400000US06001400200,Two,900
1400000US06001409900,Elsewhere,77
"""
JOIN = (
    'count_column = "P1_001N"\n'
    'join = { path = "census.csv", key = "GEO_ID", layer_key = "GEOID", decimal = "." }'
)


@pytest.mark.parametrize(
    "keys", [["06001400100", "06001400200", "06001400300"], [6001400100, 6001400200, 6001400300]]
)
def test_shapes_take_their_counts_from_a_table_and_unmatched_keys_are_named(bench, keys):
    (bench.folder / "census.csv").write_text(CENSUS)
    found = bench.layer("population", [square(400, n * 1000) for n in range(3)], JOIN, GEOID=keys).typed()
    assert found.features["count"].fillna(-1).tolist() == [1500, 900, -1]
    assert found.issues.query("topic == 'keys not matched' and row == 3")["value"].tolist() == [str(keys[2])]
    assert "1400000US06001409900" in found.said


def test_a_key_in_parts_and_an_area_in_parts(bench):
    (bench.folder / "c.csv").write_text("state,tract,year,pop\n06,001,2010,5\n06,001,2020,1000\n")
    keys = (
        'count_column = "pop"\n[receptors.join]\npath = "c.csv"\nkey = ["state", "tract"]\nlayer_key = "id"\n'
    )
    shapes = [square(100), square(200, 1000)]
    assert (
        '"06001" each have several rows'
        in bench.layer("population", shapes, keys, file="a.gpkg", id=["06001"] * 2).unreadable()
    )
    bench.layer("population", shapes, keys + 'where = "year = 2020"', file="a.gpkg", id=["06001"] * 2)
    assert bench.typed().features["count"].tolist() == pytest.approx([200, 800], rel=1e-3)


def test_a_join_that_matches_nothing_is_refused(bench):
    (bench.folder / "census.csv").write_text(CENSUS)
    assert (
        'none of its keys, such as "x"'
        in bench.layer("population", [square(400)], JOIN, GEOID=["x"]).unreadable()
    )


def test_a_change_in_the_joined_table_is_a_change_of_the_study(bench):
    (bench.folder / "census.csv").write_text(CENSUS)
    study = bench.layer("population", [square(400)], JOIN, GEOID=["06001400200"]).write()
    record(study)
    (bench.folder / "census.csv").write_text(CENSUS.replace("900", "901"))
    assert not record(study).unchanged


def test_points_that_come_once_for_each_year_are_doubted(bench):
    (bench.folder / "p.csv").write_text("lon,lat,year,pop\n106.7,10.8,2010,100\n106.7,10.8,2020,120\n")
    layer = '[[receptors]]\nkind = "population"\npath = "p.csv"\ncount_column = "pop"\n'
    assert "more than once" in bench.typed(layer).said
    found = bench.typed(layer + 'where = "year = 2020"')
    assert found.features["count"].tolist() == [120]
    assert "more than once" not in found.said
