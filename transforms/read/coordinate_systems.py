"""A file's coordinate system: stated by the study or by the file, and never guessed."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pyproj import CRS
from pyproj.exceptions import CRSError

from ..study.issues import IssueLog, Place, refusal
from ..study.language import tr
from .datums import warn_of_unknown_shift


def parse_crs(written: str | int, place: Place) -> CRS:
    try:
        crs = CRS.from_user_input(written)
    except CRSError:
        crs = None
    if crs is None or not (crs.is_geographic or crs.is_projected):
        raise refusal(
            place,
            tr(
                'crs = "{written}" is not a map\'s coordinate system. Write it as "EPSG:4326".',
                written=written,
            ),
        )
    return crs


def on_the_globe(boxes: np.ndarray) -> np.ndarray:
    """Which bounds could be degrees. The edge of a world grid may be half a cell past the pole."""
    return np.asarray(~(np.abs(boxes) > [361, 90.5, 361, 90.5]).any(axis=1))


def settled_crs(own: Any, given: str | int | None, bounds: ArrayLike, place: Place, log: IssueLog) -> CRS:
    """The study's, else the file's own; refused if there is none, or if most features contradict it."""
    crs = parse_crs(given, place) if given else CRS.from_user_input(own) if own else None
    boxes = np.reshape(bounds, (-1, 4))
    boxes = boxes[~np.isnan(boxes[:, 0])]
    in_degrees = 2 * on_the_globe(boxes).sum() >= len(boxes)
    if crs is None or not (crs.is_geographic or crs.is_projected) or "undefined" in crs.name.casefold():
        raise refusal(
            place,
            tr(
                "it does not say what its coordinate system is. Ask its maker, and give it in the study, as"
                ' crs = "EPSG:{code}".',
                code=4326 if in_degrees else 32648,
            ),
        )
    if len(boxes) and in_degrees != crs.is_geographic:
        west, south = boxes[on_the_globe(boxes) == in_degrees][0, :2]
        fault = (
            tr(
                "its coordinate system is {system}, but its coordinates ({west:.7g}, {south:.7g}) are"
                " degrees.",
                system=crs.name,
                west=west,
                south=south,
            )
            if in_degrees
            else tr(
                "its coordinate system is {system}, but its coordinates ({west:.7g}, {south:.7g}) are not"
                " longitudes and latitudes, in that order.",
                system=crs.name,
                west=west,
                south=south,
            )
        )
        remedy = tr('Give the right one in the study, as crs = "EPSG:...".')
        raise refusal(place, f"{fault} {remedy}")
    warn_of_unknown_shift(crs, (boxes[:, 0] + boxes[:, 2]) / 2, (boxes[:, 1] + boxes[:, 3]) / 2, place, log)
    return crs
