"""A screening from start to end: the table of contents."""

from collections.abc import Sequence
from pathlib import Path

from ..transforms.publish.products import writing
from ..transforms.rank.selections import report_idle_models
from ..transforms.rank.uncertainty import count_draws
from ..transforms.store.digests import code_digest
from ..transforms.store.folder import CACHE, Published
from ..transforms.store.locking import NoRoomError, sole_writer
from ..transforms.store.run_files import store_frames
from ..transforms.store.site_rows import ID
from ..transforms.store.stored_run import StoredRun, stored_runs
from ..transforms.study.study_file import Study, in_its_language, load_study, study_file
from ..transforms.validate.results import validate_results
from . import region
from .blocks import SharedOut, screen_blocks, take_in
from .orchestration.cache import Cache
from .orchestration.input_files import InputFiles
from .orchestration.memory import give_back_memory
from .orchestration.reuse import NOTHING, recall, remember
from .orchestration.steps import announce, step
from .orchestration.workers import FEWEST_SITES, Job, Workers
from .publishing import Draft, keep_last_run, publish
from .reading import once_saved

WAITS_S = (1, 3)
UNATTENDED_WAITS_S = (2, 10, 30, 60, 120)
"""Before each new try at a file that is being saved."""
_STORED_TOGETHER = {
    "stock": ["stock", "estimated_stock", "incompatibilities", "site_facts"],
    "accidents": ["ahi_scenarios", "tree_results", "tree_events"],
    "spills": ["eri_scenarios", "eri_consequences", "receptors"],
    "ratings": ["hca_factors", "improvements", "intervals", "inspections"],
    "briefs": ["coverage", "doubts", "loads", "estimates", "swings", "unstocked"],
}


def run_steps(
    path: Path, out: Path | None, workers: Workers, *, force: bool = False, waits_s: Sequence[float] = WAITS_S
) -> Published:
    if not (file := study_file(path)).is_file():
        load_study(path)
    out = out or file.resolve().parent / "out"
    with in_its_language(path), sole_writer(out, lambda: announce("wait for another run in this folder")):
        earlier, cache = stored_runs(out), Cache(out / CACHE)
        # Nothing that another version kept can be used.
        if force or (earlier and earlier[-1].manifest.get("code_sha256") != code_digest()):
            cache.clear()
        try:
            return _screen(path, out, earlier, cache, workers, waits_s, force)
        except NoRoomError:
            # The room that the cache takes may be all that was lacking.
            if not (earlier and cache.clear()):
                raise
        return _screen(path, out, earlier, Cache(), workers, waits_s, force)


def _screen(
    path: Path,
    out: Path,
    earlier: list[StoredRun],
    cache: Cache,
    workers: Workers,
    waits_s: Sequence[float],
    force: bool,
) -> Published:
    last, kept = earlier[-1].manifest if earlier else {}, NOTHING

    def read(study: Study, files: InputFiles) -> SharedOut:
        nonlocal kept
        kept = step("recall the last run", recall, cache, earlier)
        return take_in(study, files, kept, cache, out, workers)

    unchanged = None if force else last.get("fingerprint")
    if (shared := once_saved(path, unchanged, last.get("inputs_sha256", ()), waits_s, read)) is None:
        return step("keep the last run", keep_last_run, out, earlier, cache)
    if len(shared.keys) > FEWEST_SITES:
        give_back_memory()

    telling = screen_blocks(shared, workers, out)
    with writing(out):
        draft = Draft.begun(out, shared.rows.folder, earlier)
        desk = region.Desk(shared.rows, draft.folder, shared.layers_key, kept.keys, kept.files)
        done = _screen_region(desk, shared, workers, out)
    telling += [(name, own.telling) for name, own in done.written.items() if own.telling is not None]
    step("validate results", validate_results, telling)
    assert done.hca_breaks is not None
    published = publish(draft, done.written, done.hca_breaks, shared.study, shared.files, cache, workers)
    remember(cache, published.run_id, shared.keys, done.keys, done.written, draft.aside)
    return published


def _screen_region(desk: region.Desk, shared: SharedOut, workers: Workers, out: Path) -> region.Done:
    """The jobs that use the layers come first, while the workers hold them; then the longest."""
    study, done, read = shared.study, region.Done(log=shared.log), desk.rows.read
    draws = count_draws(study, len(read("doubts", [ID])))
    drawing = [
        Job("draw the sensitivity", region.draw_sensitivity, (desk, study, draws)),
        Job("draw the intervals", region.draw_intervals, (desk, study, draws)),
    ]
    first = [
        Job("find who is in reach", region.find_exposure, (desk, shared.prepared)),
        Job("simplify the layers", region.draw_backdrop, (desk, shared.prepared)),
        *(drawing if draws else []),
        Job("find domino groups", region.find_domino, (desk, shared.places)),
        *(
            Job(f"store the {what}", region.store_tables, (desk, own))
            for what, own in _STORED_TOGETHER.items()
        ),
    ]
    done.add(*workers.each(first, out))
    # What is at hand in this process would stay in memory while the run is published.
    del first, shared.prepared, shared.places
    then = [
        Job("put the sites in order", region.order_sites, (desk, study, done.moved, done.short_layers)),
        Job("store the footprints", region.store_tables, (desk, ["footprints"])),
    ]
    done.add(*workers.each(then, out))
    report_idle_models(study, read("tree_results", ["model"])[0].unique().to_pylist(), done.log)
    done.written |= store_frames(desk.run, shared.rates | {"issues": done.log.frame()})
    return done
