"""Why a site matters, in one sentence that needs no index: what it holds, who is in reach, and its record."""

import numpy as np
import pandas as pd

from ...engines import priority
from ...engines.arrays import settled
from ...expectations.inputs.survey import ANSWERS
from ...expectations.results.footprints import COUNT_PREFIX
from ..chemicals.stock import Stock
from ..measure.footprints.sites import widest
from ..study.identifiers import ID, among
from ..study.language import ENGLISH, language
from ..validate.inputs import Inputs
from ..words.columns import in_a_sentence
from ..words.reasons import because, together, worded
from ..words.wording import counted_as
from .results import Scores

_OF_A_CIRCLE = [ID, "radius_m", "distance_m", "distance_or_more", "chemical", "inventory_row", "people"]
_OF_A_CIRCLE += ["population_coverage", "layers_not_covering"]
_MUCH_MORE = 1.1
"""The rest of a stock is mentioned where the whole is this many times its worst substance."""
_POOR_ANSWERS = 5


def plain_reasons(sites: pd.DataFrame, inputs: Inputs, scores: Scores) -> pd.Series:
    """For the rows of `screening`; null for a site that is not ranked."""
    sites = sites[sites["priority_score"].notna()]
    by_water = settled(priority.of_eri(sites["eri"]), 10) == sites["severity"]
    poor = inputs.survey[list(ANSWERS)].isin(["high", "very_high"]).sum(axis=1).reindex(sites.index)
    names = _names(inputs.stock)
    parts = together(
        _holds(sites, inputs, names),
        because(sites["ahi_whole_store"].eq(True), "why_store_fire"),
        *_in_reach(sites, scores.footprints, inputs.stock, names),
        because(sites["eri_tolerability"] == "intolerable", "why_intolerable").fillna(
            because(by_water & (sites["eri"] >= 1), "why_spill")
        ),
        because(poor >= _POOR_ANSWERS, "why_poor_survey", count=poor),
        because(sites["accidents"] > 0, "accidents_on_record", count=sites["accidents"]),
        *([_last_visit(sites.index, inputs)] if inputs.any_inspections else []),
    )
    return worded(parts) + "."


def _figure(values: pd.Series, digits: int = 2) -> pd.Series:
    return pd.Series(settled(values, digits), values.index)


def _names(stock: Stock) -> pd.Series:
    """Of its rows. The reference's names are English, so another language has the site's own."""
    materials = stock.materials
    return stock.of_rows(
        in_a_sentence(materials) if language() == ENGLISH else materials["chemical_as_given"]
    )


def _holds(sites: pd.DataFrame, inputs: Inputs, names: pd.Series) -> pd.Series:
    """The substance of its worst accident, and the amount that goes with the name that it is given."""
    stock, index = inputs.stock, sites.index
    kg = "substance_kg" if language() == ENGLISH else "quantity_kg"
    materials = stock.materials
    rows = pd.DataFrame(
        {
            ID: stock.held[ID],
            "worst": stock.of_rows(materials["chemical"]) == stock.held[ID].map(sites["ahi_chemical"]),
            "name": names,
            "kg": stock.held[kg],
        }
    )
    first = _first_of_each(
        rows.groupby([ID, "worst", "name"], as_index=False)["kg"].sum(), ["worst", "kg"], index
    )
    hazardous = rows["worst"] | stock.of_rows(
        materials["hazard_category"].notna() & (materials["hazard_category"] != "none")
    )
    in_all = rows["kg"][hazardous].groupby(rows[ID]).sum().reindex(index)
    held = {"kg": _figure(first["kg"], 3), "chemical": first["name"]}
    unknown = stock.held[ID][~stock.of_rows(materials["identified"])]
    partly = among(index, unknown) | (sites["lost_inventory"] > 0)

    found = because(in_all >= _MUCH_MORE * first["kg"], "why_holds_among", **held, all=_figure(in_all, 3))
    found = found.fillna(because(None, "why_holds", **held))
    if first["kg"].isna().any():
        for other in _without_inventory(sites, inputs):
            found = found.fillna(other)
    return together(found, because(partly & first["kg"].notna(), "why_partly_known"))


def _without_inventory(sites: pd.DataFrame, inputs: Inputs) -> list[pd.Series]:
    """The first that holds is said."""
    estimates, index = inputs.estimated, sites.index
    guessed = estimates.held[[ID, "substance_kg"]].assign(
        name=estimates.of_rows(in_a_sentence(estimates.materials))
    )
    guessed = guessed.sort_values(["substance_kg", "name"], ascending=[False, True]).groupby(ID)
    one, two = (guessed.nth(n).set_index(ID)["name"].reindex(index) for n in (0, 1))
    return [
        because(sites["lost_inventory"] > 0, "why_unreadable"),
        because(None, "why_may_hold_two", chemical=one, other=two),
        because(None, "why_may_hold", chemical=one),
        because(pd.Series(among(index, inputs.stock_rated), index), "why_rated"),
        because(pd.Series(True, index), "why_no_inventory"),
    ]


def _first_of_each(rows: pd.DataFrame, by: list[str], index: pd.Index) -> pd.DataFrame:
    return (
        rows.sort_values(by, ascending=False, kind="stable").drop_duplicates(ID).set_index(ID).reindex(index)
    )


def _in_reach(
    sites: pd.DataFrame, footprints: pd.DataFrame, stock: Stock, names: pd.Series
) -> list[pd.Series]:
    """Of its longest footprint. Where nobody was counted, the distance stands for them."""
    counts = [name for name in footprints if name.startswith(COUNT_PREFIX)]
    circle = widest(footprints[[*_OF_A_CIRCLE, *counts]]).reindex(sites.index)
    heads, covered = circle["people"].round(), circle["population_coverage"] >= 0.99
    people = _figure(heads).mask(heads < 100, _figure(heads, 1)).where(heads >= 1)
    in_part = (
        (people.notna() & ~covered)
        | circle["layers_not_covering"].notna()
        | (circle["distance_or_more"] == 1)
    )
    code = np.select([in_part, people < 10], ["count_people", "why_few_people"], "why_people")
    who = [because(None, pd.Series(code, sites.index), count=people)]
    for name in counts:
        layer = name.removeprefix(COUNT_PREFIX)
        who.append(because(circle[name] > 0, counted_as(layer), count=circle[name], layer=layer))
    anyone = together(*who, code="listed")
    anyone = because(in_part, "why_at_least", who=anyone).fillna(anyone)
    count = 2 - (people.fillna(0) + circle[counts].sum(axis=1) == 1).astype(int)

    other = circle["inventory_row"].map(names.set_axis(stock.held["inventory_row"]))
    other = other.where(circle["chemical"] != sites["ahi_chemical"])
    far = _figure(circle["distance_m"])
    reached = because(None, "why_in_reach_of", who=anyone, count=count, chemical=other)
    return [
        reached.fillna(because(None, "why_in_reach", who=anyone, count=count)),
        because((heads == 0) & covered, "why_nobody", metres=far),
        because(people.isna() & ~covered, "why_reaches", metres=far),
        because(far.isna() & among(sites.index, footprints[ID]), "why_reach_unknown"),
    ]


def _last_visit(index: pd.Index, inputs: Inputs) -> pd.Series:
    last = inputs.inspections.drop_duplicates(ID, keep="last").set_index(ID).reindex(index)
    code = pd.Series("why_inspected", index).mask(last["outcome"] == "serious", "why_found_serious")
    said = because(None, code, year=last["inspected_on"].dt.year.astype("Int64"))
    return said.fillna(because(pd.Series(True, index), "why_never_inspected"))
