"""Small studies, written to files and run as a user's would be."""

import subprocess
import sys
import textwrap
from pathlib import Path
from types import SimpleNamespace

import duckdb
import geopandas as gpd
import pytest
import shapely
from pyproj import Geod

from hazscreen.flows import InputRefusedError
from hazscreen.flows.steps import plain_step, score_study
from hazscreen.transforms.study import load_study

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared" / "data"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the real data in ../shared is absent")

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
    program = Path(sys.executable).with_name("hazscreen")
    return subprocess.run([program, *map(str, arguments)], capture_output=True, encoding="utf-8", **options)


def query(database, sql):
    with duckdb.connect(database, read_only=True) as connection:
        return connection.execute(sql).df()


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
        layer = gpd.GeoDataFrame(columns, geometry=shapes, crs=4326).to_crs(crs)
        (layer.to_parquet if file.endswith(".parquet") else layer.to_file)(self.folder / file)
        self.sections[file] = f'[[receptors]]\nkind = "{kind}"\npath = "{file}"\n{keys}\n'
        return self

    def write(self, more="", top=""):
        file = self.folder / "hazscreen.toml"
        file.write_text("\n".join([top, *self.sections.values(), more]), encoding="utf-8")
        return file

    def run(self, more="", top=""):
        return tables_of(self.write(more, top))

    def refusal(self, more="", top=""):
        with pytest.raises(InputRefusedError) as refused:
            self.run(more, top)
        return str(refused.value)


def tables_of(study):
    """The results before they are validated and published, which takes longest and has its own tests."""
    tables = score_study(load_study(study), plain_step).tables
    return SimpleNamespace(
        **tables,
        site=tables["screening"].set_index("establishment_id"),
        factor=tables["hca_factors"].set_index(["establishment_id", "factor"]),
        held=tables["stock"].sort_values("inventory_row", ignore_index=True),
        accident=tables["ahi_scenarios"].sort_values("inventory_row", ignore_index=True),
        said="\n".join(tables["issues"]["message"]),
    )
