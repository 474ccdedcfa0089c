"""Great Expectations in a process of its own."""

import os
import signal
from unittest import mock

import pandas as pd

from hazscreen.expectations import suites
from hazscreen.expectations.columns import Column, Table
from hazscreen.flows.orchestration import checker
from studies import needs_posix

MASSES = Table("masses", "", (Column("kg", "number", "", required=True, minimum=0),))


def failures():
    found = suites.find_failures(MASSES, pd.DataFrame({"kg": [1, -1, None]}))
    return {each.rule: each.rows.tolist() for each in found}


@needs_posix
def test_the_suites_run_aside_and_here_once_that_process_is_killed(monkeypatch):
    monkeypatch.setattr(checker, "room_for_processes", lambda: 2)
    with checker.checking_aside():
        with mock.patch.object(suites, "great_expectations", side_effect=AssertionError):
            assert failures() == {"range": [1], "required": [2]}
        os.kill(*checker._pools[0]._processes, signal.SIGKILL)
        assert failures() == {"range": [1], "required": [2]}
    assert not checker._pools
