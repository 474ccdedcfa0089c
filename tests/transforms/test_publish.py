import hashlib
import json
import shutil

import geopandas as gpd
import pandas as pd
import pyarrow.parquet as pq
import pytest

from hazscreen.expectations.results import RESULTS
from hazscreen.transforms.publish.folder import ResultsError
from studies import ROOT, contents, invoke, publish, query

STORED = sorted((ROOT / "tests" / "stored").iterdir())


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
        assert len(query(alone, f"FROM {table.name}")) == len(stored) >= (table.name != "changes")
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
        path.name: hashlib.sha256(data).hexdigest()
        for path, data in contents(example.out / "study").items()
        if path.name != "whatif.toml"
    }


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (
            lambda run: (run / "manifest.json").write_text('{"format_version": 999}'),
            "has format 999.*Upgrade",
        ),
        (lambda run: (run / "manifest.json").write_text("{"), "manifest.json is damaged.*Restore"),
        (lambda run: (run / "manifest.json").unlink(), "manifest.json is damaged or missing"),
        (lambda run: run.rename(run.with_name("copy")), "Give it that name"),
    ],
    ids=["later format", "damaged", "missing", "renamed"],
)
def test_a_folder_with_a_manifest_that_cannot_be_trusted_is_not_touched(bench, earlier, damage, message):
    damage(*(earlier / "runs").iterdir())
    before = contents(earlier)
    with pytest.raises(ResultsError, match=message):
        publish(bench.write(), earlier)
    assert [invoke(name, earlier).exit_code for name in ("rebuild", "diff")] == [1, 1]
    assert contents(earlier) == before


def test_a_changed_byte_in_a_stored_table_is_noticed(earlier):
    (file,) = earlier.glob("runs/*/hca_factors.parquet")
    content = bytearray(file.read_bytes())
    column = pq.read_metadata(file).row_group(0).column(1)
    content[column.dictionary_page_offset + column.total_compressed_size - 1] ^= 1
    file.write_bytes(content)
    done = invoke("rebuild", earlier)
    assert (done.exit_code, "hca_factors.parquet is damaged" in done.stderr) == (1, True)


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name)
def test_results_of_every_released_format_open_whole(folder, bench):
    """These folders are never regenerated. They also hold each release's tables and columns to today's."""
    out = shutil.copytree(folder, bench.folder / "out")
    assert invoke("rebuild", out).exit_code == 0
    first, last = sorted((out / "runs").iterdir())
    declared = {table.name: table for table in RESULTS}
    for name in json.loads((last / "manifest.json").read_text(encoding="utf-8"))["rows"].keys() - {"runs"}:
        kept = pd.read_parquet(last / f"{name}.parquet").drop(columns="geometry", errors="ignore")
        shown = query(out / "screening.duckdb", f"FROM {name}")
        assert shown[kept.columns].to_json() == kept.astype(shown.dtypes[kept.columns]).to_json()
        assert len(kept) > 0
        assert {column for column in kept if not column.startswith("count_")} <= set(declared[name].names)
    assert sorted(gpd.read_file(out / "map.gpkg", layer="screening")["establishment_id"]) == ["A", "B"]
    assert "chlorine 8 t to 40 t" in invoke("diff", out).stdout

    later = publish(bench.stock("A,chlorine,1,t").write())
    history = query(later.database, "SELECT run_id, count(*) AS sites FROM history GROUP BY 1 ORDER BY 1")
    assert history.to_numpy().tolist() == [[first.name, 2], [last.name, 2], [later.run_id, 1]]
    assert query(
        later.database, "SELECT establishment_id FROM changes WHERE what = 'removed'"
    ).to_numpy() == ["B"]
