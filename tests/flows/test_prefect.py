"""Runs and schedules on real Prefect servers. They share a home, since making its database takes long."""

import datetime as dt
import os
import re
import select
import signal
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import httpx
import pytest

from hazscreen.data.example_city import write_example_city
from hazscreen.flows import cli
from hazscreen.transforms.store.folder import Published, run_folders
from studies import (
    Bench,
    assert_same_tables,
    command,
    contents,
    invoke,
    needs_posix,
    query,
    record,
    started,
    stored,
    until,
)

CALLERS_FLOW = """
import sys
from hazscreen.flows import screen
from prefect import flow
flow(lambda: screen(*sys.argv[1:]), name="mine")()
"""
ENDED = ("COMPLETED", "FAILED", "CRASHED", "CANCELLED")


@pytest.fixture(scope="module")
def first_runs(tmp_path_factory, example):
    """Two runs at once, on a local cluster and in a new home, by a user who has a proxy and a profile.

    The profile names a server, and so does a file in the folder that each run is started in.
    They come after the `example`, which leaves the kernels compiled for all their processes.
    """
    theirs, ours, out = map(tmp_path_factory.mktemp, ("theirs", "ours", "city"))
    unasked = socket.create_server(("127.0.0.1", 0))
    address = f"http://127.0.0.1:{unasked.getsockname()[1]}/api"
    files = {"prefect.toml": f'[api]\nurl = "{address}"\n', ".env": f"PREFECT_API_URL={address}\n"}
    folders = [tmp_path_factory.mktemp("current") for _ in files]
    for folder, (name, text) in zip(folders, files.items(), strict=True):
        (folder / name).write_text(text)
    settings = {
        "PREFECT_API_URL": address,
        "PREFECT_LOGGING_LEVEL": "DEBUG",
        "PREFECT_RESULTS_PERSIST_BY_DEFAULT": "true",
        "PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{theirs.as_posix()}/mine.db",
        "PREFECT_SERVER_EPHEMERAL_ENABLED": "false",
    }
    lines = "".join(f'{name} = "{value}"\n' for name, value in settings.items())
    (theirs / "profiles.toml").write_text(f'active = "mine"\n[profiles.mine]\n{lines}')
    before, environment = contents(theirs), os.environ | {"HAZSCREEN_HOME": str(ours)}
    study = write_example_city(out / "study")
    own = environment | {"PREFECT_HOME": str(theirs), "HTTP_PROXY": "http://127.0.0.1:9"}
    runs = [started("run", study, "--out", out, "--cluster", "local", env=own, cwd=cwd) for cwd in folders]
    said, errors = zip(*(run.communicate(timeout=300) for run in runs), strict=True)
    assert ([run.returncode for run in runs], errors) == ([0, 0], ("", ""))
    with closing(sqlite3.connect(*ours.glob("*/prefect.db"))) as records:
        tasks = sorted(records.execute("SELECT name, state_type FROM task_run"))
    with unasked:
        contacted = bool(select.select([unasked], [], [], 0)[0])
    return SimpleNamespace(
        out=out,
        ours=ours,
        environment=environment,
        said=said,
        tasks=tasks,
        untouched=contents(theirs) == before,
        contacted=contacted,
    )


def test_a_server_that_only_a_profile_or_a_folders_file_names_hears_nothing(first_runs):
    assert not first_runs.contacted
    assert not any("Reporting to" in output for output in first_runs.said)


def test_two_first_runs_at_once_publish_once_and_leave_the_users_prefect_alone(first_runs):
    assert sorted("unchanged since" in output for output in first_runs.said) == [False, True]
    assert len(query(first_runs.out / "screening.duckdb", "FROM runs")) == 1
    assert first_runs.untouched


def test_each_step_and_each_block_is_a_task(first_runs):
    steps = [line[4:] for output in first_runs.said for line in output.splitlines() if line[:4] == "... "]
    steps = [step for step in steps if not step.startswith(("start ", "wait for another"))]
    assert first_runs.tasks == sorted((step, "COMPLETED") for step in steps)
    assert {"screen block 1 of 1", "draw the intervals", "write report.html"} < set(steps)


def test_a_flow_on_a_cluster_is_quiet_and_gives_the_tables_of_a_direct_run(first_runs, example):
    for output in first_runs.said:
        assert_sums_up_the_example(output, first_runs.out)
    found = Published(run_folders(first_runs.out)[0].name, first_runs.out)
    assert_same_tables(stored(found), stored(example))


def assert_sums_up_the_example(output, out):
    words = [
        "fictional",
        "80 establishments",
        "Inspect first",
        "reconstruction",
        '"hgih"',
        str(out / "map.gpkg"),
    ]
    assert ([each for each in words if each not in output], "Flow run" in output) == ([], False)


def test_a_refused_flow_exits_with_2_and_publishes_nothing(first_runs, bench):
    done = command("run", bench.stock("A,chlorine,lots,t").write().parent, env=first_runs.environment)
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


@needs_posix
def test_a_cron_fires_on_a_real_server_until_it_is_stopped(first_runs, tmp_path_factory):
    (lasting := Path(os.environ["HAZSCREEN_HOME"], "schedule")).mkdir()
    with closing(sqlite3.connect(*first_runs.ours.glob("*/prefect.db"))) as migrated:
        migrated.execute("VACUUM INTO ?", [str(lasting / "prefect.db")])
    good, bad = (Bench(tmp_path_factory.mktemp(name)) for name in ("good", "bad"))
    good.stock("A,chlorine,0.001,kg").table(
        "establishments", "id,name,lon,lat\nA,<img src=x>|[a](b),106.7,10.8"
    )
    record(good.write(top='name = "Good/town"'))
    good.stock("A,chlorine,9000,t")
    bad.stock("A,chlorine,lots,t").write()
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    eager = os.environ | {"PREFECT_RUNNER_POLL_FREQUENCY": "1"}
    begun = dt.datetime.now(dt.UTC).isoformat()
    flags = "--cron", "* * * * * */10", "--timezone", "Asia/Ho_Chi_Minh", "--port", port
    with started("schedule", good.folder, bad.folder, *flags, env=eager) as process:
        try:
            said = "".join(
                iter(
                    lambda: process.stdout.readline() or pytest.fail(process.stderr.read()),
                    "Ctrl-C or SIGTERM stops it.\n",
                )
            )
            assert f"Prefect UI: http://127.0.0.1:{port}\n" in said
            password_file = Path(re.search("with the one in (.+)", said)[1])
            password = password_file.read_text()
            with httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False) as web:
                assert (
                    web.get("/", follow_redirects=True).status_code,
                    web.post("/api/flow_runs/filter").status_code,
                ) == (200, 401)
                web.auth = ("hazscreen", password)
                settings = {
                    "PREFECT_API_URL": f"http://127.0.0.1:{port}/api",
                    "PREFECT_API_AUTH_STRING": f"hazscreen:{password}",
                }
                done = command("demo", "--out", first_runs.out, env=os.environ | settings)
                assert (done.returncode, done.stderr, "start Prefect" in done.stdout) == (0, "", False)
                reporting = f"Reporting to the Prefect server at http://127.0.0.1:{port}/api"
                assert reporting in done.stdout
                assert_sums_up_the_example(done.stdout, first_runs.out)
                assert reporting in said_by_a_callers_flow(
                    first_runs.out, settings, tmp_path_factory.mktemp("own")
                )
                check_the_server(lambda kind, **query: web.post(f"/api/{kind}/filter", json=query).json())
                by_hand = {
                    "flow_runs": {"deployment_id": {"is_null_": True}, "start_time": {"after_": begun}}
                }
                assert [
                    run["state_type"] for run in web.post("/api/flow_runs/filter", json=by_hand).json()
                ] == ["COMPLETED"] * len(["demo", "the caller's flow", "its screening"])
        finally:
            process.send_signal(signal.SIGTERM)
            rest, errors = process.communicate(timeout=120)
    assert (process.returncode, errors) == (0, "")
    assert all(words in rest for words in ("is published in", "The study was refused", "Stopped."))
    assert len(query(good.folder / "out" / "screening.duckdb", "FROM runs")) == 2
    with socket.socket() as probe:
        assert probe.connect_ex(("127.0.0.1", port)) != 0
    with closing(sqlite3.connect(password_file.with_name("prefect.db"))) as records:
        assert records.execute("SELECT paused FROM deployment").fetchall() == [(1,), (1,)]
        assert records.execute("SELECT count(*) FROM flow_run WHERE state_type = 'RUNNING'").fetchone() == (
            0,
        )


def said_by_a_callers_flow(out, settings, folder):
    """Its server is named by a file alone, which is enough once the caller's own flow is running."""
    (folder / ".env").write_text("".join(f"{name}={value}\n" for name, value in settings.items()))
    (folder / "mine.py").write_text(CALLERS_FLOW)
    script = [sys.executable, "mine.py", out / "study", out]
    return subprocess.run(script, cwd=folder, capture_output=True, text=True, check=True).stdout


def check_the_server(find):
    good, bad = sorted(find("deployments"), key=lambda deployment: deployment["name"])
    assert good["name"].startswith("Good-town")
    assert good["schedules"][0]["schedule"]["timezone"] == "Asia/Ho_Chi_Minh"

    def first_run(deployment):
        which = {"deployment_id": {"any_": [deployment["id"]]}, "state": {"type": {"any_": ENDED}}}
        run = until(lambda: find("flow_runs", flow_runs=which, sort="START_TIME_ASC"))[0]
        own = {"id": {"any_": [run["id"]]}}
        return (
            run,
            lambda: {task["name"]: task["state_type"] for task in find("task_runs", flow_runs=own)},
            find("artifacts", artifacts={"flow_run_id": own["id"], "type": {"any_": ["markdown"]}}),
        )

    run, tasks, (artifact,) = first_run(good)
    assert (run["state_type"], run["auto_scheduled"]) == ("COMPLETED", True)
    until(lambda: tasks().get("write ranking.xlsx") == "COMPLETED")
    assert {"read tables", "screen block 1 of 1", "put the sites in order"} < set(tasks())
    for words in (
        "1 scored",
        "Inspect first",
        r"&lt;img src=x&gt;\|\[a\](b)",
        "inventory: chlorine 0.001 kg to 9,000 t",
    ):
        assert words in artifact["data"]
    (event,) = until(
        lambda: find("events", filter={"event": {"name": ["hazscreen.entered-top-class"]}})["events"]
    )
    assert event["payload"]["establishments"] == ["A"]

    run, tasks, (artifact,) = first_run(bad)
    assert (run["state_type"], run["run_count"]) == ("FAILED", 1)
    assert "1 of 1 rows of the inventory table cannot be used" in run["state"]["message"]
    assert '"lots" is not a number' in artifact["data"]
    assert not any(name.startswith("wait") for name in tasks())


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--cron", "0 2 * *"], "gives no time"),
        (["--cron", "0 0 31 2 *"], "gives no time"),
        (["--cron", "0 2 * * *", "--timezone", "Asia/Ho_Chi_Min"], 'Did you mean "Asia/Ho_Chi_Minh"'),
        (["--cron", "0 2 * * *", "missing"], "Give a study file"),
        (["--cron", "0 2 * * *", "other.toml"], "would both publish to"),
        (["--cron", "0 2 * * *", "other.toml", "--out", "x"], "--out is for one study"),
    ],
)
def test_a_schedule_that_cannot_work_is_refused_before_a_server_starts(bench, monkeypatch, flags, message):
    monkeypatch.chdir(bench.folder)
    monkeypatch.setattr(cli.schedule.signal, "signal", lambda *_: None)
    (bench.folder / "other.toml").write_bytes(bench.write().read_bytes())
    done = invoke("schedule", ".", *flags)
    assert (done.exit_code, message in done.stderr) == (2, True)
