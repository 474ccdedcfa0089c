import pytest

from studies import Cases, invoke, publish

CASES = Cases()


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    return CASES.bench(tmp_path_factory.mktemp("stores")).run()


STORES = {
    "A": ["sodium cyanide,1,t,", "Sulfuric acid 98%,5,t,Yard", "HCl 32%,9,t,Yard"],
    "B": ["potassium chlorate,1,t,North", "toluene,1,t,north", "calcium carbide,1,t,South"],
    "C": ["calcium carbide,1,t,", "diesel,1,t,"],
    "D": ["Javen 10%,1,t,One", "nitric acid 60%,1,t,Two", "citric acid,1,t,One"],
}
for name, rows in STORES.items():
    CASES.site(name).stock(*rows, columns=",store")


def test_what_should_be_kept_apart(found):
    columns = ["establishment_id", "kind", "chemical", "other_chemical", "other_count", "store"]
    assert found.of(*STORES).incompatibilities[columns].fillna({"store": ""}).to_numpy().tolist() == [
        ["A", "toxic_gas_with_acid", "sodium cyanide", "hydrogen chloride", 2, ""],
        ["B", "oxidiser_with_fuel", "potassium chlorate", "toluene", 1, "North"],
        ["C", "reacts_with_fire_water", "calcium carbide", "diesel", 1, ""],
    ]


def test_the_explanation_shows_them_and_the_sum_in_law(bench):
    study = bench.stock("A,Javen 10%,60,t", "A,HCl 32%,9,t", "A,chlorine,6,t").write(
        top='regulation = "eu-seveso-3"'
    )
    publish(study)
    said = " ".join(invoke("explain", study.parent / "out", "A").stdout.split())
    assert "sodium hypochlorite gives off a toxic gas if it meets" in said
    assert "lower tier: the sum for environmental hazards is at 1.2 times" in said


CASES.site("sheets").stock(
    "Sodium hypochlorite 12%,5,t,H314 H400,", "Descaler,5,t,H314,3264", columns=",h_codes,un_number"
)


def test_a_sheet_without_the_eus_codes_hides_no_danger(found):
    assert found.of("sheets").incompatibilities["kind"].tolist() == ["toxic_gas_with_acid"]
