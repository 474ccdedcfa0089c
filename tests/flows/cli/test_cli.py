import csv
import json
import os
import subprocess
import sys

import pytest

from hazscreen.flows.orchestration import NO_TELEMETRY
from studies import HOME, command, invoke, sites


def test_a_refused_run_exits_with_2_and_publishes_nothing(bench):
    done = invoke("run", bench.stock("A,chlorine,lots,t").write().parent, "--direct")
    assert done.exit_code == 2
    assert 'inventory.csv, row 2, column "quantity": "lots" is not a number' in done.stderr
    assert "Traceback" not in done.stderr
    assert not (bench.folder / "out").exists()


def test_demo_leaves_a_folder_of_the_users_alone(tmp_path):
    (tmp_path / "study").mkdir()
    (tmp_path / "study" / "register.xlsx").write_text("mine")
    assert invoke("demo", "--out", tmp_path).exit_code == 2
    assert (tmp_path / "study" / "register.xlsx").read_text() == "mine"


def test_telemetry_is_off_before_prefect_can_be_imported():
    program = "import os, sys, hazscreen.flows; print(os.environ['DO_NOT_TRACK'], 'prefect' in sys.modules)"
    bare = {name: value for name, value in os.environ.items() if name not in NO_TELEMETRY}
    assert subprocess.check_output([sys.executable, "-c", program], env=bare, text=True) == "1 False\n"


def test_users_text_stays_text(bench):
    name = "=1+1 [red]'; DROP TABLE screening; \x1b[2J"
    bench.table(
        "establishments", f'id,name,lon,lat,"a ""b""",Status,geometry\nA,{name},{HOME[0]},{HOME[1]},c,open,d'
    )
    done = invoke("run", bench.stock("A,chlorine,1,t").write(), "--direct")
    assert (done.exit_code, "=1+1 [red]'" in done.stdout) == (0, True)
    asked = (
        "sql",
        bench.folder / "out",
        'SELECT name, "a ""b""", "Status (register)", "geometry (register)" FROM screening',
    )
    assert list(json.loads(invoke(*asked, "--format", "json").stdout)[0].values()) == [
        name,
        "c",
        "open",
        "d",
    ]
    assert list(csv.reader(invoke(*asked, "--format", "csv").stdout.splitlines()))[1][0].startswith("'=1+1")
    assert "\x1b" not in invoke(*asked).stdout


def test_sql_prints_every_row(example):
    lines = command(
        "sql", example.out, "SELECT establishment_id FROM screening ORDER BY 1"
    ).stdout.splitlines()
    assert lines[2:] == [f"{number:03d}" for number in range(1, 81)]


@pytest.mark.parametrize(
    ("sql", "message"), [("SELECT nme FROM screening", "name"), ("DELETE FROM screening", "read-only")]
)
def test_sql_refuses_a_wrong_query_or_a_write(example, sql, message):
    done = invoke("sql", example.out, sql)
    assert (done.exit_code, message in done.stderr, "Traceback" in done.stderr) == (2, True, False)


def test_sql_without_results(bench):
    done = invoke("sql", bench.table("establishments", sites("A")).folder, "SELECT 1")
    assert (done.exit_code, "There is no screening.duckdb" in done.stderr) == (2, True)
