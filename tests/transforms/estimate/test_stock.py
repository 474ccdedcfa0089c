"""Sites with no inventory."""

import pandas as pd
import pytest

from hazscreen.transforms.chemicals.catalogue import Catalogue, reference_table
from hazscreen.transforms.estimate.named import names_in
from studies import HOME

REGISTER = {
    "known1": "Ice,,",
    "known2": "Ice,,",
    "known3": "Ice,,",
    "named": 'Ice,"Ammonia, Chlorine",',
    "by sector": "Ice,,maybe",
    "by code": "221310,,",
    "strange": ",Mystery,",
    "blank": "Weaving,,",
    "closed": "Ice,Chlorine,closed",
}


@pytest.fixture
def found(bench):
    rows = "".join(f"{site},{HOME[0]},{HOME[1]},{facts}\n" for site, facts in REGISTER.items())
    bench.table("establishments", f"id,lon,lat,sector,Chemical(s),In operation\n{rows}")
    return bench.stock(
        "known1,ammonia,1,t", "known2,ammonia,4,t", "known3,ammonia,90,t", "known3,LPG,1,t"
    ).appraise()


def test_the_estimate_is_the_median_of_like_sites_in_the_study_or_else_in_the_us(found):
    kg = found.estimated_stock.set_index(["establishment_id", "chemical"])["substance_kg"]
    shipped = reference_table("us_stocks").set_index(["group", "substance"])["median_kg"]
    assert kg.to_dict() == {
        ("named", "ammonia"): 4000,
        ("named", "chlorine"): shipped["any", "chlorine"],
        ("by sector", "ammonia"): 4000,
        ("by code", "chlorine"): shipped["NAICS 22131", "chlorine"],
        ("strange", "Mystery"): 10_000,
    }
    assert found.site.at["by sector", "priority_score"] == found.site.at["known2", "priority_score"]


def test_such_a_site_is_marked_and_has_no_index_footprint_or_part_in_a_total(found):
    sites = found.site.query("priority_basis == 'estimated'")
    assert set(sites.index) == {"named", "by sector", "by code", "strange"}
    assert set(sites["status"]) == {"needs_data"}
    assert (
        sites[["hca_rating", "hca_rank_p05", "ahi", "ahi_p95", "eri", "people_in_reach"]]
        .isna()
        .all(axis=None)
    )
    for name in ("footprints", "stock", "hca_factors", "ahi_scenarios", "improvements"):
        assert not found.tables[name]["establishment_id"].isin(sites.index).any()
    assert found.region_totals["sites"].max() == 3
    width = found.site["priority_rank_p95"] - found.site["priority_rank_p05"]
    assert width["by sector"] > width["known2"]


def test_a_site_with_nothing_to_go_on_is_one_to_ask_and_a_closed_one_leaves(found):
    assert found.site.loc[["blank", "closed"], "priority_rank"].isna().all()
    assert found.site.loc["closed", ["status", "status_reason"]].tolist() == [
        "out_of_scope",
        "it is not in operation",
    ]
    asked = found.data_wanted.query("fact == 'Its inventory'")["establishment_id"]
    assert set(asked) == {"blank", "named", "by sector", "by code", "strange"}
    assert found.issues.query("topic == 'sites that may be closed'")["value"].tolist() == ["maybe"]


def test_the_registers_columns_are_still_carried_as_typed(found):
    assert found.site.at["named", "Chemical(s)"] == "Ammonia, Chlorine"
    assert found.site.at["closed", "In operation"] == "closed"
    assert pd.isna(found.site.at["blank", "Chemical(s)"])


@pytest.mark.parametrize(
    "names",
    [
        ["N,N-Dimethylformamide", "2,4-D", "Toluene 2,6-diisocyanate"],
        ["Ammonia (conc 20%, or greater)", "2-Butene-trans  [2-Butene, (E)]", "Ethane, chloro-", "Clo"],
        ["Ammonia, anhydrous", "1,1,1-Trichloroethane", "Vitamin C", "LPG"],
    ],
)
def test_commas_within_a_name_do_not_part_it(names):
    assert names_in(", ".join(names), Catalogue()) == names_in(";".join(names), Catalogue()) == names
