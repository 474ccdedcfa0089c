import pandas as pd

from hazscreen.data.example_city import write_example_city
from hazscreen.expectations.vocabularies import BASIS, HCA_CLASS, STATUS, TOLERABILITY
from studies import query


def test_the_seed_decides_the_city(example, tmp_path):
    same, other = (write_example_city(tmp_path / str(seed), seed).parent for seed in (2020, 7))
    for name in ("register.xlsx", "survey.xlsx", "inventory.xlsx"):
        original = pd.read_excel(example.out / "study" / name, engine="calamine")
        assert "Fictional" in original.columns[0]
        assert original.equals(pd.read_excel(same / name, engine="calamine"))
        assert not original.equals(pd.read_excel(other / name, engine="calamine"))


def test_an_edited_example_is_kept(tmp_path):
    study = write_example_city(tmp_path / "study")
    study.write_text(study.read_text(encoding="utf-8") + "# mine", encoding="utf-8")
    assert write_example_city(tmp_path / "study").read_text(encoding="utf-8").endswith("# mine")


def test_it_shows_every_kind_of_result(example):
    def values(column, table="screening"):
        return set(query(example.database, f"SELECT DISTINCT {column} FROM {table}")[column].dropna())

    assert values("status") == set(STATUS.values)
    assert values("hca_class") == set(HCA_CLASS.values)
    assert values("eri_tolerability") == set(TOLERABILITY.values)
    assert values("eri_basis") == {"assessed", "screening"}
    assert values("kind", "receptors") == {"population", "water", "buildings", "ecosystem", "intake"}
    assert values("ecosystem_basis", "ahi_scenarios") | values("asset_basis", "ahi_scenarios") == set(
        BASIS.values
    ) - {"reference", "estimated"}
