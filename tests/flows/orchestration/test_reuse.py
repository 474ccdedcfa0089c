"""What an earlier run worked out is used again, and the results are always those of a cold run."""

import pickle
import shutil
import sqlite3
import threading
import time
from contextlib import closing

import geopandas as gpd
import pyarrow as pa
import pytest
import shapely

from forms import INVENTORY, as_workbook
from hazscreen.flows import InputRefusedError
from hazscreen.flows.orchestration import input_files
from hazscreen.flows.orchestration.by_site import here
from hazscreen.flows.orchestration.cache import Cache
from hazscreen.flows.orchestration.input_files import InputFiles
from hazscreen.flows.orchestration.steps import RUNNER, using
from hazscreen.flows.run import run_steps
from hazscreen.transforms.store.tabulation import Tabulated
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
    """Checks a run against a cold one, and gives the sites that each piece of spatial work was done for."""
    worked = {}

    def spy(name, work, region, batch):
        worked[name] = set(batch.sites.index)
        return here(name, work, region, batch)

    found = stored(run(study, spread=spy), "changes")
    cold = Tabulated(study.parent, {})
    cold.add(tables_of(study, appraised=True).tables)
    cold = {name: pa.concat_tables(parts) for name, parts in cold.tables.items()}
    assert_same_tables({name: found[name].select(table.column_names) for name, table in cold.items()}, cold)
    return worked


def test_only_what_changed_is_worked_out_again(bench):
    tables = random_tables(1)
    register, survey, inventory = tables.values()
    site = inventory.query("chemical == 'toluene'")["id"].iloc[0]

    def study():
        return with_tables(bench, tables).write(top=SEVESO)

    with_layers(bench)
    first = publish(study())

    survey.loc[:5, "c2"] = "VH"
    assert screened(study(), publish) == {}
    assert gpd.list_layers(first.map)["name"][0] == "screening"
    assert (
        invoke(
            "sql", first.out, "SELECT DISTINCT run_id FROM stock UNION SELECT max(run_id) FROM runs"
        ).stdout.count("Z")
        == 1
    )

    register.loc[register["id"] == site, ["lon", "lat"]] = at(40, 900)
    assert screened(study()) == {name: {site} for name in ("receptors", "accidents", "spills", "other stock")}

    # Every other row of the inventory gets a new number, and one establishment leaves the register.
    inventory.loc[-1] = [site, "Mystery", 5.0, "kg"]
    tables |= {"inventory": inventory.sort_index(), "establishments": register[register["id"] != "S0"]}
    assert screened(study()) == {"accidents": {site}}

    bench.layer(
        "water", [stream(300)], 'coverage = "everywhere"\ndrawn_downstream = true', file="water1.gpkg"
    )
    assert len(screened(study())["receptors"]) == 39

    for number, file in enumerate(sorted((first.out / ".cache").iterdir())):
        content = bytearray(file.read_bytes())
        content[len(content) // 2 + 32] ^= 1
        file.write_bytes([content, content[:70], b""][number % 3])
    survey.loc[:5, "c2"] = "VL"
    assert len(screened(study(), publish)["receptors"]) == 39


def test_a_redrawn_outline_is_measured_again(bench):
    def study(half_m):
        outlines = [square(half_m, 500), square(50, 900)]
        gpd.GeoDataFrame({"id": ["A", "B"]}, geometry=outlines, crs=4326).to_file(
            bench.folder / "sites.geojson"
        )
        return bench.table("establishments", None, file="sites.geojson").write()

    bench.layer("water", [stream(0)]).stock("A,toluene,9,t", "B,toluene,9,t")
    record(study(50))
    assert screened(study(450))["receptors"] == {"A"}
    assert "outline redrawn; d_water high to very_high" in invoke("diff", bench.folder).stdout


def test_a_survey_in_a_register_that_is_not_read_again_still_counts(bench):
    bench.table("establishments", "id,lon,lat,a1,a2,c3\nA,106.7,10.8,VH,VH,L")
    out = record(bench.stock("A,chlorine,1,t").write()).out
    (out / ".cache" / "survey").unlink()
    assert "accidents" in screened(bench.stock("A,chlorine,2,t").write())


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
    file.write_bytes(file.read_bytes()[:64] + pickle.dumps([2]))
    assert ours.load("piece", "key") is None
    monkeypatch.setenv("HAZSCREEN_HOME", str(tmp_path / "theirs"))
    Cache(tmp_path / "cache").save("piece", "key", [2])
    assert ours.load("piece", "key") is None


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
            if name == "compare stock with thresholds":
                raise ReadError(len(arguments[0].stock.rows))
            return work(*arguments)

        study = bench.write()
        settle(bench.folder)
        with pytest.raises((ReadError, InputRefusedError)) as ended, using(RUNNER, step):
            run_steps(study, None, waits_s=(0, 0))
        return names.count("wait"), str(ended.value)

    return run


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
