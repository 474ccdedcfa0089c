"""The jobs that need every site. They work from the blocks' briefs and a few columns of their rows."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
import pyarrow as pa

from ..engines.arrays import Floats
from ..expectations.results import BY_NAME
from ..transforms.measure.backdrop import simplify, view_of
from ..transforms.measure.footprints.domino import find_domino_groups
from ..transforms.measure.footprints.exposure import CIRCLE, expose
from ..transforms.measure.receptors import report_coverage, short_layers
from ..transforms.rank.data_wanted import list_data_wanted
from ..transforms.rank.order import in_order_of_priority, rank_sites
from ..transforms.rank.uncertainty import Moved, draw_each_alone, draw_together, sensitivity, with_intervals
from ..transforms.store.digests import digest
from ..transforms.store.run_files import Written, evened, store, store_frames, store_screening, write_parquet
from ..transforms.store.site_rows import ID, Read, SiteRows, parts_of, read_piece, write_piece
from ..transforms.study.issues import IssueLog
from ..transforms.study.study_file import Study
from .orchestration.parcels import Handed
from .reading import Prepared

_INTERVALS = "drawn intervals"


@dataclass(frozen=True)
class Desk:
    """Where a job finds the sites' rows and the last run's tables, and where it writes."""

    rows: SiteRows
    run: Path
    layers_key: str
    last_keys: dict[str, str]
    last_files: dict[str, Path]


@dataclass
class Done:
    """What one job leaves, or several."""

    written: dict[str, Written] = field(default_factory=dict)
    keys: dict[str, str] = field(default_factory=dict)
    log: IssueLog = field(default_factory=IssueLog)
    moved: Moved = field(default_factory=list)
    short_layers: dict[str, list[str]] = field(default_factory=dict)
    hca_breaks: Floats | None = None

    def add(self, *others: "Done") -> None:
        for other in others:
            self.written |= other.written
            self.keys |= other.keys
            self.log.extend(other.log)
            self.moved += other.moved
            self.short_layers |= other.short_layers
            self.hca_breaks = self.hca_breaks if other.hca_breaks is None else other.hca_breaks


def stocked_sites(read: Read) -> pd.Series:
    """For each establishment in scope, whether it has an inventory."""
    return read("coverage", [ID, "stocked"]).drop_null().to_pandas().set_index(ID)["stocked"]


def _kept_or_made(desk: Desk, names: list[str], key: str, make: Callable[[], list[pd.DataFrame]]) -> Done:
    if desk.last_keys.get(names[0]) == key:
        again = {
            name: store(desk.run, name, parts_of(desk.last_files[name], geometry=True)) for name in names
        }
        written = {name: own._replace(as_before=True) for name, own in again.items()}
    else:
        written = store_frames(desk.run, dict(zip(names, make(), strict=True)))
    return Done(written, {names[0]: key})


def find_exposure(desk: Desk, study: Handed[Prepared]) -> Done:
    """The sites that reach each receptor, the region's totals, and what the layers do not cover."""
    read, region = desk.rows.read, study.open().region
    circles, stocked = read("footprints", CIRCLE).to_pandas(), stocked_sites(read)
    key = digest(desk.layers_key, circles, stocked.to_frame())
    names = ["exposure", "exposure_sites", "region_totals"]
    done = _kept_or_made(desk, names, key, lambda: list(expose(circles, stocked, region.ground)))
    coverage = read("coverage", None).to_pandas()
    report_coverage(coverage, region.layers, done.log)
    done.short_layers = short_layers(coverage, region.layers)
    return done


def draw_backdrop(desk: Desk, study: Handed[Prepared]) -> Done:
    """The layers around the sites, simplified for a map."""
    sites = desk.rows.read("screening", ["status", "longitude", "latitude"]).to_pandas()
    view = view_of(sites[sites["status"] != "set_aside"])
    key = digest(desk.layers_key, view)
    return _kept_or_made(desk, ["backdrop"], key, lambda: [simplify(study.open().region.layers, view)])


def find_domino(desk: Desk, places: Handed[pd.DataFrame]) -> Done:
    """The sites that lie within one another's blast or fire distance."""
    read = desk.rows.read
    given = places.open(), read("footprints", [ID, "effect", "radius_m"]).to_pandas()
    stocked = stocked_sites(read)

    def make() -> list[pd.DataFrame]:
        sites, neighbours = find_domino_groups(*given, stocked)
        return [sites.rename_axis(ID).reset_index(), neighbours]

    return _kept_or_made(desk, ["domino", "domino_neighbours"], digest(given, stocked.to_frame()), make)


def draw_intervals(desk: Desk, study: Study, draws: int) -> Done:
    intervals, moved = draw_together(desk.rows.read, study, draws)
    write_piece(desk.rows.folder, _INTERVALS, intervals)
    return Done(moved=moved)


def draw_sensitivity(desk: Desk, study: Study, draws: int) -> Done:
    return Done(moved=draw_each_alone(desk.rows.read, study, draws))


def store_tables(desk: Desk, names: list[str]) -> Done:
    """Results go to the run's folder. Briefs wait beside it, for the cache."""
    done = Done()
    for name in names:
        parts = desk.rows.parts(name)
        if name in BY_NAME:
            rows = len(desk.rows.read(name, [ID])) if name == "footprints" else 0
            written = store(desk.run, name, parts, rows)
        else:
            written = write_parquet(desk.rows.folder / f"{name}.parquet", evened(parts))
        done.written[name] = written._replace(as_before=parts.as_before)
    return done


def order_sites(desk: Desk, study: Study, moved: Moved, short: dict[str, list[str]]) -> Done:
    """Writes `screening`, `sensitivity` and `data_wanted`, once the draws and the domino groups are done."""
    done, read = Done(), desk.rows.read
    sites, done.hca_breaks = rank_sites(read, study.hca, done.log)
    wanted = list_data_wanted(sites, read, short, study.uncertainty.top)
    done.written = store_frames(desk.run, {"data_wanted": wanted, "sensitivity": sensitivity(moved)})
    del wanted
    intervals = read_piece(desk.rows.folder, _INTERVALS).to_pandas() if moved else None
    domino = pa.concat_tables(parts_of(desk.run / "domino.parquet", [ID, "domino_group"])).to_pandas()
    sites = in_order_of_priority(with_intervals(sites, intervals), domino)
    done.written["screening"] = store_screening(desk.run, desk.rows, sites)
    return done
