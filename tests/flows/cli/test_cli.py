import csv
import json
import os
import sqlite3
from pathlib import Path

import pandas as pd
import pytest

from studies import HOME, command, query, sites


def test_demo_runs_as_a_prefect_flow_quietly_and_as_it_does_directly(tmp_path, example):
    done = command("demo", "--out", tmp_path, env=os.environ | {"HTTP_PROXY": "http://127.0.0.1:9"})
    assert (done.returncode, done.stderr) == (0, "")
    for words in (
        "fictional",
        "80 establishments",
        "Inspect first",
        "reconstruction",
        '"hgih"',
        str(tmp_path / "map.gpkg"),
    ):
        assert words in done.stdout
    assert "Flow run" not in done.stdout
    scores = (
        query(database, "SELECT * EXCLUDE run_id FROM screening")
        for database in (tmp_path / "screening.duckdb", example.database)
    )
    pd.testing.assert_frame_equal(*scores)

    (records,) = Path(os.environ["HAZSCREEN_HOME"]).glob("*/prefect.db")
    latest = "SELECT id FROM flow_run ORDER BY created DESC LIMIT 1"
    tasks = (
        sqlite3.connect(records)
        .execute(f"SELECT name, state_type FROM task_run WHERE flow_run_id = ({latest})")
        .fetchall()
    )
    steps = [line[4:] for line in done.stdout.splitlines() if line.startswith("... ")][1:]
    assert sorted(tasks) == sorted((step, "COMPLETED") for step in steps)
    assert "publish" in steps


@pytest.mark.parametrize("how", [[], ["--direct"]], ids=["prefect", "direct"])
def test_a_refused_run_exits_with_2_and_publishes_nothing(bench, how):
    done = command("run", bench.stock("A,chlorine,lots,t").write().parent, *how)
    assert done.returncode == 2
    assert 'inventory.csv, row 2, column "quantity": "lots" is not a number' in done.stderr
    assert "Traceback" not in done.stderr
    assert not (bench.folder / "out").exists()
    assert not Path(os.environ["PREFECT_HOME"], "storage").exists()


def test_a_configured_server_that_does_not_answer(bench):
    done = command(
        "run",
        bench.write(),
        env=os.environ | {"PREFECT_API_URL": "http://127.0.0.1:9/api", "PREFECT_CLIENT_MAX_RETRIES": "0"},
    )
    assert done.returncode == 1
    assert done.stderr.startswith("Your Prefect server at http://127.0.0.1:9/api does not answer")


def test_demo_leaves_a_folder_of_the_users_alone(tmp_path):
    (tmp_path / "study").mkdir()
    (tmp_path / "study" / "register.xlsx").write_text("mine")
    assert command("demo", "--out", tmp_path).returncode == 2
    assert (tmp_path / "study" / "register.xlsx").read_text() == "mine"


def test_users_text_stays_text(bench):
    name = "=1+1 [red]'; DROP TABLE screening; \x1b[2J"
    bench.table(
        "establishments", f'id,name,lon,lat,"a ""b""",Status,geometry\nA,{name},{HOME[0]},{HOME[1]},c,open,d'
    )
    done = command("run", bench.stock("A,chlorine,1,t").write(), "--direct")
    assert (done.returncode, "=1+1 [red]'" in done.stdout) == (0, True)
    asked = (
        "sql",
        bench.folder / "out",
        'SELECT name, "a ""b""", "Status (register)", "geometry (register)" FROM screening',
    )
    assert list(json.loads(command(*asked, "--format", "json").stdout)[0].values()) == [
        name,
        "c",
        "open",
        "d",
    ]
    assert list(csv.reader(command(*asked, "--format", "csv").stdout.splitlines()))[1][0].startswith("'=1+1")
    assert "\x1b" not in command(*asked).stdout


def test_sql_prints_every_row(example):
    lines = command(
        "sql", example.out, "SELECT establishment_id FROM screening ORDER BY 1"
    ).stdout.splitlines()
    assert lines[2:] == [f"{number:03d}" for number in range(1, 81)]


@pytest.mark.parametrize(
    ("sql", "message"), [("SELECT nme FROM screening", "name"), ("DELETE FROM screening", "read-only")]
)
def test_sql_refuses_a_wrong_query_or_a_write(example, sql, message):
    done = command("sql", example.out, sql)
    assert (done.returncode, message in done.stderr, "Traceback" in done.stderr) == (2, True, False)


def test_sql_without_results(bench):
    done = command("sql", bench.table("establishments", sites("A")).folder, "SELECT 1")
    assert (done.returncode, "There is no screening.duckdb" in done.stderr) == (2, True)
