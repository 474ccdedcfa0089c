import hashlib
import json
import shutil

import duckdb
import geopandas as gpd
import pandas as pd
import pytest

from hazscreen.expectations.results import RESULTS
from hazscreen.flows import InputRefusedError, screen
from hazscreen.transforms.publish import publication
from hazscreen.transforms.publish.database import write_database
from hazscreen.transforms.publish.folder import ResultsError, stored_runs
from hazscreen.transforms.publish.map_layers import write_map
from studies import ROOT, query

STORED = sorted((ROOT / "tests" / "stored").iterdir())


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def earlier(example, tmp_path):
    return shutil.copytree(example.out, tmp_path / "out")


def test_the_database_stands_alone_and_explains_itself(example, tmp_path):
    alone = shutil.copy(example.database, tmp_path)
    columns = query(alone, "FROM duckdb_columns() WHERE NOT internal")
    assert columns["comment"].str.len().gt(0).all()
    for table in RESULTS:
        stored = pd.read_parquet(example.run_folder / f"{table.name}.parquet")
        assert (
            columns.query("table_name == @table.name")["column_name"].tolist()[: len(table.names)]
            == table.names
        )
        assert len(query(alone, f"FROM {table.name}")) == len(stored) > 0
    assert (
        query(alone, "SELECT tags['storage_version'] AS version FROM duckdb_databases() WHERE NOT internal")[
            "version"
        ][0]
        == "v1.0.0+"
    )


def test_the_map_and_the_geoparquet_hold_every_site(example):
    for layer in (
        gpd.read_file(example.map, layer="screening"),
        gpd.read_parquet(example.run_folder / "screening.parquet"),
    ):
        assert layer.crs.equals(4326, ignore_axis_order=True)
        assert (len(layer), layer.geometry.isna().sum()) == (80, 1)
        pd.testing.assert_series_equal(layer.geometry.x, layer["longitude"], check_names=False)


def test_the_manifest_records_settings_and_inputs(example):
    manifest = json.loads((example.run_folder / "manifest.json").read_text(encoding="utf-8"))
    assert manifest["settings"]["hca"]["classes"] == "log"
    assert "ammonia/nodes.csv" in manifest["inputs_sha256"]
    assert {name: digest for name, digest in manifest["inputs_sha256"].items() if "/" not in name} == {
        path.name: hashlib.sha256(data).hexdigest() for path, data in contents(example.out / "study").items()
    }


def test_a_new_run_leaves_the_old_ones_and_an_open_reader_alone(bench, earlier):
    record = contents(earlier / "runs")
    with duckdb.connect(earlier / "screening.duckdb", read_only=True) as reader:
        published = screen(bench.write(), earlier, direct=True)
        assert reader.execute("SELECT count(*) FROM screening").fetchone() == (80,)
    assert record.items() < contents(earlier / "runs").items()
    assert query(published.database, "FROM runs ORDER BY run_id")["establishments"].tolist() == [80, 1]


def test_a_refused_or_failed_run_changes_nothing(bench, earlier, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    before = contents(earlier)
    monkeypatch.setattr(publication, "write_map", full_disk)
    with pytest.raises(ResultsError, match="No space left"):
        screen(bench.write(), earlier, direct=True)
    with pytest.raises(InputRefusedError):
        screen(bench.table("survey", b"").write(), earlier, direct=True)
    assert contents(earlier) == before


def test_a_folder_of_a_later_format_is_not_touched(earlier):
    (manifest,) = earlier.glob("runs/*/manifest.json")
    manifest.write_text('{"format_version": 999}')
    with pytest.raises(ResultsError, match="Upgrade"):
        stored_runs(earlier)


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name)
def test_results_of_every_released_format_open_whole(folder, tmp_path):
    """These folders are never regenerated. They also hold each release's tables and columns to today's."""
    (run,) = stored_runs(folder)
    write_database(tmp_path / "rebuilt.duckdb", [run])
    write_map(tmp_path / "map.gpkg", run)
    declared = {table.name: table.names for table in RESULTS}
    for name, rows in json.loads((run / "manifest.json").read_text(encoding="utf-8"))["rows"].items():
        table = query(tmp_path / "rebuilt.duckdb", f"FROM {name}")
        assert len(table) == rows
        assert set(table.columns) <= set(declared[name])
    assert sorted(gpd.read_file(tmp_path / "map.gpkg")["establishment_id"]) == ["A", "B"]
