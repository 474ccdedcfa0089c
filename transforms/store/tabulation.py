"""Results in their stored types."""

from dataclasses import replace

import pandas as pd
import pyarrow as pa

from ...expectations.arrow import to_arrow
from ...expectations.columns import Table
from ...expectations.results import SCREENING
from ...expectations.results.footprints import COUNT_PREFIX
from ..words.reasons import worded_table
from .geometries import given_wkb


def shaped(declared: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """In words, with its declared columns but `run_id`. `screening` keeps those of the register too."""
    own, every = declared.names, declared is SCREENING
    others = (name for name in frame.columns.tolist() if name not in own)
    further = [name for name in others if every or name.startswith(COUNT_PREFIX) or name == "geometry"]
    return worded_table(declared, frame.reindex(columns=[*own[1:], *further]).reset_index(drop=True))


def typed(declared: Table, frame: pd.DataFrame) -> pa.Table:
    """Without `run_id`, and without a geometry that follows from the other columns."""
    frame = shaped(declared, frame)
    table = to_arrow(
        replace(declared, columns=declared.columns[1:]), frame.drop(columns="geometry", errors="ignore")
    )
    if "geometry" in frame:
        table = table.append_column("geometry", given_wkb(frame["geometry"].to_numpy()))
    return table.combine_chunks()
