"""The way that a spill takes: every reach below the place where it enters, each met once."""

import heapq
from collections import defaultdict

import numpy as np
import pandas as pd

from ....engines.river import Travel
from ...study.study_file import RIVER_KEYS
from .network import NONE, Network, river_of

TRAVEL = list(Travel._fields)


def travel_of(table: pd.DataFrame) -> Travel:
    return Travel(*(table[name].to_numpy(dtype=float) for name in TRAVEL))


class Router:
    def __init__(self, network: Network) -> None:
        self.network, self.longest_m = network, 1000 * network.settings.longest_reach_km
        reaches, lakes = network.reaches, network.lakes
        whole = Travel.none(len(reaches)).onward(river_of(reaches), reaches["length_m"].to_numpy())
        self._steps = list(zip(*(part.tolist() for part in whole), reaches["head"].tolist(), strict=True))
        self._leaving: dict[int, list[int]] = defaultdict(list)
        for reach, tail in reaches["tail"][reaches["lake"] == NONE].items():
            self._leaving[tail].append(reach)
        self._volumes = (lakes["area_m2"] * lakes["depth_m"]).groupby(lakes["node"]).sum().to_dict()
        self._onward = np.isin(reaches["head"], reaches["tail"][reaches["tail"] != reaches["head"]])

    def _below(self, node: int, entered: int, flow: float) -> list[tuple[float, ...]]:
        """Each reach below a node, with the Travel to its start by the shortest way."""
        found, seen, pending = [], set(), [(0.0, 0.0, 0.0, 0.0, flow, node)]
        while pending and pending[0][0] < self.longest_m:
            distance, time, variance, held, flow, node = heapq.heappop(pending)
            if node in seen:
                continue
            seen.add(node)
            for reach in self._leaving.get(node, ()):
                if reach != entered:
                    length, taken, widened, _, own_flow, head = self._steps[reach]
                    through = max(flow, own_flow)
                    holding = held + self._volumes.get(node, 0) / through
                    found.append((reach, distance, time, variance, holding, through))
                    heapq.heappush(
                        pending, (distance + length, time + taken, variance + widened, holding, through, head)
                    )
        return found

    def pieces(self, entries: pd.DataFrame) -> pd.DataFrame:
        """The stretches of river below each entry, in its order: `way` (the entry's position), `reach`
        (NONE off the map), `along_m` (where on the reach it starts), `length_m`, `whole` (if it
        gets to the reach's end), the Travel to its start, and the river's measures.

        An entry has the columns of `Network.enter`, and the measures of a river that is not followed.
        """
        reaches, entries = self.network.reaches, entries.assign(way=np.arange(len(entries)))
        flowing = entries[entries["lake"] == NONE]
        first = flowing.join(reaches[["length_m", "head"]], on="reach").assign(**dict.fromkeys(TRAVEL, 0.0))
        first["length_m"] = (first["length_m"] - first["along_m"]).fillna(self.longest_m)
        mapped, standing = first[first["reach"] != NONE], entries[entries["lake"] != NONE]
        lake_nodes = self.network.lakes["node"].to_numpy()[standing["lake"]]
        starts = pd.concat(
            [
                _at_end(mapped).assign(node=mapped["head"]),
                standing.assign(node=lake_nodes, **dict.fromkeys(TRAVEL, 0.0)),
            ]
        )
        columns = ["way", "reach", "along_m", "length_m", *TRAVEL, *RIVER_KEYS]
        pieces = pd.concat([first[columns], self._continued(starts)[columns]], ignore_index=True)
        pieces = pieces[pieces["distance_m"] < self.longest_m]
        room = self.longest_m - pieces["distance_m"]
        pieces = pieces.assign(whole=pieces["length_m"] < room, length_m=np.minimum(pieces["length_m"], room))
        pieces = pd.concat([pieces, self._off_the_map(pieces)])
        return pieces.sort_values("way", kind="stable", ignore_index=True)

    def _continued(self, starts: pd.DataFrame) -> pd.DataFrame:
        keys = ["node", "reach", "dilution_m3_s"]
        starts = starts.assign(route=starts.groupby(keys, sort=False).ngroup())
        distinct = starts.drop_duplicates("route")[keys].to_numpy()
        below = [
            (route, *step)
            for route, (node, reach, flow) in enumerate(distinct)
            for step in self._below(int(node), int(reach), flow)
        ]
        routes = pd.DataFrame(below, columns=["route", "reach", *TRAVEL], dtype=float).astype(
            {"route": int, "reach": int}
        )
        added = ["distance_m", "time_s", "variance_s2"]
        pieces = starts[["way", "route", *added]].merge(routes, on="route", suffixes=("_before", ""))
        pieces[added] += pieces[[f"{name}_before" for name in added]].to_numpy()
        return pieces.join(self.network.reaches[["length_m", *RIVER_KEYS]], on="reach").assign(along_m=0.0)

    def _off_the_map(self, pieces: pd.DataFrame) -> pd.DataFrame:
        """Where the largest of a way's last reaches just stops, the river goes on as it was."""
        mapped = pieces[pieces["reach"] != NONE]
        last = _at_end(mapped[~mapped["whole"] | ~self._onward[mapped["reach"]]])
        last = last.sort_values(["flow_m3_s", "distance_m"], ascending=False, kind="stable").drop_duplicates(
            "way"
        )
        in_lake = self.network.reaches["head"].isin(self.network.lakes["node"]).to_numpy()[last["reach"]]
        last = last[last["whole"] & ~in_lake]
        return last.assign(reach=NONE, along_m=0.0, length_m=self.longest_m - last["distance_m"], whole=False)


def _at_end(pieces: pd.DataFrame) -> pd.DataFrame:
    there = travel_of(pieces).onward(river_of(pieces), pieces["length_m"].to_numpy())
    return pieces.assign(**there._asdict())
