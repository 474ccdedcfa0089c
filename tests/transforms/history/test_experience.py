"""`changes` says when a site moved by its own accidents, and when by what the study learnt from others."""

import shutil

import pandas as pd

from studies import HOME, ROOT, record

PERIOD = "since = 2010-01-01\nuntil = 2024-12-31"


def changes(bench):
    table = pd.read_parquet(record(bench.write()).run_folder / "changes.parquet")
    return table.set_index(["establishment_id", "what"])


def register(bench, **facts):
    rows = "".join(f"{site},{HOME[0]},{HOME[1]},{own}\n" for site, own in facts.items())
    return bench.table("establishments", f"id,lon,lat,sector,chemicals,in_operation\n{rows}")


def test_an_accident_moves_its_own_site_and_the_fitted_rates(bench):
    register(bench, A="Ice,,", B="Ice,,").stock("A,ammonia,9,t", "B,ammonia,10,t")
    changes(bench.table("accidents", "id,date\nB,2011-01-01", PERIOD))
    found = changes(bench.table("accidents", "id,date\nB,2011-01-01\nA,2024-02-03", PERIOD))
    assert found.loc[("A", "priority_rank"), ["before", "after"]].tolist() == ["2", "1"]
    assert found.at[("A", "likelihood"), "cause"] == "accidents, others_moved"
    assert "the accident of 2024-02-03 added" in found.at[("A", "priority_score"), "detail"]
    assert found.at[("B", "priority_score"), "cause"] == "others_moved"
    assert "fitted to the study's record" in found.at[("B", "priority_score"), "detail"]


def test_an_estimate_moves_with_like_sites_or_with_the_register(bench):
    register(bench, A="Ice,,", like="Ice,,", named=",Chlorine,", shut=",Chlorine,")
    changes(bench.stock("A,ammonia,9,t"))
    register(bench, A="Ice,,", like="Ice,,", named=",Phosgene,", shut=",Chlorine,no")
    found = changes(bench.stock("A,ammonia,20,t"))
    causes = found.xs("priority_score", level="what")["cause"]
    assert causes.to_dict() == {
        "A": "inventory",
        "like": "others_moved",
        "named": "inventory",
        "shut": "survey",
    }
    assert found.at[("like", "severity"), "detail"] == "its estimated ammonia 9 t to 20 t"


def test_across_the_upgrade_the_method_is_the_cause_of_a_new_rank(bench):
    shutil.copytree(ROOT / "tests" / "stored" / "format-1", bench.folder / "out")
    found = changes(register(bench, A=",,", B=",,").stock("A,chlorine,40,t", "B,phosgene,900,t"))
    ranks = found.xs("priority_rank", level="what")
    assert len(ranks) == 2
    assert ranks["cause"].str.contains("method").all()
    assert not ranks["cause"].str.contains("others_moved").any()
    assert "priority_score" not in found.index.get_level_values("what")
