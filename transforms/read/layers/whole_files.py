"""Layers that GDAL would read in part, and say nothing: cut-off downloads and broken Shapefiles."""

import os
import re
import struct
from typing import Any

from ...study.issues import Place, refusal, unreadable
from ...study.language import tr

_EDGE = 20_000
_STOPPED = re.compile(rb'"exceededTransferLimit"\s*:\s*true|"remark"\s*:\s*"runtime error')
_NEXT_PAGE = re.compile(rb'"rel"\s*:\s*"next"')
_MATCHED = re.compile(rb'\b(?:numberMatched|totalFeatures)(?:"\s*:\s*"?|=")(\d+)')


def _size(file: Any) -> int:
    """Of a file on a disk, or of a `zipfile.Path`."""
    return file.root.getinfo(file.at).file_size if hasattr(file, "at") else file.stat().st_size


def refuse_cut_off(file: Any, features: int, place: Place) -> None:
    """A server that stops at its limit says so before or after the features."""
    with file.open("rb") as content:
        edges = content.read(_EDGE)
        if not edges.lstrip(b"\xef\xbb\xbf \t\r\n").startswith((b"{", b"<")):
            return
        content.seek(max(_size(file) - _EDGE, 0), os.SEEK_SET)
        edges += b"\n" + content.read()
    matched = max(map(int, _MATCHED.findall(edges)), default=0)
    if _STOPPED.search(edges) or matched > features or (not matched and _NEXT_PAGE.search(edges)):
        fault = (
            tr(
                "this download is incomplete: it says that the server cut it off, after {features:,} of"
                " {matched:,} features.",
                features=features,
                matched=matched,
            )
            if matched > features
            else tr(
                "this download is incomplete: it says that the server cut it off, after {features:,}"
                " features.",
                features=features,
            )
        )
        remedy = tr(
            "Sites near the rest would seem far from any. Download the whole layer, or merge all its pages"
            " in a GIS."
        )
        raise refusal(place, f"{fault} {remedy}")


def refuse_uneven_parts(parts: dict[str, Any], place: Place) -> None:
    """`parts` has a Shapefile's .shp, .shx and .dbf, by ending. Each states its own length."""
    remedy = tr("Copy all its parts again from one export, or export it as a GeoPackage.")
    starts = {}
    for ending, file in parts.items():
        with file.open("rb") as content:
            starts[ending] = content.read(32).ljust(32, b"\0")
    rows, header, width = struct.unpack_from("<IHH", starts[".dbf"], 4)
    lengths = {ending: 2 * struct.unpack_from(">I", starts[ending], 24)[0] for ending in (".shp", ".shx")}
    for ending, length in (lengths | {".dbf": header + rows * width}).items():
        if _size(parts[ending]) < length:
            raise unreadable(
                place, tr("{file} is cut short. {remedy}", file=parts[ending].name, remedy=remedy)
            )
    shapes = (lengths[".shx"] - 100) // 8
    if shapes != rows:
        raise unreadable(
            place,
            tr(
                "its parts disagree: it has {shapes:,} shapes, but its .dbf has {rows:,} rows. {remedy}",
                shapes=shapes,
                rows=rows,
                remedy=remedy,
            ),
        )
    with parts[".shx"].open("rb") as content:
        index = content.read(lengths[".shx"])[100:]
    end = max((2 * (at + length) + 8 for at, length in struct.iter_unpack(">II", index)), default=100)
    # An editor may leave dead space behind the last shape, so only its index running past it is proof.
    if end > _size(parts[".shp"]):
        raise unreadable(
            place,
            tr("its parts disagree: its .shx lists shapes that its .shp lacks. {remedy}", remedy=remedy),
        )
