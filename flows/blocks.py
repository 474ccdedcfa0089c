"""The sites are cut into blocks. Each is a job, whose tables are added to the run's Parquet files."""

import math

import pyarrow as pa

from ..transforms.store.draft import RunDraft
from ..transforms.store.geometries import corners_for, with_circles
from ..transforms.study.issues import IssueLog
from ..transforms.validate.inputs import SITES_A_BLOCK
from .orchestration.workers import FEWEST_SITES, Job, Workers
from .reading import Prepared
from .sites import screen_sites


def screen_blocks(prepared: Prepared, draft: RunDraft, workers: Workers) -> None:
    sites = len(prepared.inputs.register)
    count = count_blocks(sites, workers.count)
    jobs = (
        Job(
            f"screen block {number} of {count}",
            screen_block,
            (prepared._replace(inputs=block, log=IssueLog()), corners_for(sites)),
        )
        for number, block in enumerate(prepared.inputs.blocks(count), 1)
    )
    with draft.appending() as append:
        for tables, log in workers.do_blocks(jobs):
            prepared.log.extend(log)
            for name, table in tables.items():
                append(name, table)
    prepared.log.raise_if_refused()


def count_blocks(sites: int, workers: int) -> int:
    """As many for each worker, unless that would make them too small to be worth it."""
    needed = math.ceil(sites / SITES_A_BLOCK)
    even = math.ceil(needed / workers) * workers
    return max(needed, min(even, sites // FEWEST_SITES))


def screen_block(prepared: Prepared, corners: int) -> tuple[dict[str, pa.Table], IssueLog]:
    """A block that is refused has no tables, and its log says why."""
    tables = {}
    with prepared.log.deferring():
        tables = screen_sites(prepared)
        tables["footprints"] = with_circles(tables["footprints"], corners)
        tables["unranked"] = tables.pop("screening")
    return tables, prepared.log
