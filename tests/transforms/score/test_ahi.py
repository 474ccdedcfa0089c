import pandas as pd
import pytest

from studies import Cases

SURROUNDED = {"population_density_per_km2": 1540, "asset_density_usd_m2": 45, "ecosystem_area_km2": 2.25}
CASES = Cases()


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    bench = CASES.bench(tmp_path_factory.mktemp("ahi"))
    return bench.table("chemicals", "chemical,state,flammable\nZapex,solid,no").run()


CASES.site("Bhopal", **SURROUNDED).stock(
    "methyl isocyanate,5000,kg,gas,toxic release,1.111,500,4,3,2",
    columns=",state,scenario,lc50_mg_m3,threshold_kg,nfpa_health,nfpa_flammability,nfpa_instability",
)


def test_bhopal_comes_out_of_a_study(found):
    table_3 = {
        "toxic_severity": 8.3,
        "population_penalty": 0.15,
        "asset_penalty": 0.10,
        "ecosystem_penalty": 0.34,
        "hazard_factor": 0.75,
        "air_impact": 5.2,
        "water_impact": 2.5,
        "soil_impact": 1.6,
        "direct_impact": 10,
        "indirect_impact": 5.43,
        "ahi": 10,
    }
    row = found.of("Bhopal").accident.iloc[0]
    assert row["toxic_potential"] == pytest.approx(1651, abs=0.5)
    assert row[list(table_3)].to_dict() == pytest.approx(table_3, abs=0.005)
    assert found.site.loc["Bhopal", ["ahi", "ahi_class", "ahi_complete"]].tolist() == [
        10,
        "catastrophe",
        True,
    ]


CASES.site("Bhopal by name", **SURROUNDED).stock("methyl isocyanate,5000,kg,gas", columns=",state")


def test_bhopal_on_reference_data(found):
    row = found.of("Bhopal by name").accident.iloc[0]
    # NIOSH's lowest LC50, at 4 hours, is 17.4 mg/m³.
    assert row["toxic_severity"] == pytest.approx(8.3 * ((5000 / 17.4e-6) ** (1 / 3) / 1651) ** 0.5)


SCENARIOS = {
    "propane": "explosion+fire",
    "chlorine": "toxic_release",
    "ethylene oxide": "explosion+fire+toxic_release",
    "toluene": "explosion+fire",
    "ammonium nitrate": "explosion",
    "carbofuran": "toxic_release",
    "sulfuric acid": "spill",
    "Flammable Mixture": "explosion+fire",
    "Ammonia 25%": "toxic_release",
}
CASES.site("nine stores", **SURROUNDED).stock(
    *(f"{name},10,t,{name}" for name in SCENARIOS), columns=",store"
)


def test_scenarios_follow_from_the_substance(found):
    own = found.of("nine stores")
    assert own.accident["scenario"].tolist() == list(SCENARIOS.values())
    assert own.site.loc["nine stores", "ahi_uncapped"] == own.accident["ahi_uncapped"].max()
    assert own.accident["worst"].sum() == 1


CASES.site("propane", **SURROUNDED).stock("propane,50000,lb")


def test_a_flammable_gas_by_hand(found):
    row = found.of("propane").accident.iloc[0]
    energy = 50_000 * 0.45359237 * 46_333
    assert (row["heat_potential"], row["overpressure_potential"]) == pytest.approx(
        (51 * energy**0.5, 7e-6 * energy)
    )
    # EPA's example 16 reaches 1 psi at 0.2974 miles; the curve reads 0.15 of that.
    assert row["overpressure_severity"] == pytest.approx(
        8.3 * (0.2974 * 1609.344 * 0.15 / 1651) ** 0.5, rel=0.002
    )
    # It is no poison, and is past the 10 t from which a flammable gas has its full impacts.
    assert row["air_impact"] == pytest.approx(5.2 * 0.7)


CASES.site("pool", **SURROUNDED).stock("acrylonitrile,20000,lb")


def test_a_liquid_evaporates_for_an_hour(found):
    # EPA's example 4: a pool of 20,000 lb of acrylonitrile loses 307 lb a minute.
    row = found.of("pool").accident.iloc[0]
    assert row["airborne_kg"] == pytest.approx(307 * 60 * 0.45359237, rel=0.02)


CASES.site("liquefied", **SURROUNDED).stock("chlorine,900,kg,liquid", columns=",state")


def test_liquefied_chlorine_is_released_whole(found):
    assert found.of("liquefied").accident.loc[0, "airborne_kg"] == 900


CASES.site("fixed", **SURROUNDED).stock("ethylene oxide,10,t,fire,400", columns=",scenario,released_kg")


def test_a_user_fixes_the_scenario_and_the_quantity(found):
    row = found.of("fixed").accident.iloc[0]
    assert row[
        ["scenario", "scenario_basis", "released_kg", "toxic_severity", "overpressure_severity"]
    ].tolist() == ["fire", "surveyed", 400, 0, 0]


# The study's chemicals say only that Zapex is a solid that does not burn.
CASES.site("gaps", **SURROUNDED).stock("Zapex,5,t", "Mystery,5,t")


def test_an_effect_that_cannot_be_assessed_is_named(found):
    own = found.of("gaps")
    assert own.accident["toxic_severity"].isna().all()
    assert own.accident["ahi"].notna().tolist() == [True, False]
    assert found.site.loc["gaps", "ahi_reason"] == "Mystery: not identified; Zapex: no inhalation LC50"
    assert not found.site.loc["gaps", "ahi_complete"]


CASES.site("own LC50", **SURROUNDED).stock("Mystery,1,t,1", columns=",lc50_mg_m3")


def test_an_unknown_substance_is_scored_on_what_its_row_gives(found):
    row = found.of("own LC50").accident.iloc[0]
    assert (row["toxic_potential"], row["complete"]) == (pytest.approx(1000), False)


CASES.site("no surroundings").stock("chlorine,1,t")


def test_no_population_data_is_not_no_people(found):
    own = found.of("no surroundings")
    assert own.accident.loc[0, ["population_density_per_km2", "population_basis"]].tolist() == [
        1540,
        "assumed",
    ]
    assert not found.site.loc["no surroundings", "ahi_complete"]


def test_a_study_replaces_a_curve(bench):
    found = bench.stock("A,chlorine,1,t,1", columns=",lc50_mg_m3").run(
        "[ahi]\ntoxic_curve = [[0, 0], [4000, 10]]"
    )
    assert found.accident.loc[0, "toxic_severity"] == pytest.approx(2.5)


CASES.site("empty", **SURROUNDED).stock("Mystery,0,t")


def test_an_empty_vessel_is_no_hazard_and_no_gap(found):
    site = found.site.loc["empty"]
    assert (site["ahi"], site["ahi_complete"], pd.isna(site["ahi_reason"])) == (0, True, True)
