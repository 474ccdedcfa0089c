"""What a large study goes through, tried on small ones: blocks, parts, threads, and a continent's width."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from hazscreen.data.example_city import write_example_city
from hazscreen.engines import threads
from hazscreen.flows import blocks
from hazscreen.flows.reading import prepare
from hazscreen.transforms.geometry.circles import Circles, ShapeIndex
from hazscreen.transforms.geometry.nearest import NearestIndex
from hazscreen.transforms.score.incompatibilities import find_incompatibilities
from hazscreen.transforms.store import draft, streams
from hazscreen.transforms.study.study_file import load_study
from studies import (
    GEOD,
    LENIENT,
    assert_same_tables,
    at,
    publish,
    query,
    record,
    sites,
    stored,
    stream,
)


def test_blocks_and_parts_change_no_result(example, tmp_path, monkeypatch):
    monkeypatch.setattr(blocks, "SITES_A_BLOCK", 25)
    monkeypatch.setattr(draft, "_ROWS_A_GROUP", 60)
    monkeypatch.setattr(streams, "_ROWS_AT_ONCE", 33)
    found = publish(write_example_city(tmp_path / "study"), tmp_path)
    assert_same_tables(tables := stored(found), stored(example))
    assert len(tables["screening"]) > 2 * 25
    for name in ("screening", "hca_factors"):
        rows = (query(run.database, f"SELECT * EXCLUDE run_id FROM {name}") for run in (found, example))
        pd.testing.assert_frame_equal(*rows)
    drawn = [gpd.read_file(run.map, layer="footprints") for run in (found, example)]
    pd.testing.assert_frame_equal(*drawn)
    assert drawn[0]["radius_m"].is_monotonic_decreasing


def test_a_block_may_hold_nothing_to_score(bench, monkeypatch):
    bench.table("establishments", sites("bare", "held", "surveyed") + "astray,,\n").layer(
        "water", [stream(50)]
    )
    bench.table("survey", "id,n_chem\nsurveyed,high").stock("held,toluene,9,t")
    whole = stored(record(bench.write(LENIENT)), "changes")
    monkeypatch.setattr(blocks, "SITES_A_BLOCK", 1)
    assert_same_tables(stored(record(bench.write(LENIENT), force=True), "changes"), whole)


def test_the_number_of_cores_changes_no_result(monkeypatch):
    random = np.random.default_rng(1)
    shapes = shapely.buffer(shapely.points(random.uniform(0, 1, (30_000, 2))), 0.002, quad_segs=2)
    places = random.uniform(0, 1, (9_000, 2))
    circles, found = Circles(*places.T, random.choice([300, 1500], len(places))), []
    for cores in (1, 3):
        monkeypatch.setattr(threads, "cores", lambda cores=cores: cores)
        index = ShapeIndex(shapes)
        nearest = NearestIndex(shapes).query(shapely.points(places))
        found.append(
            [*nearest, index.area_within(circles), index.share_in_any(circles), *index.tally(circles, 2)]
        )
    for one, other in zip(*found, strict=True):
        np.testing.assert_array_equal(one, other)


def test_a_study_across_twenty_zones_and_the_antimeridian_is_geodesic(bench):
    places = {
        f"S{longitude}": (longitude, 65 - longitude % 70) for longitude in (110, 140, 179.999, -179.99, -130)
    }
    bench.table(
        "establishments", "id,lon,lat\n" + "".join(f"{site},{x},{y}\n" for site, (x, y) in places.items())
    )
    bench.stock(*(f"{site},propane,50000,lb" for site in places))
    # Each has a school 3 km to its east, and lies in a ward of 1,000 people to the square kilometre.
    bench.layer("buildings", [shapely.Point(at(3000, 0, place)) for place in places.values()])
    corners = [(-2e4, -2e4), (2e4, -2e4), (2e4, 2e4), (-2e4, 2e4)]
    wards = [shapely.Polygon([at(*corner, place) for corner in corners]) for place in places.values()]
    people = [GEOD.geometry_area_perimeter(ward)[0] / 1000 for ward in wards]
    bench.layer("population", wards, 'count_column = "n"\ncoverage = "everywhere"', n=people)
    found = bench.run()
    assert found.site["distance_buildings_m"].tolist() == pytest.approx([3000] * 5, rel=1e-5)
    assert (found.site["distance_population_m"] == 0).all()
    circles = found.footprints
    assert circles["people"].tolist() == pytest.approx(
        (np.pi * circles["radius_m"] ** 2 / 1000).tolist(), rel=1e-3
    )


def test_many_rows_in_many_stores_meet_what_a_search_of_every_pair_finds(bench):
    """A row that names no store may be in any."""
    random = np.random.default_rng(1)
    oxidisers, fuels = ["potassium chlorate", "sodium chlorate"], ["toluene", "methanol", "acetone"]
    rows = pd.DataFrame(
        {
            "id": random.choice(["A", "B"], 300),
            "chemical": random.choice(oxidisers + fuels, 300),
            "quantity": random.permutation(300) + 1,
            "unit": "kg",
            "store": random.choice([f"Store {number}" for number in range(60)], 300),
        }
    )
    rows.loc[:3, ["id", "chemical", "store"]] = [["A", name, ""] for name in (*oxidisers, *fuels[:2])]
    bench.table("establishments", sites("A", "B")).table("inventory", rows.to_csv(index=False))
    found = find_incompatibilities(prepare(load_study(bench.write())).inputs.stock)

    expected = {}
    for row in rows[rows["chemical"].isin(oxidisers)].itertuples():
        near = rows["store"].isin([row.store, ""]) | (row.store == "")
        beside = rows[near & (rows["id"] == row.id) & rows["chemical"].isin(fuels)]
        if len(beside):
            largest = beside.loc[beside["quantity"].idxmax(), "chemical"]
            expected[row.Index + 2] = [largest, beside["chemical"].nunique()]
    partners = found[["other_chemical", "other_count"]].to_numpy().tolist()
    assert dict(zip(found["inventory_row"], partners, strict=True)) == expected
