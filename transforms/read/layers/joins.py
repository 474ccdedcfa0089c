"""A layer's attributes from a separate table, by a key, as census counts come."""

import re
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from ....expectations.columns import Column, Table
from ...study.issues import IssueLog, Place, listing, refusal
from ...study.language import marked, tr
from ...study.study_file import ReceptorSource
from ..cells import each, text, texts
from ..tables.reader import find_records
from ..tables.table_files import open_sheets
from .attributes import cells_named
from .table_layers import attributes_of, table_source

# The US Census Bureau's tables put the level before the code that its shapes have.
_LEVEL = re.compile(r"^\w{5,7}US(?=\d)")
_TOPIC = marked("keys not matched")


def loosely(key: str) -> str:
    """Without what spreadsheets drop or add.

    >>> loosely("1400000US06001400100"), loosely("6001400100.0"), loosely(" Ward  7")
    ('6001400100', '6001400100', 'ward 7')
    """
    return " ".join(_LEVEL.sub("", key).casefold().split()).removesuffix(".0").lstrip("0") or "0"


def _listed(names: str | list[str]) -> list[str]:
    return [names] if isinstance(names, str) else names


def _keys(columns: list[np.ndarray]) -> pd.Series:
    first, *rest = (pd.Series(texts(cells)) for cells in columns)
    return first.str.cat(rest) if rest else first


def joined(
    features: gpd.GeoDataFrame, path: Path, source: ReceptorSource, log: IssueLog
) -> tuple[gpd.GeoDataFrame, np.ndarray]:
    """With the table's columns, which win over the layer's; and the key that each feature shares, from 0.

    A feature that the table lacks has blanks, and -1.
    """
    join, place = source.join, Place(source.path, source.layer)
    assert join
    mapped = {
        f"key {number}" if number > 1 else "key": title for number, title in enumerate(_listed(join.key), 1)
    }
    declared = Table("receptors.join", "", tuple(Column(name, "id", "", required=True) for name in mapped))
    given = table_source(join, sheet=join.sheet, columns=join.columns | mapped)
    records = find_records(declared, open_sheets(path, join.path, join.encoding, log), given, join.path, log)
    table, of_table = attributes_of(records), records.sheet.place
    theirs = _keys([records.body[:, records.header.positions[name]] for name in mapped])
    ours = _keys([cells_named(features, name, place) for name in _listed(join.layer_key or join.key)])
    _refuse_rivals(table, theirs, source, of_table)
    rows = _rows(ours, theirs)
    if (rows < 0).all():
        raise refusal(
            place,
            tr(
                "none of its keys, such as {ours}, is in {file}, whose keys are such as {theirs}. Correct"
                " key and layer_key under its join.",
                ours=listing(ours.dropna(), 2),
                file=join.path,
                theirs=listing(theirs.dropna(), 2),
            ),
        )
    message = tr(
        "This key is not in {file}, so the feature's figures are unknown. Correct it, or add it there.",
        file=join.path,
    )
    log.add("warning", _TOPIC, message, place, row=features.index[rows < 0] + 1, value=ours[rows < 0])
    if len(spare := theirs[~theirs.isin(theirs[rows[rows >= 0]])].dropna()):
        message = tr(
            "{count:,} of its {total:,} keys have no feature in {layer}, and are not counted: {keys}. If"
            " they lie in the region, add their shapes. If not, leave them out with where.",
            count=len(spare),
            total=len(theirs),
            layer=source.path,
            keys=listing(spare),
        )
        log.add("warning", _TOPIC, message, of_table, column=_listed(join.key)[0])
    names = [name for name in table if name != features.geometry.name]
    added = {name: np.where(rows < 0, np.array(None), table[name].to_numpy()[rows]) for name in names}
    same = [
        name
        for name in features
        if name != features.geometry.name and str(name).casefold() in map(str.casefold, names)
    ]
    return features.drop(columns=same).join(pd.DataFrame(added, features.index, dtype=object)), rows


def _refuse_rivals(table: pd.DataFrame, keys: pd.Series, source: ReceptorSource, place: Place) -> None:
    again = table[keys.duplicated(keep=False) & keys.notna()]
    if len(again):
        shown = pd.DataFrame({name: each(again[name].to_numpy(), text) for name in again}, again.index)
        rivals = keys[shown.drop_duplicates().index]
        if len(rivals := rivals[rivals.duplicated()].unique()):
            raise refusal(
                place,
                tr(
                    "the keys {keys} each have several rows, as for years or ages. Keep one for each with"
                    " where, under the join of {layer}.",
                    keys=listing(rivals, 4),
                    layer=source.path,
                ),
            )


def _rows(ours: pd.Series, theirs: pd.Series) -> np.ndarray:
    """An exact key first, and then a loose one that only one row has."""
    exact = theirs.dropna().drop_duplicates()
    loose = exact.map(loosely).drop_duplicates(keep=False)
    found = ours.map(pd.Series(exact.index, exact))
    found = found.fillna(ours.map(loosely, na_action="ignore").map(pd.Series(loose.index, loose)))
    return found.fillna(-1).to_numpy(dtype=int)
