"""A study's water as a graph: reaches that run from node to node, and lakes, which are nodes."""

from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from ....data.settings import Eri
from ....engines.arrays import Floats, Ints
from ....engines.river import River
from ....engines.spatial.geodesy import distance_m
from ...geometry.degrees import connected, first_touched, margins, points_at, polygons_of, single_parts
from ...geometry.nearest import NearestIndex
from ...geometry.outlines import area_m2
from ...read.layers.surroundings import Layer
from ...study.study_file import RIVER_KEYS
from .features import features_of, water_features
from .lines import Lines

NONE = -1


def river_of(table: pd.DataFrame) -> River:
    return River(*(table[name].to_numpy(dtype=float) for name in RIVER_KEYS))


def with_defaults(water: pd.DataFrame, settings: Eri) -> pd.DataFrame:
    """A missing width or depth is scaled with the flow, so that the water keeps the default's speed."""
    flow = water["flow_m3_s"].fillna(settings.flow_m3_s)
    scale = np.sqrt(flow / settings.flow_m3_s)
    defaults = flow, settings.width_m * scale, settings.depth_m * scale, settings.slope
    return pd.DataFrame(
        {name: water[name].fillna(default) for name, default in zip(RIVER_KEYS, defaults, strict=True)}
    )


class Network:
    """`reaches` has `line`, `start_m`, `length_m`, `tail`, `head`, the river's measures, and the `lake`
    that it lies in, if any. `lakes` has `node`, `area_m2` and `depth_m`. No reach crosses the edge of
    a lake or of one of `areas`."""

    def __init__(self, layers: list[Layer], settings: Eri) -> None:
        self.settings = settings
        self.features = water_features(layers)
        shapes = self.features["geometry"].to_numpy()
        standing = np.flatnonzero(self.features["body"] != "river")
        polygons, owner = polygons_of(shapes[standing])
        self.lakes = self.features.iloc[standing[owner]].reset_index(drop=True)
        self.lakes = self.lakes.assign(
            geometry=polygons,
            area_m2=area_m2(polygons),
            depth_m=self.lakes["depth_m"].fillna(settings.mixing_depth_m),
        )
        directed = np.flatnonzero(self.features["directed"])
        parts, owner = single_parts(shapes[directed])
        drawn = (shapely.get_dimensions(parts) == 1) & (shapely.length(parts) > 0)
        self.lines = Lines(parts[drawn])
        self.areas = _areas(layers, settings)
        self.reaches, self.lakes["node"] = self._graph()
        measures = with_defaults(self.features.iloc[directed[owner[drawn]]], settings)
        self.reaches[list(RIVER_KEYS)] = measures.to_numpy()[self.reaches["line"]]

    def _graph(self) -> tuple[pd.DataFrame, Ints]:
        lines, lakes, count = self.lines, self.lakes["geometry"].to_numpy(), len(self.lines)
        end_line, end_m = np.tile(np.arange(count), 2), np.append(np.zeros(count), lines.length_m)
        ends = lines.point(end_line, end_m)
        end, joined, joined_m = self._joins(end_line, ends)
        cut, cut_m = lines.crossings(
            np.concatenate([lakes, self.areas["banks"].to_numpy()]) if count else lakes[:0]
        )

        # The stations are the lines' ends, the places where those join other lines, and the crossings.
        line, along = np.concatenate([end_line, joined, cut]), np.concatenate([end_m, joined_m, cut_m])
        order = np.lexsort((along, line))
        a, b = order[:-1], order[1:]
        a, b = a[line[a] == line[b]], b[line[a] == line[b]]
        middles = lines.point(line[a], (along[a] + along[b]) / 2)
        lake, none = first_touched(points_at(*middles.T), lakes), along[b] - along[a] < 1e-6
        wet = lake != NONE
        mouth, of_lake = self._near(ends, lakes)
        links = [
            (end, len(ends) + np.arange(len(end))),
            (a[none | wet], b[none | wet]),
            (a[wet], len(line) + lake[wet]),
            (mouth, len(line) + of_lake),
        ]
        node = connected(len(line) + len(lakes), *np.concatenate(links, axis=1))
        reaches = {
            "line": line[a],
            "start_m": along[a],
            "length_m": along[b] - along[a],
            "tail": node[a],
            "head": node[b],
            "lake": lake,
        }
        return pd.DataFrame(reaches)[~none].reset_index(drop=True), node[len(line) :]

    def _within(self, points: Floats, shapes: np.ndarray) -> tuple[Ints, Ints]:
        """Pairs of a point and a shape that may be near enough to join."""
        degrees = margins(points[:, 1], self.settings.join_within_m + 1e-3)[0]
        point, shape = shapely.STRtree(shapes).query(points_at(*points.T), "dwithin", degrees)
        return point, shape

    def _joins(self, end_line: Ints, ends: Floats) -> tuple[Ints, Ints, Floats]:
        end, line = self._within(ends, self.lines.lines)
        along = self.lines.along_m(line, ends[end])
        near = distance_m(ends[end], self.lines.point(line, along)) <= self.settings.join_within_m + 1e-3
        near &= line != end_line[end]
        return end[near], line[near], along[near]

    def _near(self, ends: Floats, lakes: np.ndarray) -> tuple[Ints, Ints]:
        end, lake = self._within(ends, lakes)
        apart = distance_m(ends[end], nearest_on(lakes[lake], points_at(*ends[end].T)))
        return end[apart <= self.settings.join_within_m + 1e-3], lake[
            apart <= self.settings.join_within_m + 1e-3
        ]

    @cached_property
    def _followed(self) -> NearestIndex:
        return NearestIndex(np.concatenate([self.lakes["geometry"].to_numpy(), self.lines.lines]))

    def enter(self, shapes: np.ndarray, feature: Ints) -> pd.DataFrame:
        """Where each shape meets its nearest water, a position in `features` or NONE: the `lake`, or the
        `reach` and `along_m`. Both are NONE for water that is not followed."""
        lake, reach, along = np.full(len(shapes), NONE), np.full(len(shapes), NONE), np.zeros(len(shapes))
        water = self.features.reindex(feature)
        followed = (water["body"].isin(["lake", "estuary"]) | water["directed"].eq(True)).to_numpy()
        # A river that is drawn by its banks is followed by the line that runs in it.
        banked = (water["area"].eq(True) & (water["body"] == "river")).to_numpy() & (len(self.lines) > 0)
        rows = np.flatnonzero(followed | banked)
        if len(rows) and len(self.lakes) + len(self.lines):
            found = self._followed.query(shapes[rows])[1]
            kept = ~banked[rows]
            kept[~kept] = shapely.intersects(
                water["geometry"].to_numpy()[rows[~kept]], self._followed.shapes[found[~kept]]
            )
            rows, found = rows[kept], found[kept]
            standing = found < len(self.lakes)
            lake[rows[standing]] = found[standing]
            rows, line = rows[~standing], found[~standing] - len(self.lakes)
            reach[rows], along[rows] = self._on_reach(line, nearest_on(shapes[rows], self.lines.lines[line]))
            lake[rows] = self.reaches["lake"].to_numpy()[reach[rows]]
        return pd.DataFrame({"lake": lake, "reach": np.where(lake == NONE, reach, NONE), "along_m": along})

    def _on_reach(self, line: Ints, points: Floats) -> tuple[Ints, Floats]:
        along, reaches = self.lines.along_m(line, points), self.reaches
        step = self.lines.length_m.max(initial=0) + 1
        starts = (reaches["line"] * step + reaches["start_m"]).to_numpy()
        reach = np.searchsorted(starts, line * step + along + 1e-3) - 1
        return reach, np.clip(
            along - reaches["start_m"].to_numpy()[reach], 0, reaches["length_m"].to_numpy()[reach]
        )

    def point_on(self, reach: Ints, along_m: Floats) -> Floats:
        chosen = self.reaches.iloc[reach]
        return self.lines.point(chosen["line"].to_numpy(), chosen["start_m"].to_numpy() + along_m)


def nearest_on(shapes: np.ndarray, others: np.ndarray) -> Floats:
    """The longitude and latitude on each shape that is about nearest to the other."""
    points = shapes.copy()
    wide = shapely.get_type_id(shapes) != shapely.GeometryType.POINT
    points[wide] = shapely.get_point(shapely.shortest_line(shapes[wide], others[wide]), 0)
    return shapely.get_coordinates(points)


def _areas(layers: list[Layer], settings: Eri) -> pd.DataFrame:
    """The ecosystems that have an area, each with its `banks`: itself, and the water just beside it."""
    areas = features_of(layers, "ecosystem", "habitat")
    areas = areas[shapely.area(areas["geometry"].to_numpy()) > 0].reset_index(drop=True)
    shapes = areas["geometry"].to_numpy()
    return areas.assign(
        area_m2=area_m2(shapes),
        banks=shapely.buffer(shapes, margins(0.0, settings.join_within_m)[1], quad_segs=2),
    )
