import math

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from pyproj import Transformer

from studies import HOME, LENIENT, Bench, Cases, at, square, stream

CHLORINE = "A,chlorine,8,t"


def point(east_m):
    return shapely.Point(at(east_m))


FORMATS = {
    "a.gpkg": 3857,
    "b.shp": 32648,
    "c.geojson": 4326,
    "d.fgb": 9210,
    "e.parquet": 32648,
    "f.kml": 4326,
}


@pytest.fixture(scope="module")
def beside_each_format(tmp_path_factory):
    """A site every 10 km, named after the file that holds the stream beside it."""
    bench, register = Bench(tmp_path_factory.mktemp("formats")), ["id,lon,lat"]
    for number, (file, crs) in enumerate(FORMATS.items()):
        east_m = 10_000 * number
        register.append("{},{},{}".format(file, *at(east_m)))
        bench.layer("water", [stream(east_m + 1234)], crs=crs, file=file)
    return bench.table("establishments", "\n".join(register)).run()


@pytest.mark.parametrize("file", FORMATS)
def test_any_format_and_crs_gives_the_geodesic_distance(beside_each_format, file):
    assert beside_each_format.site.loc[file, "distance_water_m"] == pytest.approx(1234, abs=1)


# Only cases whose layers cover every site. In the others, what a layer covers bears on the result.
CASES = Cases(apart=True)


@pytest.fixture(scope="module")
def covered(tmp_path_factory):
    return CASES.bench(tmp_path_factory.mktemp("covered")).run()


CASES.site("three buildings").stock("chlorine,8,t").layer(
    "buildings",
    [point(150), point(450), point(1500)],
    'sensitivity_column = "rating"',
    rating=["low", "very high", "very high"],
    name=list("xyz"),
)


def test_the_governing_receptor_has_the_highest_impact(covered):
    found = covered.of("three buildings")
    row = found.receptors.set_index("kind").loc["buildings"]
    assert (row["nearest_name"], row["governing_name"], row["governing_feature"]) == ("x", "y", 2)
    assert found.site.loc["three buildings", "distance_buildings_m"] == pytest.approx(150, abs=0.1)
    assert found.factor.loc["three buildings", "rating"][["d_buildings", "s_buildings"]].tolist() == [
        "high",
        "very_high",
    ]


def test_population_sensitivity_is_from_density_and_empty_areas_are_no_receptor(bench):
    bench.layer("population", [square(500), square(500, 1300)], 'count_column = "pop"', pop=[0, 1600])
    found = bench.stock(CHLORINE).run()
    assert found.site.loc["A", "distance_population_m"] == pytest.approx(800, abs=1)
    assert found.factor.loc["A", "rating"][["d_population", "s_population"]].tolist() == ["medium", "high"]


def test_outside_a_layers_coverage_is_unknown_not_far(bench):
    found = bench.stock(CHLORINE).layer("water", [stream(2500)], keys="").run()
    assert math.isnan(found.site.loc["A", "distance_water_m"])
    assert pd.isna(found.factor.loc[("A", "d_water"), "rating"])
    assert "1 of 1 establishments lie outside this layer's coverage" in found.said


def test_a_layer_that_does_not_cover_a_site_widens_only_the_maximum(bench):
    before = bench.stock(CHLORINE).layer("water", [stream(1500)]).run().site.loc["A"]
    after = bench.layer("water", [stream(9000)], 'sensitivity = "very_high"').run().site.loc["A"]
    assert (after["hca_rating_min"], after["hca_rating"]) == (before["hca_rating_min"], before["hca_rating"])
    assert after["hca_rating_max"] > before["hca_rating_max"]


# People fill the half-plane to the east; two reserves both fill the one to the west.
site = CASES.site("half and half").stock("chlorine,1000,kg,1", columns=",lc50_mg_m3")
site.layer("population", [square(5000, 5000)], 'count_column = "pop"', pop=[200_000])
site.layer("ecosystem", [square(5000, -5000), square(3000, -3000)])


def test_density_and_ecosystem_are_measured_within_the_damage_distance(covered):
    row = covered.of("half and half").accident.iloc[0]
    assert row["damage_distance_m"] == pytest.approx(1000)
    assert row["population_density_per_km2"] == pytest.approx(1000, rel=0.002)
    assert row["ecosystem_area_km2"] == pytest.approx(math.pi / 2, rel=0.002)
    assert (row["population_basis"], row["ecosystem_basis"], row["asset_basis"]) == (
        "measured",
        "measured",
        "assumed",
    )


def test_a_sign_or_a_swap_is_mended_only_when_one_mend_fits(bench):
    x, y = HOME
    rows = [f"fine,{x},{y}", f"sign,{-x},{y}", f"swap,{y},{x}", "far,2.3,48.9", "zero,0,0"]
    bench.table("establishments", "\n".join(["id,lon,lat", *rows])).layer("water", [stream(100)])
    found = bench.run(LENIENT)
    assert found.site.loc[["fine", "sign", "swap"], "longitude"].tolist() == [x] * 3
    assert found.site.loc[["far", "zero"], "status"].tolist() == ["set_aside"] * 2
    assert found.issues.query("topic == 'coordinates mended'")["row"].tolist() == [3, 4]


def test_two_mends_that_both_fit_set_the_site_aside(bench):
    bench.table("establishments", "id,lon,lat\nA,-3,5\n").layer(
        "water", [shapely.Point(3, 5), shapely.Point(5, -3)]
    )
    assert bench.run(LENIENT).site.loc["A", "status"] == "set_aside"


def test_projected_coordinates_need_their_crs(bench):
    x, y = Transformer.from_crs(4326, 9210, always_xy=True).transform(*HOME)
    assert "these are not degrees" in bench.table("establishments", f"id,x,y\nA,{x},{y}\n").refusal()
    site = bench.table("establishments", None, 'crs = "EPSG:9210"').run().site.loc["A"]
    assert (site["longitude"], site["latitude"]) == pytest.approx(HOME, abs=1e-6)
    assert (
        "a VN-2000 register often calls that Y"
        in bench.table("establishments", f"id,x,y\nA,{y},{x}\n", 'crs = "EPSG:9210"').read().said
    )


def test_an_outline_is_measured_from_its_edge_and_wins_over_columns(bench):
    gpd.GeoDataFrame({"id": ["A"], "lon": [0], "lat": [0]}, geometry=[square(200)], crs=4326).to_file(
        bench.folder / "sites.gpkg"
    )
    found = bench.table("establishments", None, file="sites.gpkg").layer("water", [stream(500)]).run()
    assert found.site.loc["A", "distance_water_m"] == pytest.approx(300, abs=1)


@pytest.mark.parametrize(
    ("keys", "remedy"),
    [
        ('count_column = "popul"', 'Did you mean "population"?'),
        ('sensitivity = "hihg"', "not a rating"),
        ("where = 'population > 99'", "keeps no feature"),
        ("where = 'nonsense ='", "cannot be applied"),
        ('crs = "EPSG:32648"', "are degrees"),
        ('coverage = "everywere"', '"everywhere"'),
        ('layer = "other"', 'no layer "other"'),
    ],
)
def test_a_layer_that_cannot_be_used_is_refused_by_name(bench, keys, remedy):
    message = bench.layer("population", [square(100)], keys, file="wards.gpkg", population=[5]).refusal()
    assert message.startswith("wards.gpkg")
    assert remedy in message


def test_an_accident_may_be_at_the_fence_of_a_large_site(bench):
    gpd.GeoDataFrame({"id": ["A"]}, geometry=[square(1100)], crs=4326).to_file(bench.folder / "sites.gpkg")
    bench.table("establishments", None, file="sites.gpkg").stock(
        "A,chlorine,1000,kg,8", columns=",lc50_mg_m3"
    )
    # A circle of 500 m on the east fence lies half in a town of 6,000 people a km².
    row = (
        bench.layer("population", [square(5000, 6100)], 'count_column = "pop"', pop=[600_000])
        .run()
        .accident.iloc[0]
    )
    assert row["population_density_per_km2"] == pytest.approx(3000, rel=0.005)


@pytest.mark.parametrize(
    ("second_east_m", "density"), [(-5000, 6000), (5000, 3000)], ids=["side by side", "the same people"]
)
def test_population_layers_are_added_only_where_they_do_not_overlap(bench, second_east_m, density):
    for east_m in (5000, second_east_m):
        bench.layer("population", [square(5000, east_m)], 'count_column = "pop"', pop=[600_000])
    assert bench.stock(CHLORINE).run().accident.loc[0, "population_density_per_km2"] == pytest.approx(
        density, rel=0.005
    )


def test_a_swapped_point_in_a_gis_register_is_mended(bench):
    points = [shapely.Point(HOME), shapely.Point(HOME), shapely.Point(HOME[::-1])]
    gpd.GeoDataFrame({"id": list("ABC")}, geometry=points, crs=4326).to_file(bench.folder / "sites.gpkg")
    found = bench.table("establishments", None, file="sites.gpkg").layer("water", [stream(500)]).run()
    assert found.site["distance_water_m"].tolist() == pytest.approx([500] * 3, abs=0.1)
    assert "were swapped" in found.said
