"""Small studies, written to files and run as a user's would be."""

import base64
import gzip
import io
import json
import os
import re
import subprocess
import sys
import textwrap
import time
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import duckdb
import geopandas as gpd
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely
from pyproj import Geod
from typer.testing import CliRunner

from hazscreen.engines import threads
from hazscreen.expectations import plain_checks
from hazscreen.expectations.results import BY_NAME, STOCK
from hazscreen.flows import InputRefusedError
from hazscreen.flows.blocks import layers_digest
from hazscreen.flows.cli import app
from hazscreen.flows.orchestration.steps import RUNNER, using
from hazscreen.flows.orchestration.workers import Workers
from hazscreen.flows.reading import prepare
from hazscreen.flows.region import stocked_sites
from hazscreen.flows.run import run_steps
from hazscreen.flows.sites import screen_sites
from hazscreen.transforms.measure.backdrop import simplify, view_of
from hazscreen.transforms.measure.footprints import domino, exposure
from hazscreen.transforms.measure.receptors import report_coverage, short_layers
from hazscreen.transforms.publish.products import PRODUCTS
from hazscreen.transforms.rank import uncertainty
from hazscreen.transforms.rank.data_wanted import list_data_wanted
from hazscreen.transforms.rank.order import in_order_of_priority, rank_sites
from hazscreen.transforms.rank.record import rate_tables
from hazscreen.transforms.rank.selections import report_idle_models, report_idle_selections
from hazscreen.transforms.read.tables import findings
from hazscreen.transforms.score.on_the_ground import PLACE
from hazscreen.transforms.store.tabulation import shaped
from hazscreen.transforms.study.study_file import in_its_language, load_study
from hazscreen.transforms.validate.results import validate_results
from sharing import shared, sharing

ROOT = Path(__file__).parents[1]
PROGRAM = Path(sys.executable).with_name("hazscreen")
SHARED = ROOT.parent / "shared" / "data"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the real data in ../shared is absent")

needs_posix = pytest.mark.skipif(os.name != "posix", reason="it forks, or sends signals")

GEOD = Geod(ellps="WGS84")
HOME = (106.7, 10.8)
ANSWERS = "a1,a2,a3,b1,b2,b3,b4,c1,c2,c3"
LENIENT = "[validation]\nmax_set_aside_pct = 100\n"


def at(east_m=0.0, north_m=0.0, origin=HOME):
    longitude, latitude, _ = GEOD.fwd(*origin, 90, east_m)
    return GEOD.fwd(longitude, latitude, 0, north_m)[:2]


def square(half_m, east_m=0):
    return shapely.Polygon(
        [at(east_m + x * half_m, y * half_m) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
    )


def stream(east_m):
    """A line from south to north."""
    return shapely.LineString([at(east_m, -5000), at(east_m, 0), at(east_m, 5000)])


def sites(*ids):
    return "establishment_id,longitude,latitude\n" + "".join(f"{site},{HOME[0]},{HOME[1]}\n" for site in ids)


def command(*arguments, **options):
    return subprocess.run([PROGRAM, *map(str, arguments)], capture_output=True, encoding="utf-8", **options)


def started(*arguments, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([PROGRAM, *map(str, arguments)], encoding="utf-8", **pipes, **options)


@sharing()
def invoke(*arguments):
    """A command in this process, which has its libraries loaded."""
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def until(found, seconds=240, step_s=0.5):
    deadline = time.monotonic() + seconds
    while not (result := found()):
        assert time.monotonic() < deadline
        time.sleep(step_s)
    return result


def query(database, sql):
    with duckdb.connect(database, read_only=True) as connection:
        return connection.execute(sql).df()


@shared
def as_geopackage(name, shapes, crs, columns):
    content = io.BytesIO()
    gpd.GeoDataFrame(columns, geometry=shapes, crs=4326).to_crs(crs).to_file(
        content, driver="GPKG", layer=name
    )
    return content.getvalue()


class Bench:
    """Builds one study. `top` and `more` are TOML for the start and the end of its file."""

    def __init__(self, folder):
        self.folder = folder
        self.sections = {}
        self.checks = plainly_checked
        self.table("establishments", sites("A"))

    def table(self, name, content, keys="", file=None):
        file = file or f"{name}.csv"
        if content is not None:
            data = content if isinstance(content, bytes) else textwrap.dedent(content).lstrip("\n").encode()
            (self.folder / file).write_bytes(data)
        self.sections[name] = f'[{name}]\npath = "{file}"\n{keys}\n'
        return self

    def stock(self, *rows, columns=""):
        return self.table(
            "inventory", "\n".join([f"establishment_id,chemical,quantity,unit{columns}", *rows])
        )

    def layer(self, kind, shapes, keys='coverage = "everywhere"', crs=4326, file=None, **columns):
        file = file or f"{kind}{len(self.sections)}.gpkg"
        if file.endswith(".gpkg"):
            (self.folder / file).write_bytes(as_geopackage(file[:-5], shapes, crs, columns))
        else:
            layer = gpd.GeoDataFrame(columns, geometry=shapes, crs=4326).to_crs(crs)
            (layer.to_parquet if file.endswith(".parquet") else layer.to_file)(self.folder / file)
        self.sections[file] = f'[[receptors]]\nkind = "{kind}"\npath = "{file}"\n{keys}\n'
        return self

    def write(self, more="", top=""):
        file = self.folder / "hazscreen.toml"
        file.write_text("\n".join([top, *self.sections.values(), more]), encoding="utf-8")
        settle(self.folder)
        return file

    def run(self, more="", top="", like=None):
        return tables_of(self.write(more, top), like, self.checks)

    def read(self, more="", top=""):
        """For a test of reading alone: the stock, and the issues so far."""
        with self.checks(), sharing():
            prepared = prepare(load_study(self.write(more, top)))
        held, issues = prepared.inputs.stock.rows.sort_values("inventory_row"), prepared.log.frame()
        return SimpleNamespace(held=shaped(STOCK, held), issues=issues, said="\n".join(issues["message"]))

    def appraise(self, more="", top=""):
        """Also with the uncertainty, the data wanted and the improvements."""
        return tables_of(self.write(more, top), None, self.checks, appraised=True)

    def refusal(self, more="", top=""):
        with pytest.raises(InputRefusedError) as refused:
            self.run(more, top)
        return str(refused.value)


def plainly_checked():
    """Great Expectations takes a quarter of a small study's time. A test holds these checks to its findings,
    and the tests of validation, of the commands and of real data use it."""
    return mock.patch.object(findings, "find_failures", plain_checks.find_failures)


def score(prepared, appraised):
    """A run's steps, on frames. `test_large_studies` holds this to a run."""
    study, inputs, _, _, region, log, rates = prepared
    found = {}

    def keep(tables):
        found.update(
            {name: shaped(BY_NAME[name], own) if name in BY_NAME else own for name, own in tables.items()}
        )

    def read(name, columns):
        if name in BY_NAME:
            return pa.Table.from_pandas(found[name][columns])
        return found[name].select(columns or found[name].column_names)

    report_idle_selections(study, inputs, log)
    screen_sites(prepared, keep, appraised=appraised)
    coverage, stocked, circles = found["coverage"].to_pandas(), stocked_sites(read), found["footprints"]
    report_coverage(coverage, region.layers, log)
    report_idle_models(study, set(found["tree_results"]["model"]), log)
    exposed = exposure.expose(circles[exposure.CIRCLE], stocked, region.ground)
    groups, neighbours = domino.find_domino_groups(inputs.placed[PLACE], circles[exposure.CIRCLE], stocked)
    keep(dict(zip(["exposure", "exposure_sites", "region_totals"], exposed, strict=True)))
    keep({"domino": groups.reset_index(names="establishment_id"), "domino_neighbours": neighbours})
    sites, _ = rank_sites(read, study.hca, log)
    if appraised:
        draws = uncertainty.count_draws(study, len(found["doubts"]))
        intervals, moved = uncertainty.draw_together(read, study, draws) if draws else (None, [])
        moved += uncertainty.draw_each_alone(read, study, draws) if draws else []
        wanted = list_data_wanted(sites, read, short_layers(coverage, region.layers), study.uncertainty.top)
        keep({"sensitivity": uncertainty.sensitivity(moved), "data_wanted": wanted})
        keep({"backdrop": simplify(region.layers, view_of(inputs.placed))})
        sites = uncertainty.with_intervals(sites, intervals and intervals.to_pandas())
    ranks = in_order_of_priority(sites, found["domino"])
    screening = found["screening"].set_index("establishment_id").loc[ranks["establishment_id"]].reset_index()
    keep({"screening": screening.assign(**ranks)} | rate_tables(rates, inputs, study, log))
    keep({"issues": log.frame()})
    return {name: found[name] for name in BY_NAME if name in found}


def validate(frames):
    plain = {name: frame.drop(columns="geometry", errors="ignore") for name, frame in frames.items()}
    validate_results((name, pa.Table.from_pandas(own, preserve_index=False)) for name, own in plain.items())


# In a study of a few sites, threads only take turns.
@mock.patch.object(threads, "cores", lambda: 1)
@sharing()
def tables_of(study, like=None, checks=plainly_checked, appraised=False):
    """The results before they are validated and published, which takes longest and has its own tests.

    If its rows and layers are read just as those of the study `like` were, it is not scored again.
    """
    with in_its_language(study):
        with checks():
            prepared = prepare(load_study(study))
        if like and _read_alike(prepared, like.prepared):
            tables = like.tables | {"issues": prepared.log.frame()}
        else:
            tables = score(prepared, appraised)
    return SimpleNamespace(
        **tables,
        tables=tables,
        prepared=prepared,
        site=tables["screening"].set_index("establishment_id"),
        factor=tables["hca_factors"].set_index(["establishment_id", "factor"]),
        held=tables["stock"].sort_values("inventory_row", ignore_index=True),
        accident=tables["ahi_scenarios"].sort_values("inventory_row", ignore_index=True),
        said="\n".join(tables["issues"]["message"]),
    )


def _read_alike(*studies):
    unused = ["row", "inventory_row", "material", "chemical_as_given"]
    frames = [(each.inputs.register, each.inputs.survey, each.inputs.stock.rows) for each in studies]
    return len({layers_digest(each.region) for each in studies}) == 1 and all(
        one.drop(columns=unused, errors="ignore").equals(other.drop(columns=unused, errors="ignore"))
        for one, other in zip(*frames, strict=True)
    )


def settle(folder):
    """A run gives a file that was just written some time to be finished. These are."""
    for file in Path(folder).iterdir():
        if file.is_file() and time.time() - file.stat().st_mtime < 5:
            os.utime(file, ns=(time.time_ns() - 10**10,) * 2)


def record(study, out=None, workers=None, **options):
    """A run that is stored in `runs/`, for a test that opens none of the files that are built from there."""
    with mock.patch.dict(PRODUCTS, clear=True):
        return publish(study, out, workers, **options)


def publish(study, out=None, workers=None, **options):
    """A direct run, without the check of its results."""

    def step(name, work, /, *arguments):
        return None if name == "validate results" else work(*arguments)

    settle(study.parent)
    with plainly_checked(), nullcontext() if workers else sharing(), using(RUNNER, step):
        return run_steps(study, out, workers or Workers(), **options)


def stored(published, *without):
    """The run's Parquet tables, without what names the run."""
    files = [
        file for file in sorted(published.run_folder.glob("*.parquet")) if file.stem not in ("runs", *without)
    ]
    return {file.stem: pq.read_table(file).drop_columns("run_id") for file in files}


def assert_same_tables(found, expected):
    assert list(found) == list(expected)
    for name, table in found.items():
        pd.testing.assert_frame_equal(
            table.to_pandas(), expected[name].to_pandas(), check_exact=True, obj=name
        )


def contents(folder):
    """Of a results folder, without its cache."""
    files = (path for path in folder.rglob("*") if path.is_file() and ".cache" not in path.parts)
    return {path.relative_to(folder): path.read_bytes() for path in files}


def shown_in(report):
    """The data that a report's script is given."""
    packed = re.search('octet-stream">([^<]*)', report.read_text(encoding="utf-8"))[1]
    return json.loads(gzip.decompress(base64.b64decode(packed)))
