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
import pyarrow.parquet as pq
import pytest
import shapely
from pyproj import Geod
from typer.testing import CliRunner

from hazscreen.engines import threads
from hazscreen.expectations import plain_checks
from hazscreen.expectations.results import RESULTS, STOCK
from hazscreen.flows import InputRefusedError
from hazscreen.flows.cli import app
from hazscreen.flows.orchestration.by_site import here, region_digest
from hazscreen.flows.orchestration.steps import RUNNER, using
from hazscreen.flows.reading import prepare
from hazscreen.flows.region import map_region, order_region, rank_region
from hazscreen.flows.run import run_steps
from hazscreen.flows.sites import score_blocks
from hazscreen.transforms.publish.products import PRODUCTS
from hazscreen.transforms.rank.order import in_order_of_priority
from hazscreen.transforms.read.tables import findings
from hazscreen.transforms.store.tabulation import shaped
from hazscreen.transforms.study.identifiers import stacked
from hazscreen.transforms.study.study_file import in_its_language, load_study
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
    parts, briefs, study, log = [], [], prepared.study, prepared.log
    groups = map_region(
        prepared, score_blocks(prepared, parts.append, briefs, appraised=appraised), parts.append
    )
    if appraised:
        parts.append({"backdrop": prepared.spatial.backdrop(prepared.inputs)})
        order_region(study, briefs, groups, log, parts.append)
    else:
        ranked = rank_region(study, [brief.sites for brief in briefs], groups, log)
        parts.append({"screening": in_order_of_priority(ranked.sites), "issues": log.frame()})
    return {
        table.name: stacked(found).reset_index(drop=True)
        for table in RESULTS
        if (found := [shaped(table, part[table.name]) for part in parts if table.name in part])
    }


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
    return len({region_digest(each.spatial.region) for each in studies}) == 1 and all(
        one.drop(columns=unused, errors="ignore").equals(other.drop(columns=unused, errors="ignore"))
        for one, other in zip(*frames, strict=True)
    )


def settle(folder):
    """A run gives a file that was just written some time to be finished. These are."""
    for file in Path(folder).iterdir():
        if file.is_file() and time.time() - file.stat().st_mtime < 5:
            os.utime(file, ns=(time.time_ns() - 10**10,) * 2)


def record(study, out=None, spread=here, **options):
    """A run that is stored in `runs/`, for a test that opens none of the files that are built from there."""
    with mock.patch.dict(PRODUCTS, clear=True):
        return publish(study, out, spread, **options)


def publish(study, out=None, spread=here, **options):
    """A direct run, without the check of its results."""

    def step(name, work, /, *arguments):
        return None if name == "validate results" else work(*arguments)

    settle(study.parent)
    with plainly_checked(), sharing() if spread is here else nullcontext(), using(RUNNER, step):
        return run_steps(study, out, spread, **options)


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
