import os
from contextlib import ExitStack

from hazscreen.flows.prefect_server import _start
from studies import command, query


def test_a_run_reports_to_the_configured_server(bench, tmp_path_factory):
    with ExitStack() as stack:
        api = _start(tmp_path_factory.mktemp("server"), "secret", stack)
        settings = {"PREFECT_API_URL": str(api.base_url), "PREFECT_API_AUTH_STRING": "hazscreen:secret"}
        done = command("run", bench.write(), env=os.environ | settings)
        (flow_run,) = api.post("flow_runs/filter").json()
    assert (done.returncode, done.stderr, "start Prefect" in done.stdout) == (0, "", False)
    assert flow_run["state_type"] == "COMPLETED"
    assert len(query(bench.folder / "out" / "screening.duckdb", "FROM screening")) == 1
