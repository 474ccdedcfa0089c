"""Harris County's facilities, and the example's tables over the layers of Ho Chi Minh City."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from hazscreen.data.example_city.geography import points_in
from hazscreen.flows import screen
from studies import GEOD, SHARED, needs_shared, query

pytestmark = needs_shared


@pytest.fixture(scope="module")
def houston(tmp_path_factory):
    return screen(SHARED / "houston", tmp_path_factory.mktemp("houston"), direct=True).database


def plain_distances(sites, layers, crs):
    points = gpd.GeoSeries.from_xy(sites["longitude"], sites["latitude"], crs=4326).to_crs(crs)
    shapes = np.concatenate([layer.to_crs(crs).geometry.dropna().make_valid().to_numpy() for layer in layers])
    return shapely.STRtree(shapes).query_nearest(points.to_numpy(), return_distance=True, all_matches=False)[
        1
    ]


def test_houston_sites_with_stock_are_scored_and_the_rest_need_data(houston):
    sites = query(houston, "FROM screening").set_index("establishment_id")
    stocked = sites.index.isin(
        pd.read_csv(SHARED / "houston" / "rmp_inventory_long.csv", dtype=str)["EPAFacilityID"]
    )
    assert (len(sites), stocked.sum()) == (303, 135)
    assert sites["hca_rating"][stocked].notna().all()
    assert sites["ahi"][stocked].notna().mean() >= 0.9
    assert set(sites["status"][~stocked]) == {"needs_data"}
    assert sites["distance_population_m"].notna().all()


def test_houston_longitudes_are_mended_and_every_name_resolves(houston):
    mended = query(
        houston,
        "SELECT value::DOUBLE AS typed, longitude FROM issues JOIN screening USING (establishment_id) WHERE"
        " topic = 'coordinates mended'",
    )
    assert len(mended) == 4
    assert (mended["longitude"] == -mended["typed"]).all()
    assert query(houston, "FROM stock WHERE NOT identified OR NOT listed").empty


def test_houston_distances_equal_plain_shapely(houston):
    sites = query(houston, "FROM screening WHERE distance_water_m IS NOT NULL")
    layers = [gpd.read_file(SHARED / "houston" / name) for name in ("COH_WATERWAY.zip", "galveston_bay.gpkg")]
    assert sites["distance_water_m"].to_numpy() == pytest.approx(
        plain_distances(sites, layers, 32615), rel=0.002, abs=1
    )


def test_the_example_survey_over_ho_chi_minh_city(example, tmp_path):
    city, tables = SHARED / "hcmc", example.out / "study"
    wards = gpd.read_file(city / "Population_Ward_Level.zip")
    zones = gpd.read_file(city / "osm_industrial.gpkg").to_crs(9210).geometry
    zones = zones[
        zones.is_valid & (zones.area > 0) & zones.within(wards.to_crs(9210).make_valid().union_all())
    ]
    register = pd.read_excel(tables / "register.xlsx", header=2, dtype=str, engine="calamine")[
        ["Establishment ID", "Name"]
    ]
    random = np.random.default_rng(9210)
    register[["X", "Y"]] = shapely.get_coordinates(points_in(random.choice(zones.to_numpy(), 80), random))
    register.to_csv(tmp_path / "register.csv", index=False)
    layers = {
        "osm_rivers_canals": "water",
        "osm_lakes": "water",
        "osm_schools": "buildings",
        "osm_hospitals": "buildings",
        "osm_parks": "ecosystem",
    }
    (tmp_path / "hazscreen.toml").write_text(
        f"""
        establishments = {{ path = "register.csv", crs = "EPSG:9210" }}
        survey = {{ path = '{tables / "survey.xlsx"}', values = {{ poor = "high" }} }}
        inventory = {{ path = '{tables / "inventory.xlsx"}' }}
        [[receptors]]
        kind = "population"
        path = '{city / "Population_Ward_Level.zip"}'
        count_column = "Pop_2019"
        coverage = "features"
        """
        + "".join(
            f"[[receptors]]\nkind = '{kind}'\npath = '{city / name}.gpkg'\n" for name, kind in layers.items()
        )
    )
    sites = query(screen(tmp_path, direct=True).database, "FROM screening")
    # Four sites have no inventory, and the survey rates the stock of one of them.
    assert sites["status"].value_counts().to_dict() == {"scored": 77, "needs_data": 3}
    water = [gpd.read_file(city / f"{name}.gpkg") for name, kind in layers.items() if kind == "water"]
    assert sites["distance_water_m"].to_numpy() == pytest.approx(
        plain_distances(sites, water, 9210), rel=0.002, abs=1
    )


def test_houston_people_agree_with_buffer_and_overlay(houston):
    footprints = query(houston, "FROM footprints")
    precincts = gpd.read_file(SHARED / "houston" / "population_precincts_2020.gpkg").dropna(subset="pop")
    local = "+proj=aeqd +lon_0=-95.2 +lat_0=29.8 +ellps=WGS84"
    shapes, people = precincts.to_crs(local).make_valid().to_numpy(), precincts["pop"].to_numpy()
    centres = gpd.GeoSeries.from_xy(footprints["longitude"], footprints["latitude"], crs=4326).to_crs(local)
    circles = centres.buffer(footprints["distance_m"], 128).to_numpy()

    def overlay(area):
        touched = shapely.intersects(area, shapes)
        inside = shapely.area(shapes) * touched
        rim = touched & ~shapely.contains(area, shapes)
        inside[rim] = shapely.area(shapely.intersection(area, shapes[rim]))
        return people @ (inside / shapely.area(shapes)), inside.sum() / area.area

    shapely.prepare(circles)
    counted, covered = np.array(list(map(overlay, circles))).T
    assert len(footprints) > 250
    assert footprints["people"].fillna(0).to_numpy() == pytest.approx(counted, rel=0.005, abs=0.01)
    assert footprints["population_coverage"].to_numpy() == pytest.approx(np.minimum(covered, 1), abs=0.002)
    totals = query(houston, "FROM region_totals").set_index("effect")["people"]
    for effect, chosen in footprints.groupby("effect").indices.items():
        assert totals[effect] == pytest.approx(overlay(shapely.union_all(circles[chosen]))[0], rel=0.005)
    hospitals = gpd.read_file(SHARED / "houston" / "hospitals.gpkg").query("STATUS == 'OPEN'").to_crs(4326)
    ends = np.broadcast_arrays(
        *footprints[["longitude", "latitude"]].to_numpy().T[:, :, None],
        *shapely.get_coordinates(hospitals.geometry).T,
    )
    counts = (GEOD.inv(*ends)[2] <= footprints[["distance_m"]].to_numpy()).sum(axis=1)
    assert footprints["count_hospitals"].fillna(0).tolist() == counts.tolist()
