"""`hazscreen schedule` on a real server, and runs beside it."""

import os
import re
import signal
import socket
import sqlite3
from contextlib import closing
from pathlib import Path

import httpx
import pytest

from hazscreen.flows import cli
from studies import Bench, command, contents, invoke, needs_posix, publish, query, settle, started, until

ENDED = ("COMPLETED", "FAILED", "CRASHED", "CANCELLED")


@needs_posix
def test_a_cron_fires_on_a_real_server_until_it_is_stopped(tmp_path_factory):
    good, bad = (Bench(tmp_path_factory.mktemp(name)) for name in ("good", "bad"))
    good.stock("A,chlorine,0.001,kg").table(
        "establishments", "id,name,lon,lat\nA,<img src=x>|[a](b),106.7,10.8"
    )
    publish(good.write(top='name = "Good/town"'))
    good.stock("A,chlorine,9000,t")
    bad.stock("A,chlorine,lots,t").write()
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    flags = "--cron", "* * * * * */10", "--timezone", "Asia/Ho_Chi_Minh", "--port", port
    with started("schedule", good.folder, bad.folder, *flags) as process:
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
                check_the_server(lambda kind, **query: web.post(f"/api/{kind}/filter", json=query).json())
                settings = {
                    "PREFECT_API_URL": f"http://127.0.0.1:{port}/api",
                    "PREFECT_API_AUTH_STRING": f"hazscreen:{password}",
                }
                done = command("run", good.folder, env=os.environ | settings)
                assert (done.returncode, done.stderr, "start Prefect" in done.stdout) == (0, "", False)
                by_hand = {"flow_runs": {"deployment_id": {"is_null_": True}}}
                assert [
                    run["state_type"] for run in web.post("/api/flow_runs/filter", json=by_hand).json()
                ] == ["COMPLETED"]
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
    until(lambda: tasks().get("publish") == "COMPLETED")
    assert {"read tables", "score HCA", "publish"} < set(tasks())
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


def test_two_first_runs_at_once_publish_once_and_leave_the_users_prefect_alone(bench, tmp_path_factory):
    theirs, ours = tmp_path_factory.mktemp("theirs"), tmp_path_factory.mktemp("ours")
    settings = {
        "PREFECT_LOGGING_LEVEL": "DEBUG",
        "PREFECT_RESULTS_PERSIST_BY_DEFAULT": "true",
        "PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{theirs.as_posix()}/mine.db",
        "PREFECT_SERVER_EPHEMERAL_ENABLED": "false",
    }
    lines = "".join(f'{name} = "{value}"\n' for name, value in settings.items())
    (theirs / "profiles.toml").write_text(f'active = "mine"\n[profiles.mine]\n{lines}')
    before, study = contents(theirs), bench.stock("A,chlorine,1,t").write()
    settle(bench.folder)
    environment = os.environ | {"PREFECT_HOME": str(theirs), "HAZSCREEN_HOME": str(ours)}
    runs = [started("run", study, env=environment) for _ in range(2)]
    said = [run.communicate(timeout=300) for run in runs]
    assert [(run.returncode, errors) for run, (_, errors) in zip(runs, said, strict=True)] == [(0, "")] * 2
    assert sorted("unchanged since" in output for output, _ in said) == [False, True]
    assert len(query(bench.folder / "out" / "screening.duckdb", "FROM runs")) == 1
    assert contents(theirs) == before

    steps = [line[4:] for output, _ in said for line in output.splitlines() if line.startswith("... ")]
    with closing(sqlite3.connect(*ours.glob("*/prefect.db"))) as records:
        assert sorted(records.execute("SELECT name, state_type FROM task_run")) == sorted(
            (step, "COMPLETED")
            for step in steps
            if not step.startswith(("start Prefect", "wait for another"))
        )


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
