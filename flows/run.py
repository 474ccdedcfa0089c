"""A screening, step by step. Whether a step is a Prefect task or a plain call is for the caller to say."""

import time
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from ..transforms.store.folder import CACHE, Published
from ..transforms.store.locking import sole_writer
from ..transforms.store.spool import Spool
from ..transforms.store.stored_run import stored_runs
from ..transforms.store.tabulation import Tabulated
from ..transforms.study.issues import InputRefusedError, listing
from ..transforms.study.study_file import load_study, study_file
from ..transforms.validate.results import validate_results
from .orchestration.by_site import Spread, here
from .orchestration.cache import Cache
from .orchestration.input_files import InputFiles, await_quiet
from .orchestration.kept_tables import KeptTables
from .orchestration.memory import give_back_memory
from .orchestration.steps import Step, announce
from .publishing import keep_last_run, publish
from .sites import SITES_A_BLOCK, appraise, prepare, score_region

WAITS_S = (1, 3)
UNATTENDED_WAITS_S = (2, 10, 30, 60, 120)
"""Before each new try at a file that is being saved."""


def run_steps(
    path: Path,
    out: Path | None,
    step: Step,
    spread: Spread = here,
    *,
    force: bool = False,
    waits_s: Sequence[float] = WAITS_S,
) -> Published:
    if not (file := study_file(path)).is_file():
        load_study(path)
    out = out or file.resolve().parent / "out"
    with sole_writer(out, lambda: announce("wait for another run in this folder")):
        earlier, cache, waits = stored_runs(out), Cache(out / CACHE), iter(waits_s)
        last = earlier[-1].manifest if earlier else {}
        if force:
            cache.clear()
        while True:
            await_quiet(lambda: [file])
            study = step("read the study", load_study, path)
            files = step("hash inputs", InputFiles, study)
            if files.fingerprint == last.get("fingerprint") and not force:
                return step("keep the last run", keep_last_run, out, earlier, cache)
            try:
                prepared = prepare(study, step, cache, spread, KeptTables(study, files, cache))
                step("check that no file changed", files.refuse_if_changed)
                break
            except InputRefusedError as refused:
                saving, wait = files.being_saved(refused, last.get("inputs_sha256", ())), next(waits, None)
                if not saving or wait is None:
                    raise
                step(f"wait for {listing(saving, 3)} to be saved", time.sleep, wait)

        with closing(Tabulated(out, earlier, cache)) as done, closing(Spool(out)) as briefs:
            # Each stage of a large study lets go of its memory before the next begins.
            tidy = give_back_memory if len(prepared.inputs.register) > SITES_A_BLOCK else lambda: None
            scored = score_region(prepared, step, done.add, briefs)
            del prepared
            tidy()
            done.hca_breaks = appraise(scored, step, done.add)
            del scored
            tidy()
            step("validate results", validate_results, done.to_validate)
            return step("publish", publish, done, study, files, out, earlier, cache)
