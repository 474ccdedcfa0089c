"""A screening from start to end: the table of contents."""

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from ..transforms.store.folder import CACHE, Published
from ..transforms.store.locking import sole_writer
from ..transforms.store.spool import Spool
from ..transforms.store.stored_run import stored_runs
from ..transforms.study.study_file import in_its_language, load_study, study_file
from ..transforms.validate.results import validate_results
from .orchestration.by_site import Spread, here
from .orchestration.cache import Cache
from .orchestration.memory import give_back_memory
from .orchestration.steps import announce, step
from .publishing import keep_last_run, new_tables, publish
from .reading import prepare_once_saved
from .region import map_region, order_region
from .sites import SITES_A_BLOCK, score_blocks

WAITS_S = (1, 3)
UNATTENDED_WAITS_S = (2, 10, 30, 60, 120)
"""Before each new try at a file that is being saved."""


def run_steps(
    path: Path,
    out: Path | None,
    spread: Spread = here,
    *,
    force: bool = False,
    waits_s: Sequence[float] = WAITS_S,
) -> Published:
    if not (file := study_file(path)).is_file():
        load_study(path)
    out = out or file.resolve().parent / "out"
    with in_its_language(path), sole_writer(out, lambda: announce("wait for another run in this folder")):
        earlier, cache = stored_runs(out), Cache(out / CACHE)
        if force:
            cache.clear()
        last = earlier[-1].manifest if earlier else {}
        files, prepared = prepare_once_saved(path, last, cache, spread, waits_s, force=force)
        if prepared is None:
            return step("keep the last run", keep_last_run, out, earlier, cache)

        study, log = prepared.study, prepared.log
        # Each stage of a large study lets go of its memory before the next begins.
        tidy = give_back_memory if len(prepared.inputs.register) > SITES_A_BLOCK else lambda: None
        with closing(new_tables(out, earlier, cache)) as done, closing(Spool(out)) as briefs:
            on_the_map = score_blocks(prepared, done.add, briefs)
            groups = map_region(prepared, on_the_map, done.add)
            done.add({"backdrop": step("simplify the layers", prepared.spatial.backdrop, prepared.inputs)})
            del prepared, on_the_map
            tidy()
            done.hca_breaks = order_region(study, briefs, groups, log, done.add)
            tidy()
            step("validate results", validate_results, done.to_validate)
            return step("publish", publish, done, study, files, out, earlier, cache)
