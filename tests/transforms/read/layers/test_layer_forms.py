"""Layers as other offices send them. Each gives the features that were drawn, or a question."""

import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from forms import SCHOOLS, WARDS, assert_same_scores, in_cp1258
from studies import HOME, square, stream

RATED = 'sensitivity_column = "loai"\n'
COUNTED = 'count_column = "pop"\n'
FEET = "+proj=tmerc +lon_0=106.7 +ellps=WGS84 +units=us-ft"


def schools(crs=4326):
    return gpd.GeoDataFrame({"loai": SCHOOLS["loai"]}, geometry=SCHOOLS["shapes"], crs=4326).to_crs(crs)


def layer(file, keys=RATED, kind="buildings"):
    return f'[[receptors]]\nkind = "{kind}"\npath = "{file}"\n{keys}\n'


def assert_drawn_as(features, shapes):
    """To about ten centimetres. A long edge may have gained corners."""
    assert not shapely.has_z(features["geometry"]).any()
    assert shapely.hausdorff_distance(features["geometry"].to_numpy(), shapes).max() < 1e-6


def assert_the_schools(found):
    assert_drawn_as(found.features, SCHOOLS["shapes"])
    # "rất cao" is very high, and "thấp" is low.
    assert found.features["level"].tolist() == [4, 1]


@pytest.mark.parametrize("folder", ["", "Lớp bản đồ/2026/"])
def test_a_zipped_shapefile(bench, folder):
    schools(32648).to_file(bench.folder / "a.shp")
    with zipfile.ZipFile(bench.folder / "sent.zip", "w") as archive:
        for part in bench.folder.glob("a.*"):
            archive.write(part, folder + part.name)
            archive.writestr(f"__MACOSX/{folder}._{part.name}", "")
    assert_the_schools(bench.typed(layer("sent.zip")))


def save_shapefile(folder, stored, stated, **columns):
    """At the schools, with its text `stored` in one encoding and its .cpg file naming another, or missing."""

    def as_bytes(text):
        return (in_cp1258(text) if stored == "cp1258" else text.encode(stored)).decode("latin-1")

    recoded = {name: list(map(as_bytes, texts)) for name, texts in columns.items()}
    shapes = gpd.GeoDataFrame(recoded, geometry=SCHOOLS["shapes"], crs=4326)
    shapes.to_file(folder / "a.shp", encoding="ISO-8859-1")
    if stated:
        (folder / "a.cpg").write_text(stated)
    else:
        (folder / "a.cpg").unlink()


@pytest.mark.parametrize(
    ("stored", "stated"),
    [
        ("utf-8", None),
        ("utf-8", "1252"),
        ("cp1258", None),
        ("cp1258", "UTF-8"),
        ("cp1258", "ANSI 1252"),
        ("cp1258", "1258"),
    ],
)
def test_a_missing_or_wrong_cpg(bench, stored, stated):
    save_shapefile(bench.folder, stored, stated, loai=SCHOOLS["loai"], name=["Đông"] * 2)
    found = bench.typed(layer("a.shp", RATED + "where = \"loai IN ('rất cao', 'thấp')\""))
    assert_the_schools(found)
    assert set(found.features["name"]) == {"Đông"}
    assert ("read as cp1258" in found.said) == (stored == "cp1258" and stated != "1258")


@pytest.mark.parametrize(
    ("stored", "stated", "names", "guessed"),
    [
        ("cp1252", "1252", ["Scuola Niccolò Machiavelli", "Liceo Perciò"], False),
        ("cp1252", None, ["École Saint-Loubès", "Lycée Montaigne"], True),
        ("cp1251", "1251", ["Школа", "Больница"], False),
    ],
)
def test_a_shapefile_in_another_code_page(bench, stored, stated, names, guessed):
    save_shapefile(bench.folder, stored, stated, name=names)
    found = bench.typed(layer("a.shp", ""))
    assert found.features["name"].tolist() == names
    assert (f"read as {stored}" in found.said) == guessed


def test_the_study_s_encoding_wins_over_the_cpg(bench):
    save_shapefile(bench.folder, "cp1251", "1250", name=["Школа", "Больница"])
    assert bench.typed(layer("a.shp", 'encoding = "cp1251"')).features["name"].tolist() == [
        "Школа",
        "Больница",
    ]


@pytest.mark.filterwarnings("ignore:Value .* truncated")
def test_utf_8_that_a_field_cuts_in_the_middle_of_a_letter(bench):
    # A field holds 254 bytes, and each of these letters takes three.
    save_shapefile(bench.folder, "utf-8", None, name=["ệ" * 90, "Trường Sa"])
    assert bench.typed(layer("a.shp", "")).features["name"].tolist() == ["ệ" * 84, "Trường Sa"]


@pytest.mark.parametrize(
    ("file", "crs"), [("a.shp", FEET), ("a.gpkg", 9210), ("a.kml", 4326), ("a.geojson", 4326)]
)
def test_feet_z_values_and_kml(bench, file, crs):
    gpd.GeoSeries([stream(0)], crs=4326).to_crs(crs).force_3d(35).to_file(bench.folder / file)
    assert_drawn_as(bench.typed(layer(file, "", "water")).features, [stream(0)])


def test_points_in_a_csv_file(bench):
    points = schools().geometry
    pd.DataFrame({"Lon": points.x, "Lat": points.y, "loai": SCHOOLS["loai"]}).to_csv(bench.folder / "a.csv")
    assert_the_schools(bench.typed(layer("a.csv", RATED + "crs = 4326")))


def test_invalid_empty_and_null_geometries(bench):
    # A spike out and back along one line makes the ring invalid, and adds no area.
    whole = square(700, -600)
    corners = list(whole.exterior.coords)
    spiked = shapely.Polygon([corners[0], corners[1], corners[0], *corners[1:]])
    found = bench.layer("ecosystem", [None, spiked, shapely.Polygon()]).typed()
    (repaired,) = found.features["geometry"]
    assert repaired.is_valid and repaired.area == pytest.approx(whole.area, rel=1e-4)
    assert_drawn_as(found.features, [whole])
    assert found.issues.query("topic == 'features without geometry'")["row"].tolist() == [1, 3]
    assert "1 invalid geometries were repaired" in found.said


def test_a_population_area_drawn_twice_counts_once(bench):
    found = bench.layer("population", WARDS["shapes"] * 2, COUNTED, pop=WARDS["pop"] * 2).typed()
    assert_drawn_as(found.features, WARDS["shapes"])
    assert found.features["count"].tolist() == WARDS["pop"]


def test_a_population_area_within_another_is_warned_of(bench):
    found = bench.layer("population", [square(900), square(100)], COUNTED, pop=[90, 5]).typed()
    assert found.issues.query("topic == 'population areas that overlap'")["row"].tolist() == [2]


def test_a_negative_count_is_unknown_as_a_blank_is(bench):
    def read(code):
        return bench.layer("population", WARDS["shapes"], COUNTED, file="a.gpkg", pop=[9000, code]).typed()

    found = read(-999)
    pd.testing.assert_frame_equal(found.features, read(np.nan).features)
    unknown = found.issues.query("topic == 'unknown values in layers'")
    assert unknown[["row", "value"]].to_numpy().tolist() == [[2, "-999"]]
    assert found.features["receptor"].tolist() == [True, True]
    assert read(0).features["receptor"].tolist() == [True, False]


def test_several_layers_in_one_file_are_a_question(bench):
    schools().to_file(bench.folder / "two.gpkg", layer="open")
    schools().iloc[:1].to_file(bench.folder / "two.gpkg", layer="closed")
    assert 'it holds the layers "open", "closed". Name one' in bench.unreadable(layer("two.gpkg"))
    assert_the_schools(bench.typed(layer("two.gpkg", RATED + 'layer = "open"')))


@pytest.mark.parametrize(
    ("prj", "words"),
    [(None, "does not say what its coordinate system is"), (4326, "are not longitudes and latitudes")],
)
def test_a_missing_or_contradicted_crs_is_a_question(bench, prj, words):
    schools(32648).set_crs(4326, allow_override=True).to_file(bench.folder / "a.shp")
    if not prj:
        (bench.folder / "a.prj").unlink()
    assert words in bench.unreadable(layer("a.shp"))
    assert_the_schools(bench.typed(layer("a.shp", RATED + 'crs = "EPSG:32648"')))


def test_a_shapefile_without_its_index(bench):
    schools().to_file(bench.folder / "a.shp")
    (bench.folder / "a.shx").unlink()
    assert "a.shx is missing" in bench.unreadable(layer("a.shp"))


@pytest.mark.parametrize(
    ("kind", "shapes", "columns", "words"),
    [
        ("buildings", [shapely.Point(HOME), shapely.Point(0, 0)], {}, "is at (0, 0)"),
        ("ecosystem", [square(500).boundary], {}, "is a line, so it has no area"),
        ("population", WARDS["shapes"], {"name": ["Ward 1"] * 2, "pop": [900] * 2}, "parts of one area"),
    ],
)
def test_a_doubtful_feature_is_named(bench, kind, shapes, columns, words):
    assert words in bench.layer(kind, shapes, COUNTED if columns else "", **columns).typed().said


def test_a_layer_in_the_wrong_zone_is_warned_of(bench):
    schools(32648).set_crs(32649, allow_override=True).to_file(bench.folder / "a.gpkg")
    bench.layer("water", [stream(0)])
    assert "lies around longitude 112.7, latitude 10.8" in bench.run(layer("a.gpkg")).said


def test_overlapping_ecosystems_count_their_area_once(bench):
    def scored(*shapes):
        bench.stock("A,carbofuran,500,kg", "A,chlorine,1500,kg")
        return bench.layer("ecosystem", list(shapes), file="reserve.gpkg").run()

    whole = square(700, -600)
    assert_same_scores(scored(whole, square(300, -500), whole), scored(whole), rtol=1e-4)
