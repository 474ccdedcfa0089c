"""When a run is not repeated, and what it does about a file that is being saved."""

import datetime as dt
import shutil
import sqlite3
import threading
import time
from contextlib import closing

import geopandas as gpd
import pytest
import shapely

from forms import INVENTORY, as_workbook
from hazscreen.flows import InputRefusedError
from hazscreen.flows.orchestration import input_files
from hazscreen.flows.orchestration.input_files import InputFiles
from hazscreen.flows.orchestration.steps import RUNNER, using
from hazscreen.flows.orchestration.workers import Workers
from hazscreen.flows.run import run_steps
from hazscreen.transforms.study.study_file import load_study
from studies import at, contents, invoke, publish, settle, sites, stream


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


def test_the_fingerprint_holds_contents_settings_and_version(bench, monkeypatch):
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
            if name.startswith("screen block"):
                raise ReadError(len(arguments[0].inputs.stock.rows))
            return work(*arguments)

        study = bench.write()
        settle(bench.folder)
        with pytest.raises((ReadError, InputRefusedError)) as ended, using(RUNNER, step):
            run_steps(study, None, Workers(), dt.date.today(), waits_s=(0, 0))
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
