"""Small studies, written to files and run as a user's would be."""

import base64
import csv
import datetime as dt
import gzip
import io
import json
import os
import re
import subprocess
import sys
import tempfile
import textwrap
import time
from collections import defaultdict
from functools import cached_property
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
import shapely.affinity
from pyproj import Geod
from typer.testing import CliRunner

from hazscreen.expectations.arrow import with_texts_as
from hazscreen.expectations.results import BY_NAME, STOCK
from hazscreen.flows import InputRefusedError
from hazscreen.flows.checking import without_draws
from hazscreen.flows.cli import app
from hazscreen.flows.orchestration.workers import Workers
from hazscreen.flows.reading import prepare
from hazscreen.flows.run import run_steps, screen_study
from hazscreen.transforms.publish.products import PRODUCTS
from hazscreen.transforms.store.draft import new_draft
from hazscreen.transforms.store.tabulation import typed
from hazscreen.transforms.study.study_file import in_its_language, load_study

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

    def run(self, more="", top=""):
        """Without the draws."""
        return tables_of(self.write(more, top))

    def read(self, more="", top=""):
        """For a test that needs no score: the stock, and the issues so far."""
        prepared = prepare(load_study(self.write(more, top)))
        held, issues = prepared.inputs.stock.rows.sort_values("inventory_row"), prepared.log.frame()
        return SimpleNamespace(
            held=plain_frame(typed(STOCK, held)), issues=issues, said="\n".join(issues["message"])
        )

    def appraise(self, more="", top=""):
        """With the draws."""
        return tables_of(self.write(more, top), drawn=True)

    def refusal(self, more="", top=""):
        with pytest.raises(InputRefusedError) as refused:
            self.run(more, top)
        return str(refused.value)


class Cases:
    """Many small cases in one study, since a study of a hundred sites takes little longer than one of one.

    A test module adds each site just above the test that asserts on it, and a fixture runs them all.
    The sites stand at HOME. If they are `apart`, each has a place of its own, and its layers move with it.
    """

    # Over 300 km, where no circle and no spill reaches. A move along a parallel changes no distance.
    DEGREES_APART = 3

    def __init__(self, apart=False):
        self.apart = apart
        self.rows = defaultdict(list)
        self.features = defaultdict(list)

    def site(self, name, **columns):
        """`columns` are more cells of its row in the register."""
        register = self.rows["establishments"]
        assert name not in [row["establishment_id"] for row in register]
        west = self.DEGREES_APART * len(register) if self.apart else 0
        register.append({"establishment_id": name, "lon": HOME[0] - west, "lat": HOME[1], **columns})
        return Case(self, name, west)

    def bench(self, folder):
        """Layers of one kind that have the same keys become one layer."""
        bench = Bench(folder)
        for name, rows in self.rows.items():
            bench.table(name, pd.DataFrame(rows, dtype=object).to_csv(index=False))
        for (kind, keys), parts in self.features.items():
            columns = pd.concat(parts).to_dict("list")
            bench.layer(kind, columns.pop("shape"), keys, **columns)
        return bench


class Case:
    """One site of some Cases. It is described as on a Bench, but its rows leave out its ID."""

    def __init__(self, cases, name, degrees_west):
        self.cases, self.name, self.degrees_west = cases, name, degrees_west

    def table(self, name, content):
        of_scenarios = name in ("consequences", "profiles")
        for row in csv.DictReader(content.splitlines()):
            assert None not in row, "The row has more cells than the header."
            self.cases.rows[name].append(row if of_scenarios else {"establishment_id": self.name, **row})
        return self

    def stock(self, *rows, columns=""):
        return self.table("inventory", "\n".join([f"chemical,quantity,unit{columns}", *rows]))

    def layer(self, kind, shapes, keys="", **columns):
        """The `shapes` are drawn around HOME. The layer covers every site."""
        moved = [shapely.affinity.translate(shape, -self.degrees_west) for shape in shapes]
        features = pd.DataFrame({"shape": moved, **columns})
        self.cases.features[kind, f'coverage = "everywhere"\n{keys}'].append(features)
        return self


def tables_of(study, drawn=False, today=None):
    """A run's tables, before they are compared with the last run's and published."""
    with in_its_language(study), tempfile.TemporaryDirectory() as folder:
        loaded, draft = load_study(study), new_draft(Path(folder), None)
        prepared = prepare(loaded if drawn else without_draws(loaded), today)
        screen_study(prepared, draft, Workers())
        return Results({file.stem: file.read_bytes() for file in draft.folder.iterdir()}, prepared)


def plain_frame(table):
    return table.cast(with_texts_as(pa.string(), table.schema)).to_pandas()


class Results:
    """Each table is an attribute, as a frame."""

    def __init__(self, files, prepared):
        self._files, self.prepared = files, prepared

    def __getattr__(self, name):
        if name not in BY_NAME:
            raise AttributeError(name)
        table = pq.ParquetFile(pa.BufferReader(self._files[name])).read(use_threads=False)
        frame = table.drop_columns("run_id").to_pandas(date_as_object=False)
        if "geometry" in frame:
            frame["geometry"] = shapely.from_wkb(frame["geometry"].to_numpy())
        setattr(self, name, frame)
        return frame

    @property
    def tables(self):
        return {name: getattr(self, name) for name in BY_NAME if name in self._files}

    def of(self, *ids):
        """The rows of these establishments alone, in every table that names them."""
        own = Results({}, self.prepared)
        for name, table in self.tables.items():
            if "establishment_id" in table:
                setattr(own, name, table[table["establishment_id"].isin(ids)].reset_index(drop=True))
        assert len(own.screening) == len(ids)
        return own

    @cached_property
    def site(self):
        return self.screening.set_index("establishment_id")

    @cached_property
    def factor(self):
        return self.hca_factors.set_index(["establishment_id", "factor"])

    @cached_property
    def held(self):
        return self.stock.sort_values("inventory_row", ignore_index=True)

    @cached_property
    def accident(self):
        return self.ahi_scenarios.sort_values("inventory_row", ignore_index=True)

    @property
    def said(self):
        return "\n".join(self.issues["message"])


def settle(folder):
    """A run gives a file that was just written some time to be finished. These are."""
    for file in Path(folder).iterdir():
        if file.is_file() and time.time() - file.stat().st_mtime < 5:
            os.utime(file, ns=(time.time_ns() - 10**10,) * 2)


def record(study, out=None, workers=None, **options):
    """A run that is stored in `runs/`, for a test that opens none of the files that are built from there."""
    with mock.patch.dict(PRODUCTS, clear=True):
        return publish(study, out, workers, **options)


def publish(study, out=None, workers=None, today=None, **options):
    """A direct run."""
    settle(study.parent)
    return run_steps(study, out, workers or Workers(), today or dt.date.today(), **options)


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
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder): path.read_bytes() for path in files}


def shown_in(report):
    """The data that a report's script is given."""
    packed = re.search('octet-stream">([^<]*)', report.read_text(encoding="utf-8"))[1]
    return json.loads(gzip.decompress(base64.b64decode(packed)))
