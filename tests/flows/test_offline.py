"""Nothing leaves the machine, and no path is taken for an address. The listener is ours, on loopback."""

import json
import shutil
import socket
import sqlite3
import threading
import zipfile
from contextlib import closing, suppress
from pathlib import PurePosixPath, PureWindowsPath

import geopandas as gpd
import numpy as np
import pyogrio
import pytest
import rasterio
import shapely

from hazscreen.flows import InputRefusedError
from hazscreen.transforms.read.layers.offline import offline
from hazscreen.transforms.study.paths import sqlite_uri
from studies import HOME, at, command, invoke, needs_posix, publish, query


@pytest.fixture
def listener(monkeypatch):
    """Counts connections. As in a run, loopback is let past any proxy."""
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.setenv(name, "127.0.0.1")
    with socket.create_server(("127.0.0.1", 0)) as server:
        calls = []

        def listen():
            with suppress(OSError):
                while True:
                    with server.accept()[0] as caller:
                        calls.append(caller.recv(200))
                        caller.sendall(b"HTTP/1.1 404 No\r\nContent-Length: 0\r\n\r\n")

        threading.Thread(target=listen, daemon=True).start()
        yield f"http://127.0.0.1:{server.getsockname()[1]}", calls
        with suppress(OSError):
            server.shutdown(socket.SHUT_RDWR)


def virtual(source):
    layer = f'<OGRVRTLayer name="a"><SrcDataSource relativeToVRT="1">{source}</SrcDataSource></OGRVRTLayer>'
    return f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"


def linked(address):
    point = {"type": "Feature", "properties": {}, "geometry": {"type": "Point", "coordinates": HOME}}
    crs = {"type": "link", "properties": {"href": f"{address}/epsg/4326/", "type": "proj4"}}
    return json.dumps({"type": "FeatureCollection", "crs": crs, "features": [point]})


def layer(file, keys=""):
    return f'[[receptors]]\nkind = "buildings"\npath = "{file}"\n{keys}'


FILES = {
    "a VRT": ("a.vrt", lambda at: virtual(f"/vsicurl/{at}/a.gpkg")),
    "a VRT of an address": ("a.vrt", lambda at: virtual(f"{at}/a.geojson")),
    "a stream": ("a.vrt", lambda at: virtual(f"/vsicurl_streaming/{at}/a.geojson")),
    "a VRT in a VRT": ("a.vrt", lambda at: virtual(virtual(f"WFS:{at}").replace("<", "&lt;"))),
    "a VRT named GeoPackage": ("a.gpkg", lambda at: virtual(f"/vsicurl/{at}/a.gpkg")),
    "a VRT named GeoJSON": ("a.geojson", lambda at: virtual(f"/vsizip//vsicurl/{at}/a.zip")),
    "a VRT named CSV": ("a.csv", lambda at: virtual(f"{at}/a")),
    "a service": ("a.gml", lambda at: f"<OGRWFSDataSource><URL>{at}/wfs</URL></OGRWFSDataSource>"),
    "a pipeline": (
        "a.gdalg.json",
        lambda at: json.dumps(
            {"type": "gdal_streamed_alg", "command_line": f"gdal vector pipeline read {at}/a"}
        ),
    ),
    "a link for its system": ("a.geojson", linked),
}


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize("kind", FILES)
def test_a_layer_that_names_a_server_is_refused_and_nothing_is_sent(bench, listener, kind, zipped):
    (address, calls), (file, content) = listener, FILES[kind]
    if zipped:
        with zipfile.ZipFile(bench.folder / "a.zip", "w") as archive:
            archive.writestr(file, content(address))
    else:
        (bench.folder / file).write_text(content(address))
    assert "is fetched" in bench.refusal(layer("a.zip" if zipped else file))
    assert invoke("init", bench.folder / "new", "--from", bench.folder).exit_code == 0
    assert calls == []


def test_the_listener_would_hear_and_gdal_is_as_it_was_afterwards(bench, listener):
    address, calls = listener
    (bench.folder / "a.geojson").write_text(linked(address))
    assert bench.run(layer("a.geojson", "crs = 4326")).receptors["nearest_distance_m"].min() == 0
    assert calls == []
    with suppress(Exception):
        pyogrio.read_info(f"{address}/a.geojson")
    assert calls


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "name", ["{}/a", "/vsicurl/{}/b", "/vsicurl_streaming/{}/c", "/vsizip//vsicurl/{}/d.zip", "WFS:{}/e"]
)
def test_gdal_itself_is_stopped_whatever_format_asks(listener, name):
    address, calls = listener
    with offline(), pytest.raises(Exception, match=r"\w"):
        pyogrio.read_info(name.format(address))
    assert calls == []


def test_a_virtual_layer_of_a_file_here_is_read(bench):
    gpd.GeoDataFrame(geometry=[shapely.Point(at(250))], crs=4326).to_file(bench.folder / "b.gpkg", layer="a")
    (bench.folder / "a.vrt").write_text(virtual("b.gpkg"))
    assert bench.run(layer("a.vrt")).receptors["nearest_distance_m"].min() == pytest.approx(250, abs=1)


@pytest.mark.parametrize("source", ["/vsicurl/{}/m.tif", "{}/m.tif", "/vsicurl_streaming/{}/m.tif"])
def test_a_grid_s_mask_cannot_call_out(bench, listener, source):
    address, calls = listener
    shape = {"width": 2, "height": 2, "count": 1, "dtype": "float32", "crs": "EPSG:4326"}
    with rasterio.open(
        bench.folder / "a.tif", "w", transform=rasterio.Affine(0.01, 0, 106.69, 0, -0.01, 10.81), **shape
    ) as grid:
        grid.write(np.ones((1, 2, 2), "float32"))
    (bench.folder / "a.tif.msk").write_text(
        '<VRTDataset rasterXSize="2" rasterYSize="2"><Metadata><MDI'
        ' key="INTERNAL_MASK_FLAGS_1">2</MDI></Metadata><VRTRasterBand dataType="Byte"'
        f' band="1"><SimpleSource><SourceFilename>{source.format(address)}'
        "</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"
    )
    with suppress(InputRefusedError):
        bench.run(layer("a.tif").replace("buildings", "population"))
    assert calls == []


def test_proj_fetches_no_grid(bench, listener, monkeypatch):
    address, calls = listener
    monkeypatch.setenv("PROJ_NETWORK", "ON")
    monkeypatch.setenv("PROJ_NETWORK_ENDPOINT", address)
    monkeypatch.setenv("PROJ_USER_WRITABLE_DIRECTORY", str(bench.folder))
    study = bench.table("establishments", "id,lon,lat\nA,-95.2,29.75\n", "crs = 4267").write()
    assert (command("check", study).returncode, calls) == (0, [])


@pytest.mark.parametrize(
    "sql",
    [
        "FORCE INSTALL excel FROM '{}'",
        "INSTALL '{}/a.duckdb_extension'",
        "SET http_proxy = ''; FORCE INSTALL excel FROM '{}'",
        "SET autoinstall_extension_repository = '{}'; SET autoinstall_known_extensions = true; FROM"
        " read_xlsx('a')",
        "FROM '{}/a.csv'",
    ],
)
def test_sql_fetches_nothing(example, listener, sql):
    address, calls = listener
    assert (command("sql", example.out, sql.format(address)).returncode, calls) == (2, [])


def test_sql_reads_and_writes_the_user_s_own_files(example, tmp_path):
    file = (tmp_path / "mine.csv").as_posix()
    sql = f"SET threads = 1; COPY (SELECT 7 AS n) TO '{file}'; FROM '{file}'"
    assert invoke("sql", example.out, sql, "--format", "csv").output.split() == ["n", "7"]


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (r"\\server\share\a b\map.gpkg", "file:////server/share/a%20b/map.gpkg"),
        (r"\\?\UNC\server\share\map.gpkg", "file:////server/share/map.gpkg"),
        (r"\\?\C:\50%#\map.gpkg", "file:///C:/50%25%23/map.gpkg"),
    ],
)
def test_a_share_s_server_stays_in_the_path_as_sqlite_asks(path, uri):
    assert sqlite_uri(PureWindowsPath(path)) == uri


@needs_posix
def test_sqlite_opens_a_path_that_starts_as_a_share_s_does(tmp_path):
    with closing(sqlite3.connect(tmp_path / "a?#%41.db")) as made:
        made.execute("CREATE TABLE t (n)")
    with closing(
        sqlite3.connect(sqlite_uri(PurePosixPath(f"/{tmp_path}/a?#%41.db")) + "?immutable=1", uri=True)
    ) as read:
        assert read.execute("SELECT count(*) FROM t").fetchall() == [(0,)]


@needs_posix
@pytest.mark.parametrize("name", ["50%41 #1?x=y", "it's [new]! a;b"])
def test_a_study_and_its_results_in_a_folder_of_any_name(bench, tmp_path, name, monkeypatch):
    bench.stock("A,chlorine,1,t")
    for number, file in enumerate(("a.gpkg", "b!;.shp", "c.parquet"), start=1):
        bench.layer(
            "buildings", [shapely.Point(at(100 * number))], f'name = "{number}"', file=file.replace("!;", "")
        )
        for part in list(tmp_path.glob("b.*")):
            part.rename(part.with_stem("b!;"))
    with zipfile.ZipFile(tmp_path / "d.zip", "w") as archive:
        archive.write(tmp_path / "a.gpkg", "a.gpkg")
    bench.sections["b.shp"] = bench.sections["b.shp"].replace("b.shp", "b!;.shp")
    bench.write(layer("d.zip"))
    folder = shutil.copytree(tmp_path, tmp_path.with_name(f"{tmp_path.name} {name}"))
    monkeypatch.setenv("HAZSCREEN_HOME", str(folder / "home"))
    # The second of these reads back each file that the first wrote, and the first starts a server.
    done = command("run", folder, *["--direct"] * name.startswith("it"))
    assert done.returncode == 0, done.stderr
    published = publish(folder / "hazscreen.toml")
    assert published.unchanged and invoke("sql", folder, "SELECT 1 FROM screening").exit_code == 0
    assert query(published.database, "SELECT count(DISTINCT layer) AS n FROM exposure")["n"][0] == 4
    assert [path.name for path in tmp_path.parent.glob(f"{tmp_path.name} *")] == [folder.name]
