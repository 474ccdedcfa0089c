"""Keep GDAL off the network, whatever a file asks of it.

GDAL has no switch for that. Its drivers fetch through one function, which is replaced while we read. Its
file systems for the web are given a list that allows nothing, and a proxy that cannot be parsed. And a
file that names other sources may name only files on this machine, which also shuts out databases.
"""

import ctypes
import ctypes.util
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import IO, Any
from xml.etree import ElementTree

import pyogrio

from ...study.issues import Place, refusal
from ...study.language import marked, tr, translated

NO_WEB = {
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    "GDAL_HTTP_PROXY": "none://",
    "GDAL_HTTPS_PROXY": "none://",
}
_REMEDY = marked("Nothing is fetched. Save the features themselves, as a GeoPackage.")
_VIRTUAL = b"<ogrvrtdatasource"
_SERVICES = (b"<ogrwfsdatasource", b"wfs_capabilities", b"gdal_streamed_alg")
_FETCH = ctypes.CFUNCTYPE(ctypes.c_void_p, ctypes.c_char_p, *[ctypes.c_void_p] * 6)
_LARGER_THAN_A_RESULT, _COULD_NOT_CONNECT = 256, 7
_START, _DEEPEST = 20_000, 8


@cache
def _library(extension: str) -> Any:
    """The GDAL that a package's extension module is linked to. pyogrio and rasterio each bring their own."""
    module = Path(import_module(extension).__file__ or "")
    # On Windows a module does not lend its libraries' names.
    bundled = module.parent.with_name(f"{module.parent.name}.libs").glob("gdal*.dll")
    for file in (module, *bundled, ctypes.util.find_library("gdal") or ""):
        with suppress(OSError, AttributeError):
            library = ctypes.CDLL(str(file))
            library.CPLHTTPPushFetchCallback.argtypes = _FETCH, ctypes.c_void_p
            library.VSICalloc.argtypes = ctypes.c_size_t, ctypes.c_size_t
            library.VSICalloc.restype = ctypes.c_void_p
            return library
    return None


@contextmanager
def no_fetching(extension: str) -> Iterator[list[str]]:
    """Each request of this thread fails at once. Gives the addresses that were asked for."""
    library, asked = _library(extension), []
    if library is None:
        yield asked
        return

    @_FETCH
    def fail(address: bytes, *_: object) -> int:
        asked.append(address.decode(errors="replace"))
        # GDAL frees it. Its first field is the status.
        result = library.VSICalloc(1, _LARGER_THAN_A_RESULT)
        ctypes.c_int.from_address(result).value = _COULD_NOT_CONNECT
        return result

    library.OSRSetPROJEnableNetwork(0)
    library.CPLHTTPPushFetchCallback(fail, None)
    try:
        yield asked
    finally:
        library.CPLHTTPPopFetchCallback()


@contextmanager
def offline() -> Iterator[list[str]]:
    """For pyogrio. The settings of a program that calls us are put back."""
    before = {name: pyogrio.get_gdal_config_option(name) for name in NO_WEB}
    pyogrio.set_gdal_config_options(NO_WEB)
    try:
        with no_fetching("pyogrio._ogr") as asked:
            yield asked
    finally:
        pyogrio.set_gdal_config_options(before)


def refuse_remote_sources(path: Path, place: Place, depth: int = 0) -> None:
    """Its content decides, not its name, and so does that of each file in an archive."""
    if not path.is_file():
        return
    with path.open("rb") as file:
        if file.read(4) != b"PK\x03\x04":
            file.seek(0)
            _check(file, path.parent, (), place, depth)
            return
    with zipfile.ZipFile(path) as archive:
        names = tuple(Path(name).name for name in archive.namelist())
        for member in archive.infolist():
            with archive.open(member) as file:
                _check(file, path.parent, names, place, depth)


def _check(file: IO[bytes], folder: Path, beside: tuple[str, ...], place: Place, depth: int) -> None:
    start = file.read(_START)
    if not start.lstrip(b"\xef\xbb\xbf \t\r\n").startswith((b"<", b"{")) and _VIRTUAL not in start.lower():
        return
    if any(mark in start.lower() for mark in _SERVICES):
        raise refusal(
            place,
            tr(
                "it describes a web service or a program to run, and is no layer. {remedy}",
                remedy=translated(_REMEDY),
            ),
        )
    if _VIRTUAL not in start.lower():
        return
    try:
        tree = ElementTree.fromstring(start + file.read(100 * _START))
    except ElementTree.ParseError as error:
        raise refusal(
            place,
            tr(
                "it is a virtual layer that is not valid XML ({error}). {remedy}",
                error=error,
                remedy=translated(_REMEDY),
            ),
        ) from error
    for name in _sources(tree):
        # A driver's name or an archive may stand before a file's path.
        plain = re.sub(r"^(?:CSV:|GeoJSON:|GPKG:|/vsizip/)", "", name, flags=re.IGNORECASE)
        plain = re.sub(r"(?i)(?<=\.zip)/.*", "", plain)
        found = [each for each in (folder / plain, Path(plain)) if _exists(each)]
        if re.search(r"://|[/\\]vsi|^<|^\w\w+:", plain) or not (found or Path(plain).name in beside):
            raise refusal(
                place,
                tr(
                    'it takes its features from "{name}", which is no file here. {remedy}',
                    name=name,
                    remedy=translated(_REMEDY),
                ),
            )
        if depth > _DEEPEST:
            raise refusal(
                place,
                tr(
                    "it is a virtual layer whose sources name each other. {remedy}",
                    remedy=translated(_REMEDY),
                ),
            )
        for each in found:
            refuse_remote_sources(each, place, depth + 1)


def _sources(tree: ElementTree.Element) -> Iterator[str]:
    """GDAL takes a name in any case, and as an element or an attribute."""
    for element in tree.iter():
        for name, value in ((element.tag, element.text), *element.items()):
            if name.rpartition("}")[2].lower() == "srcdatasource":
                yield (value or "").strip()


def _exists(path: Path) -> bool:
    with suppress(OSError, ValueError):
        return path.exists()
    return False
