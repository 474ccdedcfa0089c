"""Layers as other offices send them. Each gives the clean layer's scores, or a question."""

import math
import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from pyproj import Transformer

from forms import EVERYWHERE, SCHOOLS, WARDS, assert_same_scores, clean_study
from studies import HOME, at, square, stream

RATED = 'sensitivity_column = "loai"'
FEET = "+proj=tmerc +lon_0=106.7 +ellps=WGS84 +units=us-ft"


def schools(crs=4326):
    return gpd.GeoDataFrame({"loai": SCHOOLS["loai"]}, geometry=SCHOOLS["shapes"], crs=4326).to_crs(crs)


def instead(bench, old, new, keys=""):
    """The clean study with one layer's file replaced."""
    bench.sections[old] = bench.sections[old].replace(old, new) + keys + "\n"
    return bench


@pytest.fixture
def bench(bench):
    return clean_study(bench)


@pytest.mark.slow_but_every(2)
@pytest.mark.parametrize("folder", ["", "Lớp bản đồ/2026/"])
def test_a_zipped_shapefile(bench, clean, folder):
    schools(32648).to_file(bench.folder / "a.shp")
    with zipfile.ZipFile(bench.folder / "sent.zip", "w") as archive:
        for part in bench.folder.glob("a.*"):
            archive.write(part, folder + part.name)
            archive.writestr(f"__MACOSX/{folder}._{part.name}", "")
    assert_same_scores(instead(bench, "schools.gpkg", "sent.zip").run(), clean, atol=0.01)


@pytest.mark.slow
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
def test_a_missing_or_wrong_cpg(bench, clean, stored, stated):
    def as_bytes(text):
        return (text.replace("ấ", "â\u0301") if stored == "cp1258" else text).encode(stored).decode("latin-1")

    schools().assign(loai=list(map(as_bytes, SCHOOLS["loai"])), name=as_bytes("Đông")).to_file(
        bench.folder / "a.shp", encoding="ISO-8859-1"
    )
    cpg = bench.folder / "a.cpg"
    cpg.write_text(stated) if stated else cpg.unlink()
    found = instead(bench, "schools.gpkg", "a.shp", "where = \"loai IN ('rất cao', 'thấp')\"").run()
    assert_same_scores(found, clean)
    assert set(found.receptors.query("kind == 'buildings'")["nearest_name"]) == {"Đông"}
    assert ("read as cp1258" in found.said) == (stored == "cp1258" and stated != "1258")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "crs"), [("a.shp", FEET), ("a.gpkg", 9210), ("a.kml", 4326), ("a.geojson", 4326)]
)
def test_feet_z_values_and_kml(bench, clean, file, crs):
    river = gpd.GeoSeries([stream(0)], crs=4326).to_crs(crs).force_3d(35)
    river.to_file(bench.folder / file)
    assert_same_scores(instead(bench, "river.gpkg", file).run(), clean, atol=0.05)


def test_points_in_a_csv_file(bench, clean):
    layer = schools()
    pd.DataFrame({"Lon": layer.geometry.x, "Lat": layer.geometry.y, "loai": layer["loai"]}).to_csv(
        bench.folder / "a.csv"
    )
    assert_same_scores(instead(bench, "schools.gpkg", "a.csv", "crs = 4326").run(), clean)


def test_invalid_empty_and_null_geometries(bench, clean):
    # A spike out and back along one line makes the ring invalid, and adds no area.
    corners = list(square(700, -600).exterior.coords)
    spiked = shapely.Polygon([corners[0], corners[1], corners[0], *corners[1:]])
    found = bench.layer("ecosystem", [None, spiked, shapely.Polygon()], file="reserve.gpkg").run()
    assert_same_scores(found, clean, rtol=1e-4)
    assert found.issues.query("topic == 'features without geometry'")["row"].tolist() == [1, 3]
    assert "1 invalid geometries were repaired" in found.said


def test_overlapping_ecosystems_count_their_area_once(bench, clean):
    whole = square(700, -600)
    assert_same_scores(
        bench.layer("ecosystem", [whole, square(300, -500), whole], file="reserve.gpkg").run(),
        clean,
        rtol=1e-4,
    )


@pytest.mark.slow
def test_a_population_area_drawn_twice_counts_once_and_a_nested_one_is_warned_of(bench, clean):
    keys = EVERYWHERE + 'count_column = "pop"'
    assert_same_scores(
        bench.layer("population", WARDS["shapes"] * 2, keys, file="wards.gpkg", pop=WARDS["pop"] * 2).run(),
        clean,
    )
    nested = bench.layer("population", [square(900), square(100)], keys, file="wards.gpkg", pop=[90, 5]).run()
    assert nested.issues.query("topic == 'population areas that overlap'")["row"].tolist() == [2]


@pytest.mark.slow
def test_a_negative_count_is_unknown_as_a_blank_is(bench):
    def run(code):
        keys = EVERYWHERE + 'count_column = "pop"'
        return bench.layer("population", WARDS["shapes"], keys, file="wards.gpkg", pop=[9000, code]).run()

    found = run(-999)
    assert_same_scores(found, run(np.nan))
    assert found.issues.query("topic == 'unknown values in layers'")[
        ["row", "value"]
    ].to_numpy().tolist() == [[2, "-999"]]
    assert not found.site["hca_rating"].equals(run(0).site["hca_rating"])


def test_several_layers_in_one_file_are_a_question(bench, clean):
    for name in ("open", "closed"):
        schools().iloc[: 2 if name == "open" else 1].to_file(bench.folder / "two.gpkg", layer=name)
    assert (
        'it holds the layers "open", "closed". Name one'
        in instead(bench, "schools.gpkg", "two.gpkg").refusal()
    )
    assert_same_scores(instead(bench, "schools.gpkg", "two.gpkg", 'layer = "open"').run(), clean)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("prj", "words"),
    [(None, "does not say what its coordinate system is"), (4326, "are not longitudes and latitudes")],
)
def test_a_missing_or_contradicted_crs_is_a_question(bench, clean, prj, words):
    schools(32648).set_crs(4326, allow_override=True).to_file(bench.folder / "a.shp")
    if not prj:
        (bench.folder / "a.prj").unlink()
    assert words in instead(bench, "schools.gpkg", "a.shp").refusal()
    assert_same_scores(instead(bench, "schools.gpkg", "a.shp", 'crs = "EPSG:32648"').run(), clean, atol=0.01)


def test_a_layer_in_the_wrong_zone_is_warned_of(bench):
    schools(32648).set_crs(32649, allow_override=True).to_file(bench.folder / "a.gpkg")
    assert "lies around longitude 112.7, latitude 10.8" in instead(bench, "schools.gpkg", "a.gpkg").run().said


def test_a_shapefile_without_its_index(bench):
    schools().to_file(bench.folder / "a.shp")
    (bench.folder / "a.shx").unlink()
    assert "a.shx is missing" in instead(bench, "schools.gpkg", "a.shp").refusal()


# Cells of 200 m, 40 each way: 2,500 people a km², and four times that east of the middle.
CELL_M = 200
PEOPLE = np.tile(np.repeat([100.0, 400.0], 20), (40, 1))
WEST, NORTH = np.array(Transformer.from_crs(4326, 32648, always_xy=True).transform(*HOME)) + np.array(
    [-4010, 4010]
)


def with_grid(bench, values=PEOPLE, keys='cell_values = "people"', **profile):
    profile = {
        "crs": "EPSG:32648",
        "transform": rasterio.Affine(CELL_M, 0, WEST, 0, -CELL_M, NORTH),
        "count": 1,
    } | profile
    with rasterio.open(bench.folder / "pop.tif", "w", "GTiff", 40, 40, dtype="float32", **profile) as grid:
        grid.write(values, profile["count"])
    bench.sections["wards.gpkg"] = f'[[receptors]]\nkind = "population"\npath = "pop.tif"\n{keys}\n'
    return bench


def halves(bench, west=80_000):
    boxes = [shapely.box(WEST + x, NORTH - 8000, WEST + x + 4000, NORTH) for x in (0, 4000)]
    shapes = gpd.GeoSeries(boxes, crs=32648).segmentize(CELL_M).to_crs(4326)
    return bench.layer(
        "population", shapes, 'count_column = "pop"', file="wards.gpkg", pop=[west, 320_000]
    ).run()


@pytest.mark.slow
def test_a_grid_gives_the_scores_of_the_same_people_as_polygons(bench):
    polygons = halves(bench)
    found = with_grid(bench, keys="").run()
    assert_same_scores(found, polygons, rtol=1e-4)
    assert "read as a number of people: 400,000 in all" in found.said
    assert_same_scores(
        with_grid(bench, PEOPLE * 25, 'cell_values = "people_per_km2"').run(), polygons, rtol=1e-3
    )


@pytest.mark.slow
def test_cells_with_no_data_are_unknown_unless_the_study_says_empty(bench):
    empty, holed = halves(bench, west=0), np.where(PEOPLE == 100, -99_999, PEOPLE)
    assert_same_scores(
        with_grid(bench, holed, 'no_data = "no_people"', nodata=-99_999).run(), empty, rtol=1e-4
    )
    found = with_grid(bench, holed, nodata=-99_999).run()
    assert "800 cells have no data" in found.said
    measured = found.ahi_scenarios.query("population_basis == 'measured'")
    assert measured["population_density_per_km2"].to_numpy() == pytest.approx(10_000, rel=0.01)


def test_only_the_part_of_a_grid_near_the_area_is_read(bench):
    gpd.GeoSeries([square(3000)], crs=4326).to_file(bench.folder / "area.gpkg")
    degrees = rasterio.Affine(0.125, 0, 104, 0, -0.125, 13)
    found = with_grid(bench, np.ones((40, 40)), "", crs="EPSG:4326", transform=degrees).run(
        '[area]\npath = "area.gpkg"'
    )
    # 28 km each way is a little over four cells, so it touches five.
    assert "25 in all" in found.said


@pytest.mark.parametrize(
    ("profile", "words"),
    [({"crs": None}, "does not say what its coordinate system"), ({"count": 2}, "its bands are 1, 2")],
)
def test_an_ambiguous_grid_is_a_question(bench, profile, words):
    assert words in with_grid(bench, **profile).refusal()


@pytest.mark.slow
def test_people_at_points_give_nearly_the_scores_of_polygons(bench):
    polygons = halves(bench)
    x, y = np.meshgrid(WEST + 25 + 50 * np.arange(160), NORTH - 25 - 50 * np.arange(160))
    points = gpd.GeoSeries.from_xy(x.ravel(), y.ravel(), crs=32648).to_crs(4326)
    counts = np.where(x.ravel() < WEST + 4000, 6.25, 25)
    found = bench.layer("population", points, 'count_column = "pop"', file="wards.gpkg", pop=counts).run()
    # Site 007 is 280 m from where the density changes, which the square kilometre around it takes in.
    far = found.site.index.drop("007")
    for column in ("hca_rating", "ahi"):
        assert found.site.loc[far, column].tolist() == pytest.approx(
            polygons.site.loc[far, column].tolist(), rel=0.02
        )
    assert found.factor.loc[("NA", "s_population"), "basis"] == "estimated"


def test_a_village_point_next_door_is_not_missed_by_a_small_circle(bench):
    bench.stock("007,chlorine,1,kg").layer(
        "population", [shapely.Point(at(400))], 'count_column = "pop"', file="wards.gpkg", pop=[700]
    )
    row = bench.run().accident.iloc[0]
    assert row["damage_distance_m"] < 20
    assert math.isclose(row["population_density_per_km2"], 700, rel_tol=0.002)


@pytest.mark.slow_but_every(3)
@pytest.mark.parametrize(
    ("kind", "shapes", "columns", "words"),
    [
        ("buildings", [shapely.Point(HOME), shapely.Point(0, 0)], {}, "is at (0, 0)"),
        ("ecosystem", [square(500).boundary], {}, "is a line, so it has no area"),
        ("population", WARDS["shapes"], {"name": ["Ward 1"] * 2, "pop": [900] * 2}, "parts of one area"),
    ],
)
def test_a_doubtful_feature_is_named(bench, kind, shapes, columns, words):
    assert words in bench.layer(kind, shapes, 'count_column = "pop"' * bool(columns), **columns).run().said


def test_an_undeclared_no_data_value_is_no_crowd(bench):
    assert "800 cells have no data" in with_grid(bench, np.where(PEOPLE == 100, 3.4e38, PEOPLE)).run().said
