"""What an earlier run worked out is used again, and the results are always those of a cold run."""

import shutil
import sqlite3
import threading
import time
from contextlib import closing
from unittest import mock

import duckdb
import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from forms import INVENTORY, as_workbook
from hazscreen.data.example_city import write_example_city
from hazscreen.flows import InputRefusedError, blocks
from hazscreen.flows.orchestration import input_files
from hazscreen.flows.orchestration.cache import Cache
from hazscreen.flows.orchestration.input_files import InputFiles
from hazscreen.flows.orchestration.parcels import Parcel, packed
from hazscreen.flows.orchestration.site_keys import site_keys
from hazscreen.flows.orchestration.steps import RUNNER, using
from hazscreen.flows.orchestration.workers import Workers
from hazscreen.flows.run import run_steps
from hazscreen.flows.sites import screen_sites
from hazscreen.transforms.store import run_files
from hazscreen.transforms.study.study_file import load_study
from studies import (
    assert_same_tables,
    at,
    contents,
    invoke,
    publish,
    record,
    settle,
    sites,
    square,
    stored,
    stream,
    tables_of,
)
from towns import random_tables, with_layers, with_tables

SEVESO = 'regulation = "eu-seveso-3"'


def screened(study, run=record):
    """Checks a run against a cold one, and gives the sites that were worked out."""
    worked = set()

    def spy(prepared, keep):
        worked.update(prepared.inputs.register.index)
        return screen_sites(prepared, keep)

    with mock.patch.object(blocks, "screen_sites", spy):
        found = run(study)
    cold = record(study, study.parent / "cold", force=True)
    assert_same_tables(stored(found, "changes"), stored(cold, "changes"))
    if run is publish:
        with duckdb.connect(found.database, read_only=True) as database:
            for name, rows in stored(found).items():
                shown = database.sql(f"FROM {name}").to_arrow_table()
                assert set(shown["run_id"].to_pylist()) <= {found.run_id}
                assert (
                    shown.drop_columns("run_id").to_pylist()
                    == rows.select(shown.column_names[1:]).to_pylist()
                )
    return worked


@pytest.mark.slow
def test_only_what_changed_is_worked_out_again(bench, monkeypatch):
    monkeypatch.setattr(run_files, "_ROWS_AT_ONCE", 25)
    tables = random_tables(1)
    register, survey, inventory = tables.values()
    site, answered = inventory.query("chemical == 'toluene'")["id"].iloc[0], set(survey["id"][::9])

    def study():
        return with_tables(bench, tables).write("[uncertainty]\ndraws = 20", top=SEVESO)

    with_layers(bench)
    first = publish(study())

    survey.loc[survey["id"].isin(answered), "c2"] = np.where(survey["c2"][::9] == "VH", "VL", "VH")
    assert screened(study(), publish) == answered
    assert gpd.list_layers(first.map)["name"][0] == "screening"

    register.loc[register["id"] == site, ["lon", "lat"]] = at(40, 900)
    assert screened(study()) == {site}

    # Every other row of the inventory gets a new number. One establishment leaves, and the first is new.
    inventory.loc[-1] = [site, "Mystery", 5.0, "kg"]
    new = register.head(1).assign(id="A new one")
    tables |= {"inventory": inventory.sort_index(), "establishments": pd.concat([new, register[1:]])}
    assert screened(study(), publish) == {site, "A new one"}

    tables["establishments"] = register[1:]
    assert screened(study()) == set()

    bench.layer(
        "water", [stream(300)], 'coverage = "everywhere"\ndrawn_downstream = true', file="water1.gpkg"
    )
    assert len(screened(study())) == 39


@pytest.mark.slow_but_every(3)
@pytest.mark.parametrize("name", [".cache/last run", ".cache/doubts.parquet", "runs/*/improvements.parquet"])
def test_a_file_that_is_damaged_only_costs_time(bench, name):
    bench.table("establishments", sites("A", "B")).stock("A,chlorine,1,t", "B,chlorine,1,t")
    (file,) = record(bench.write()).out.glob(name)
    content = bytearray(file.read_bytes())
    content[len(content) // 2] ^= 1
    file.write_bytes(content)
    assert screened(bench.stock("A,chlorine,2,t", "B,chlorine,1,t").write()) == {"A", "B"}


@pytest.mark.slow
def test_an_issue_of_a_site_that_is_unchanged_names_its_new_line(bench):
    rows = ["A,106.7,10.8,nonsense", "B,106.7,10.8,"]
    record(bench.table("establishments", "\n".join(["id,lon,lat,legal_tier", *rows])).write())
    bench.table("establishments", "\n".join(["id,lon,lat,legal_tier", *rows[::-1]]))
    assert screened(bench.write()) == {"A"}


@pytest.mark.slow
def test_a_new_product_of_several_ingredients_renumbers_no_other_sites(bench):
    def study(*ids):
        rows = [
            f"{site},{name},9,t,{pct},Thinner"
            for site in ids
            for name, pct in (("toluene", 60), ("methanol", 40))
        ]
        return bench.stock(*rows, columns=",concentration_pct,product").write()

    bench.table("establishments", sites("A", "B"))
    assert (tables_of(study("B")).prepared.inputs.stock.held["of_one_product"] >= 0).all()
    record(study("B"))
    assert screened(study("A", "B")) == {"A"}


@pytest.mark.slow
def test_what_all_sites_share_is_in_each_ones_key(bench):
    """A setting, the rates that another site's accident moves, and whether any site was ever inspected."""
    bench.table("establishments", sites("A", "B")).stock("A,chlorine,1,t", "B,toluene,9,t")
    record(bench.table("accidents", "id,happened_on\nA,2020-01-01\nA,2024-01-01").write())
    for change in (
        lambda: bench.table("accidents", "id,happened_on\nA,2020-01-01\nA,2022-01-01\nA,2024-01-01").write(),
        lambda: bench.table("inspections", "id,inspected_on\nA,2024-05-01").write(),
        lambda: bench.write("[ahi]\nseverity_exponent = 0.6"),
    ):
        assert screened(change()) == {"A", "B"}


@pytest.mark.slow
def test_every_cell_of_a_sites_rows_is_in_its_key_and_in_no_others(tmp_path):
    inputs = tables_of(write_example_city(tmp_path / "study")).prepared.inputs
    owners, tried = inputs.owners(), 0
    before = site_keys(inputs, owners, "0")
    for name, table in inputs.of_sites.items():
        for column in table.columns.difference(["establishment_id", "row", "inventory_row"]):
            cells = table[column]
            differs = (
                (cells != cells.iloc[0]) & (cells.notna() | pd.notna(cells.iloc[0])) if len(cells) else cells
            )
            if name != "set_aside" and differs.any():
                changed = table.assign(
                    **{column: cells.take([differs.argmax(), *range(1, len(cells))]).array}
                )
                after = site_keys(inputs.holding(inputs.of_sites | {name: changed}), owners, "0")
                assert np.flatnonzero(after != before).tolist() == [owners[name][0]], (name, column)
                tried += 1
    assert tried > 40


@pytest.mark.slow
def test_a_redrawn_outline_is_measured_again(bench):
    def study(half_m):
        outlines = [square(half_m, 500), square(50, 900)]
        gpd.GeoDataFrame({"id": ["A", "B"]}, geometry=outlines, crs=4326).to_file(
            bench.folder / "sites.geojson"
        )
        return bench.table("establishments", None, file="sites.geojson").write()

    bench.layer("water", [stream(0)]).stock("A,toluene,9,t", "B,toluene,9,t")
    record(study(50))
    assert screened(study(450)) == {"A"}
    assert "outline redrawn; d_water high to very_high" in invoke("diff", bench.folder).stdout


@pytest.mark.slow
def test_a_survey_in_a_register_that_is_not_read_again_still_counts(bench):
    bench.table("establishments", "id,lon,lat,a1,a2,c3\nA,106.7,10.8,VH,VH,L")
    out = record(bench.stock("A,chlorine,1,t").write()).out
    (out / ".cache" / "survey").unlink()
    assert screened(bench.stock("A,chlorine,2,t").write()) == {"A"}


@pytest.mark.slow
def test_unchanged_inputs_publish_no_new_run(bench):
    study = bench.stock("A,chlorine,1,t").write()
    first = publish(study)
    before = contents(first.out)
    bench.stock("A,chlorine,1,t").write(top="# The same, saved again with a comment.")
    again = publish(study)
    assert (again.run_id, again.unchanged, contents(first.out)) == (first.run_id, True, before)
    assert "unchanged since run" in invoke("run", study, "--direct").stdout

    first.map.unlink()
    first.database.write_bytes(b"damaged")
    assert publish(study).unchanged
    assert (
        len(gpd.read_file(first.map, layer="screening")),
        invoke("sql", first.out, "FROM runs").exit_code,
    ) == (1, 0)
    assert publish(study, force=True).run_id > first.run_id


def test_the_key_holds_contents_settings_and_version(bench, monkeypatch):
    def key(more=""):
        bench.write(more)
        settle(bench.folder)
        return InputFiles(load_study(bench.folder)).fingerprint

    bench.layer("water", [stream(0)], file="a.shp").layer("buildings", [shapely.Point(at())], file="b.gpkg")
    keys = [key(), key("[eri]\nspill_hours = 2")]
    (bench.folder / "a.prj").unlink()
    keys.append(key())
    # As in QGIS, which keeps saved edits in a journal for as long as it has the layer open.
    with closing(sqlite3.connect(bench.folder / "b.gpkg", isolation_level=None)) as editor:
        editor.execute("PRAGMA journal_mode = WAL")
        keys.append(key())
        editor.execute("DELETE FROM b")
        keys.append(key())
    keys.append(key())
    assert key() == keys[-1]
    monkeypatch.setattr(input_files, "code_digest", lambda: "another version")
    assert len({*keys, key()}) == 7


def test_what_someone_else_puts_in_the_cache_is_not_unpickled(tmp_path, monkeypatch):
    ours = Cache(tmp_path / "cache")
    ours.save("piece", "key", [1])
    assert (ours.load("piece", "key"), ours.load("piece", "another")) == ([1], None)
    file = tmp_path / "cache" / "piece"
    file.write_bytes(file.read_bytes()[:64] + packed([2]).to_pybytes())
    assert ours.load("piece", "key") is None
    monkeypatch.setenv("HAZSCREEN_HOME", str(tmp_path / "theirs"))
    Cache(tmp_path / "cache").save("piece", "key", [2])
    assert ours.load("piece", "key") is None


def test_nor_is_what_someone_puts_in_place_of_a_parcel(tmp_path):
    parcel = Parcel.of([1], tmp_path / "parcel")
    assert parcel.open() == [1]
    Parcel.of([2], tmp_path / "parcel")
    with pytest.raises(OSError, match="changed by another program"):
        parcel.open()


@pytest.fixture
def attempts(bench):
    """Runs a study up to its scoring. `during` maps a step's name to what happens just before it."""

    class ReadError(Exception):
        pass

    def run(during=None):
        names = []

        def step(name, work, /, *arguments):
            names.append(name.split(" ")[0])
            (during or {}).pop(names[-1] if names[-1] == "wait" else name, lambda: None)()
            settle(bench.folder)
            if name == "share out the sites":
                raise ReadError(len(arguments[0].inputs.stock.rows))
            return work(*arguments)

        study = bench.write()
        settle(bench.folder)
        with pytest.raises((ReadError, InputRefusedError)) as ended, using(RUNNER, step):
            run_steps(study, None, Workers(), waits_s=(0, 0))
        return names.count("wait"), str(ended.value)

    return run


@pytest.mark.slow
def test_a_file_that_is_being_saved_is_tried_again(bench, attempts):
    whole = as_workbook(INVENTORY)
    bench.table("establishments", sites(*{row[0] for row in INVENTORY[1:]}))
    bench.table("inventory", whole[:900], file="stock.xlsx")
    waits, ended = attempts()
    assert (waits, "cut short or damaged" in ended) == (2, True)
    assert attempts({"wait": lambda: bench.table("inventory", whole, file="stock.xlsx")}) == (1, "8")

    rows = ["NA,chlorine,1,t"] * 3
    bench.stock(rows[0])
    assert attempts({"validate inputs": lambda: bench.stock(*rows)}) == (1, "3")


def test_invalid_input_is_not_tried_again(bench, attempts, monkeypatch):
    bench.stock("A,chlorine,lots,t")
    assert attempts()[0] == 0
    bench.table("inventory", None, file="never there.csv")
    assert attempts()[0] == 0
    bench.table("inventory", as_workbook(INVENTORY)[:900], file="long broken.xlsx")
    monkeypatch.setattr(input_files, "_RECENT_S", 1)
    assert attempts()[0] == 0
    assert not (bench.folder / "out").exists()


def test_a_csv_file_that_is_still_growing_is_waited_for(bench):
    study, file = load_study(bench.stock("A,chlorine,1,t").write()), bench.folder / "inventory.csv"

    file.touch()

    def finish():
        time.sleep(0.3)
        with file.open("a") as stream:
            stream.write("\nA,ammonia,1,t")

    (writer := threading.Thread(target=finish)).start()
    files = InputFiles(study)
    writer.join()
    assert (files.sha256["inventory.csv"], files.changed()) == (input_files.file_sha256(file), [])
    shutil.copy(bench.folder / "establishments.csv", file)
    assert files.changed() == ["inventory.csv"]
