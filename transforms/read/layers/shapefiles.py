"""Shapefiles as they are sent: zipped, in folders, with parts missing, and in an unstated encoding."""

import codecs
import os
import unicodedata
import zipfile
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from ...study.issues import IssueLog, Place, refusal
from ...study.language import marked, tr, translated
from ..text_files import guess_encoding

BYTES_AS_TEXT = "ISO-8859-1"
"""Read in this encoding, each byte is one character, so the text can be decoded afterwards."""
_DATASETS = (".shp", ".gpkg", ".geojson", ".json", ".kml", ".gml", ".fgb", ".tab")
_REMEDY = marked('If names look wrong, give the layer its encoding, as encoding = "cp1258".')


def datasets_in(path: Path, members: list[str] | None, place: Place) -> list[str]:
    """The paths that GDAL opens: the file itself, or those among a zip archive's `members`, however deep."""
    # GDAL has drivers of its own for other archives, such as .kmz.
    if members and path.suffix.lower() == ".zip":
        root = f"/vsizip/{path}/"
    elif path.suffix.lower() == ".shp":
        root, members = (
            f"{path.parent}{os.sep}",
            [part.name for part in path.parent.iterdir() if part.stem == path.stem],
        )
    else:
        return [str(path)]
    # A Mac adds a hidden twin of each file.
    files = [file for file in map(PurePosixPath, members) if not file.name.startswith("._")]
    found = {file for file in files if file.suffix.lower() in _DATASETS}
    found |= {folder for file in files for folder in file.parents if folder.suffix.lower() == ".gdb"}
    present = {str(file).lower() for file in files}
    for part in (
        file.with_suffix(ending)
        for file in found
        if file.suffix.lower() == ".shp"
        for ending in (".shx", ".dbf")
    ):
        if str(part).lower() not in present:
            raise refusal(
                place,
                tr(
                    "{file} is missing. Keep a Shapefile's .shp, .shx, .dbf and .prj together.",
                    file=part.name,
                ),
            )
    if not found and any(name.endswith((".tif", ".tiff")) for name in present):
        raise refusal(place, tr("it holds a GeoTIFF. Unpack it, and give the .tif file."))
    return [root + str(file) for file in sorted(found)]


def file_of(path: Path, dataset: str) -> Any:
    """One of the `datasets_in` the path, as a Path or a `zipfile.Path`."""
    inside = dataset.removeprefix(f"/vsizip/{path}/")
    return Path(dataset) if inside == dataset else zipfile.Path(path, inside)


def parts_of(path: Path, dataset: str, layer: str) -> dict[str, Any]:
    """A Shapefile's files by their ending. The dataset may be their folder."""
    file = file_of(path, dataset)
    folder = file if file.is_dir() else file.parent
    names = {PurePosixPath(part.name.lower()): part for part in folder.iterdir()}
    return {name.suffix: part for name, part in names.items() if name.stem == layer.lower()}


def stated_encoding(parts: dict[str, Any]) -> str | None:
    """What the .cpg file says, where a bare 1258 is a Windows code page."""
    if ".cpg" not in parts:
        return None
    stated = parts[".cpg"].read_bytes().decode("ascii", "ignore").strip().removeprefix("ANSI ")
    return f"cp{stated}" if stated.isdigit() else stated


def decode_attributes(
    features: pd.DataFrame, stated: str | None, given: str | None, place: Place, log: IssueLog
) -> None:
    """Decode headers and text that were read as BYTES_AS_TEXT. `stated` is the file's own word for it."""
    columns = [name for name, dtype in features.dtypes.items() if dtype == "str" or dtype == "object"]
    texts = {*features.columns, *(text for name in columns for text in features[name].dropna().unique())}
    raw = {text: text.encode(BYTES_AS_TEXT) for text in texts if isinstance(text, str) and not text.isascii()}
    if not raw:
        return
    encoding = given or _encoding_of(sorted(raw.values()), stated, place, log)
    try:
        decoded = {
            text: unicodedata.normalize("NFC", _decoded(content, encoding)) for text, content in raw.items()
        }
    except (LookupError, UnicodeDecodeError) as error:
        raise refusal(
            place,
            tr(
                'its text is not {encoding}. Give the layer its encoding, as encoding = "cp1258".',
                encoding=encoding,
            ),
        ) from error
    for name in columns:
        features[name] = features[name].map(decoded).fillna(features[name])
    features.rename(columns=decoded, inplace=True)


def _decoded(content: bytes, encoding: str) -> str:
    """A field of fixed width may end in the middle of a character."""
    return codecs.getincrementaldecoder(encoding)().decode(content, final=False)


def _encoding_of(texts: list[bytes], stated: str | None, place: Place, log: IssueLog) -> str:
    try:
        # Text in a code page is hardly ever valid UTF-8 by chance, whatever the .cpg says. A detector would
        # miss it where a field ends in the middle of a character.
        if not "".join(_decoded(content, "utf-8") for content in texts).isascii():
            return "utf-8"
    except UnicodeDecodeError:
        pass
    try:
        claimed = codecs.lookup(stated or "ascii").name
    except LookupError:
        claimed = "ascii"
    # These are what programs write when no one tells them.
    if claimed not in ("ascii", "utf-8", "iso8859-1", "cp1252"):
        return claimed
    likely = guess_encoding(b" ".join(texts))
    if likely != claimed:
        log.add(
            "warning",
            marked("encoding assumed"),
            tr(
                "Its .cpg file is missing or does not fit its text, which was read as {likely}. {remedy}",
                likely=likely,
                remedy=translated(_REMEDY),
            ),
            place,
        )
    return likely
