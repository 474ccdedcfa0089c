"""A screening from start to end: the table of contents."""

from collections.abc import Sequence
from pathlib import Path

from ..transforms.publish.products import writing
from ..transforms.rank.record import rate_tables
from ..transforms.rank.selections import report_idle_models, report_idle_selections
from ..transforms.rank.uncertainty import count_draws
from ..transforms.store.folder import CACHE, Published
from ..transforms.store.locking import NoRoomError, new_aside, sole_writer
from ..transforms.store.run_files import store_frames
from ..transforms.store.site_rows import ID
from ..transforms.store.stored_run import StoredRun, stored_runs
from ..transforms.study.study_file import Study, in_its_language, load_study, study_file
from ..transforms.validate.results import validate_results
from . import region
from .blocks import SharedOut, screen_blocks, share_out
from .orchestration.cache import Cache
from .orchestration.memory import give_back_memory
from .orchestration.reuse import recall, remember
from .orchestration.steps import announce, step
from .orchestration.workers import FEWEST_SITES, Job, Workers
from .publishing import Draft, keep_last_run, publish
from .reading import prepare_once_saved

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
        if force:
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
    last = earlier[-1].manifest if earlier else {}
    files, prepared = prepare_once_saved(path, last, cache, workers, waits_s, force=force)
    if prepared is None:
        return step("keep the last run", keep_last_run, out, earlier, cache)

    study, done = prepared.study, region.Done(log=prepared.log)
    report_idle_selections(study, prepared.inputs, done.log)
    rates = rate_tables(prepared.rates, prepared.inputs, study, done.log)
    kept = step("recall the last run", recall, cache, earlier)
    with writing(out):
        shared = step("share out the sites", share_out, prepared, files, kept, new_aside(out), workers)
        del prepared
        if len(shared.keys) > FEWEST_SITES:
            give_back_memory()
        telling = screen_blocks(shared, workers, out, done.log)

        draft, keys = Draft.begun(out, shared.rows.folder, earlier), shared.keys
        desk = region.Desk(shared.rows, draft.folder, shared.layers_key, kept.keys, kept.files)
        done.add(*workers.each(_of_the_region(desk, shared, study), out))
        del shared, kept
        order = Job(
            "put the sites in order", region.order_sites, (desk, study, done.moved, done.short_layers)
        )
        done.add(
            *workers.each(
                [order, Job("store the footprints", region.store_tables, (desk, ["footprints"]))], out
            )
        )
        report_idle_models(study, desk.rows.read("tree_results", ["model"])[0].unique().to_pylist(), done.log)
        done.written |= store_frames(draft.folder, rates | {"issues": done.log.frame()})

    telling += [(name, own.telling) for name, own in done.written.items() if own.telling is not None]
    step("validate results", validate_results, telling)
    assert done.hca_breaks is not None
    published = publish(draft, done.written, done.hca_breaks, study, files, cache, workers)
    remember(cache, published.run_id, keys, done.keys, done.written, draft.aside)
    return published


def _of_the_region(desk: region.Desk, shared: SharedOut, study: Study) -> list[Job]:
    """Those that use the layers come first, while the workers hold them; then the longest."""
    draws = count_draws(study, len(desk.rows.read("doubts", [ID])))
    return [
        Job("find who is in reach", region.find_exposure, (desk, shared.study)),
        Job("simplify the layers", region.draw_backdrop, (desk, shared.study)),
        *[
            Job("draw the intervals", region.draw_intervals, (desk, study, draws)),
            Job("draw the sensitivity", region.draw_sensitivity, (desk, study, draws)),
        ]
        * (draws > 0),
        Job("find domino groups", region.find_domino, (desk, shared.places)),
        *(
            Job(f"store the {what}", region.store_tables, (desk, names))
            for what, names in _STORED_TOGETHER.items()
        ),
    ]
