"""Which substances the reference holds, and the names that the source lists give them."""

import re

import pandas as pd

from hazscreen.transforms.chemicals.names import name_key

Tables = dict[str, pd.DataFrame]


def listed_names(tables: Tables, synonyms: pd.DataFrame) -> pd.DataFrame:
    """(name, substance) pairs, preferred names first. A name that two substances share is dropped."""
    vietnam = tables["vn_decree24_2026_table_a"]
    # Entry 201 is a group, printed with the number of one of its members.
    vietnam = vietnam[vietnam["entry"] != "201"]
    lists = [
        synonyms[synonyms["substance"].str.fullmatch(r"[\d-]+")].rename(columns={"substance": "cas"}),
        tables["us_rmp_thresholds"],
        tables["seveso3_named_substances"],
        tables["inhalation_lc50"],
        tables["physical_properties"].assign(name=lambda table: table["name"].str.lower()),
        vietnam.rename(columns={"name_en": "name"}),
        vietnam.rename(columns={"name_vi": "name"}),
    ]
    pairs = [
        (order, name, cas)
        for order, table in enumerate(lists)
        for printed, cas in table[["name", "cas"]].dropna().itertuples(index=False)
        for name in _spellings(printed)
    ]
    names = pd.DataFrame(pairs, columns=["order", "name", "substance"])
    names["key"] = names["name"].map(name_key)
    # The first list to use a name owns it.
    names = names[names["order"] == names.groupby("key")["order"].transform("min")]
    names = names.drop_duplicates(["key", "substance"]).drop_duplicates("key", keep=False)
    return names[["name", "substance"]]


def _spellings(printed: str) -> list[str]:
    """A printed name without and with its closing remark: "Acrolein (2-Propenal)"."""
    printed = " ".join(printed.split())
    bare = re.sub(r"(?<=[^,]) \((?![EZ1]\)|1:1).*\)$", "", printed)
    return [bare, printed] if len(bare) > 3 and not bare.lower().endswith("bis") else [printed]
