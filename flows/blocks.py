"""The sites that the last run's rows do not hold for are cut into blocks, and each block is a job."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from ..engines.arrays import Bools, Ints
from ..engines.threads import cores
from ..expectations.results import BY_NAME
from ..expectations.telling_rows import telling_rows
from ..transforms.measure.region import Region
from ..transforms.publish.products import writing
from ..transforms.rank.record import rate_tables
from ..transforms.rank.selections import report_idle_selections
from ..transforms.score.on_the_ground import PLACE
from ..transforms.store.digests import digest
from ..transforms.store.locking import new_aside
from ..transforms.store.site_rows import SiteRows, write_piece
from ..transforms.store.tabulation import typed
from ..transforms.study.identifiers import Tables, among
from ..transforms.study.issues import IssueLog
from ..transforms.study.study_file import Study, TableSource
from ..transforms.validate.inputs import SITES_A_BLOCK
from .orchestration.cache import Cache
from .orchestration.checker import stop_checking_aside
from .orchestration.cores import in_its_own_process
from .orchestration.input_files import InputFiles
from .orchestration.parcels import Handed
from .orchestration.reuse import NEVER, Kept, reusable, set_out_reuse
from .orchestration.site_keys import site_keys
from .orchestration.steps import step
from .orchestration.workers import FEWEST_SITES, Elsewhere, Job, Workers
from .reading import Prepared, prepare
from .sites import screen_sites

_VERY_LARGE_BYTES = 1e8
Telling = list[tuple[str, pa.Table]]


@dataclass
class SharedOut:
    """All that a run still needs of its inputs."""

    study: Study
    files: InputFiles
    log: IssueLog
    rates: Tables
    prepared: Handed[Prepared]
    """Without any site."""
    places: Handed[pd.DataFrame]
    jobs: list[Job]
    rows: SiteRows
    keys: pd.Series
    """Each site's, by ID."""
    block: Ints
    """Which each site is in; -1 if its rows are reused."""
    layers_key: str


class Screened(NamedTuple):
    log: IssueLog
    telling: Telling
    """The rows that decide whether the block's results are sound."""


def take_in(
    study: Study, files: InputFiles, kept: Kept, cache: Cache, out: Path, workers: Workers
) -> SharedOut:
    """Read and validate a study, and share out its sites."""
    if files.table_bytes < _VERY_LARGE_BYTES:
        workers.get_ready(files.table_bytes)
        return _take_in(study, files, kept, cache, out, workers)
    # A process for the checks, and tables from the cache, would each take more memory than they are worth.
    stop_checking_aside()
    job = Job("read the study's files", _take_in, (study, files, kept, Cache(), out, Elsewhere(cores())))
    shared = in_its_own_process(job, out)
    workers.count_for(len(shared.keys), shared.rows.folder)
    return shared


def _take_in(
    study: Study, files: InputFiles, kept: Kept, cache: Cache, out: Path, workers: Workers
) -> SharedOut:
    prepared = prepare(study, files, cache)
    step("check that no file changed", files.refuse_if_changed)
    with writing(out):
        return step("share out the sites", _share_out, prepared, files, kept, new_aside(out), workers)


def _share_out(prepared: Prepared, files: InputFiles, kept: Kept, aside: Path, workers: Workers) -> SharedOut:
    inputs, layers_key = prepared.inputs, layers_digest(prepared.region)
    report_idle_selections(prepared.study, inputs, prepared.log)
    rates = rate_tables(prepared.rates, inputs, prepared.study, prepared.log)
    ids, owners = inputs.register.index, inputs.owners()
    keys = site_keys(inputs, owners, _study_digest(prepared, files, layers_key))
    if (reused := reusable(kept, ids, keys)).any():
        lines = inputs.stock.held["inventory_row"].to_numpy(dtype=int)[reused[owners["stock"]]]
        set_out_reuse(kept, ids[reused], lines, aside)
    block = _blocks(~reused, workers.count_for(len(ids), aside))
    folders = [aside / f"block {number + 1}" for number in range(block.max() + 1)]

    bare = inputs.holding({name: table.take([]) for name, table in inputs.of_sites.items()})
    study = workers.hand(prepared._replace(inputs=bare, log=IssueLog()), aside / "study", lasting=True)

    def jobs() -> Iterator[Job]:
        for folder, tables in zip(folders, inputs.cut(block, owners), strict=True):
            folder.mkdir()
            given = study, workers.hand(tables, folder / "sites"), folder
            yield Job(f"screen {folder.name} of {len(folders)}", screen_block, given, is_block=True)

    places = workers.hand(inputs.register.loc[inputs.register["fault"].isna(), PLACE], aside / "places")
    rows = SiteRows(folders, kept.files if reused.any() else {}, aside)
    return SharedOut(
        prepared.study,
        files,
        prepared.log,
        rates,
        study,
        places,
        list(jobs()),
        rows,
        pd.Series(keys, ids),
        block,
        layers_key,
    )


def _blocks(pending: Bools, workers: int) -> Ints:
    """Of one size, and as many for each worker."""
    sites = int(pending.sum())
    # The layers of a very large study leave a worker less room.
    most = SITES_A_BLOCK if len(pending) < 20 * SITES_A_BLOCK else max(SITES_A_BLOCK * 4 // 5, 1)
    count = -(-sites // most)
    count = max(count, min(-(-count // workers) * workers, sites // FEWEST_SITES))
    return np.where(pending, (np.cumsum(pending) - 1) * count // max(sites, 1), -1)


def screen_block(study: Handed[Prepared], sites: Handed[Tables], folder: Path) -> Screened:
    """Score and appraise some sites, and write their rows and briefs."""
    prepared, done = study.open(), Screened(IssueLog(), [])

    def keep(tables: dict[str, pd.DataFrame] | dict[str, pa.Table]) -> None:
        for name, table in tables.items():
            if name in BY_NAME:
                table = typed(BY_NAME[name], table)
                done.telling.append((name, telling_rows(BY_NAME[name], table)))
            write_piece(folder, name, table)

    with done.log.deferring():
        screen_sites(prepared._replace(inputs=prepared.inputs.holding(sites.open()), log=done.log), keep)
    return done


def screen_blocks(shared: SharedOut, workers: Workers, out: Path) -> Telling:
    """An issue names its line of a file, so a site that has one is never reused."""
    jobs, shared.jobs, telling = shared.jobs, [], []
    for number, done in enumerate(workers.each(jobs, out)):
        shared.log.extend(done.log)
        telling += done.telling
        if len(named := done.log.frame()["establishment_id"]):
            shared.keys[shared.block == number if named.isna().any() else among(shared.keys.index, named)] = (
                NEVER
            )
    shared.log.raise_if_refused()
    return telling


def layers_digest(region: Region) -> str:
    """Of what was read, whichever files gave it."""
    shapes = [
        None if each.coverage is None else pd.DataFrame({"shape": each.coverage}) for each in region.layers
    ]
    return digest([vars(layer) | {"coverage": None} for layer in region.layers], shapes)


def _study_digest(prepared: Prepared, files: InputFiles, layers_key: str) -> str:
    """Of all that a block is given besides its sites. Where a table was read from is no part of that."""
    inputs, rates = prepared.inputs, prepared.rates
    settings = {
        name: value.model_dump(mode="json", exclude={"path", "sheet"})
        if isinstance(value, TableSource)
        else value
        for name, value in vars(prepared.study).items()
        if name not in ("name", "plan", "validation")
    }
    return digest(
        settings,
        layers_key,
        files.of_models(),
        [inputs.tables.chemicals.frame, inputs.tables.regulation.frame],
        [inputs.tables.establishments.titles, list(inputs.carried)],
        [inputs.period, inputs.any_inspections, rates.coefficients.to_dict(), rates.naics],
    )
