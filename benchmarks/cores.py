"""The work on the map with every core, beside the same with one."""

import os
from pathlib import Path

import pandas as pd
from regions import write_region
from timing import report, timed

from hazscreen.flows.reading import Prepared, prepare
from hazscreen.flows.region import map_region
from hazscreen.flows.sites import score_blocks
from hazscreen.transforms.measure.footprints.exposure import expose
from hazscreen.transforms.measure.footprints.sites import fill_footprints
from hazscreen.transforms.measure.reach import Ground
from hazscreen.transforms.measure.receptors import measure_receptors
from hazscreen.transforms.score.results import CIRCLE
from hazscreen.transforms.study.study_file import Study, load_study

SITES = 100_000


def measure(prepared: Prepared, circles: pd.DataFrame) -> list[pd.DataFrame]:
    """From the layers as read: the nearest receptors, what is in each footprint, and who is in reach."""
    ground, sites = Ground(prepared.region.layers), prepared.inputs.placed
    receptors = measure_receptors(sites, ground, prepared.study.hca.distance_bands_m)
    exposure = expose(circles, pd.Series(True, sites.index), ground)
    return [*receptors.values(), fill_footprints(circles, ground), exposure.sites, exposure.totals]


def on_cores(allowed: set[int], study: Study) -> tuple[float, tuple[float, list[pd.DataFrame]]]:
    """The time of all scoring, and the time and result of the measuring alone."""
    prepared, parts = prepare(study), []
    os.sched_setaffinity(0, allowed)
    scoring, _ = timed(
        lambda: map_region(prepared, score_blocks(prepared, parts.append, [], appraised=False), len)
    )
    circles = pd.concat(
        [part["footprints"][CIRCLE] for part in parts if "footprints" in part], ignore_index=True
    )
    return scoring, timed(lambda: measure(prepared, circles), 3)


def main(folder: Path) -> None:
    if not hasattr(os, "sched_getaffinity"):
        print("Skipped: this system cannot hold a process to one core.")
        return
    every = os.sched_getaffinity(0)
    study = load_study(write_region(folder / "study", SITES))
    small = prepare(load_study(write_region(folder / "small", 1000)))
    map_region(small, score_blocks(small, len, []), len)
    scoring, measuring = zip(*(on_cores(allowed, study) for allowed in (every, {min(every)})), strict=True)
    (fast, found), (slow, expected) = measuring
    for one, other in zip(found, expected, strict=True):
        pd.testing.assert_frame_equal(one, other, check_exact=True)
    work = f"times one core's speed, on {len(every)}: the spatial stage of {SITES:,} sites"
    report(work, slow / fast, f"{fast:.1f} s beside {slow:.1f} s; the same tables", least=1.6)
    detail = f"{scoring[0]:.0f} s beside {scoring[1]:.0f} s"
    report(
        "times one core's speed: all of scoring, with its tables and spills", scoring[1] / scoring[0], detail
    )
