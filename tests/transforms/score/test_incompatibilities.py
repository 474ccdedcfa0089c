from studies import invoke, publish, sites


def test_what_should_be_kept_apart(bench):
    rows = (
        *("A,sodium cyanide,1,t,", "A,Sulfuric acid 98%,5,t,Yard", "A,HCl 32%,9,t,Yard"),
        *("B,potassium chlorate,1,t,North", "B,toluene,1,t,north", "B,calcium carbide,1,t,South"),
        *("C,calcium carbide,1,t,", "C,diesel,1,t,"),
        *("D,Javen 10%,1,t,One", "D,nitric acid 60%,1,t,Two", "D,citric acid,1,t,One"),
    )
    found = bench.table("establishments", sites(*"ABCD")).stock(*rows, columns=",store").run()
    columns = ["establishment_id", "kind", "chemical", "other_chemical", "other_count", "store"]
    assert found.incompatibilities[columns].fillna({"store": ""}).to_numpy().tolist() == [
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


def test_a_sheet_without_the_eus_codes_hides_no_danger(bench):
    rows = ("A,Sodium hypochlorite 12%,5,t,H314 H400,", "A,Descaler,5,t,H314,3264")
    assert bench.stock(*rows, columns=",h_codes,un_number").run().incompatibilities["kind"].tolist() == [
        "toxic_gas_with_acid"
    ]
