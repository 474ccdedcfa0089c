"""How stock is held bears on the AHI and on the footprints alike."""

import pytest

from studies import sites

LB, FT2 = 0.45359237, 0.3048**2


def held(bench, *rows, columns="", more=""):
    bench.table("establishments", sites(*dict.fromkeys(row.split(",")[0] for row in rows)))
    found = bench.stock(*rows, columns=columns).run(more)
    worst = found.ahi_scenarios.query("worst").set_index("establishment_id")
    return found, worst, found.footprints.set_index(["establishment_id", "effect"])


def test_a_bund_a_building_and_burial_each_lower_the_ahi(bench):
    rows = [
        f"{name},acrylonitrile,20000,lb,{how}"
        for name, how in zip("ABCD", [",,", "148.6,,", "148.6,yes,", ",,yes"], strict=True)
    ]
    _, worst, reach = held(bench, *rows, columns=",bund_area_m2,in_building,underground")
    # EPA's eq. 3-7, for a dike of 1,600 ft², and a tenth of that from a building.
    an_hour_kg = 1.4 * 0.018 * 1600 * 60 * LB
    assert worst["airborne_kg"][["B", "C"]].tolist() == pytest.approx([an_hour_kg, an_hour_kg / 10], rel=0.01)
    assert reach.at[("B", "toxic"), "release_rate_kg_min"] == pytest.approx(an_hour_kg / 60, rel=0.01)
    ahi = worst["ahi_uncapped"]
    assert ahi["A"] > ahi["B"] > ahi["C"]
    assert ahi["A"] > ahi["D"]
    assert reach.at[("D", "heat"), "released_kg"] == 500


def test_a_liquid_burns_as_a_pool_unless_it_is_superheated(bench):
    _, worst, reach = held(bench, "A,toluene,40,t,", "B,toluene,40,t,150", columns=",temperature_c")
    assert reach["model"][:, "heat"].tolist() == ["eq. 10-1: pool fire", "fit to Table 30: fireball"]
    cloud_kg = reach["released_kg"][:, "overpressure"]
    assert cloud_kg["A"] < 4000 < cloud_kg["B"] == 40_000
    potential = worst["overpressure_potential"]
    assert potential["A"] / potential["B"] == pytest.approx(cloud_kg["A"] / 40_000)


def test_a_large_tank_is_taken_to_have_a_bund_and_that_is_said(bench):
    rows = ("A,toluene,90000,t,1000,", "B,toluene,90000,t,1000,60000")
    _, worst, reach = held(bench, *rows, columns=",density_kg_m3,bund_area_m2")
    assert worst.at["A", "ahi_uncapped"] == worst.at["B", "ahi_uncapped"]
    assert "a bund assumed" in worst.at["A", "assumptions"]
    assert "a bund assumed" in reach.at[("A", "heat"), "assumptions"]
    _, _, deeper = held(bench, *rows, columns=",density_kg_m3,bund_area_m2", more="[ahi]\nbund_depth_m = 6")
    assert deeper["distance_m"]["A", "heat"] == pytest.approx(reach["distance_m"]["A", "heat"] / 2, rel=1e-5)


def test_tanks_and_cylinders_fail_one_at_a_time(bench):
    rows = [
        *["tanks,petrol,4500,t,"] * 3,
        "tank,petrol,4500,t,",
        "drums,chlorine,18,t,900 kg",
        "drum,chlorine,900,kg,",
    ]
    ahi = held(bench, *rows, columns=",container_size")[1]["ahi_uncapped"]
    assert (ahi["tanks"], ahi["drums"]) == pytest.approx((ahi["tank"], ahi["drum"]))


def test_many_rows_of_goods_are_one_store_and_are_warned_of(bench):
    rows = [*["many,ammonium nitrate,300,kg,"] * 100, "one,ammonium nitrate,30,t,"]
    rows += [f"two,ammonium nitrate,30,t,{store}" for store in ("north", "south")]
    found, worst, reach = held(bench, *rows, columns=",store")
    assert set(worst["released_kg"]) == {30_000}
    assert reach["distance_m"].nunique() == 1
    assert found.issues.query("topic == 'many rows'")["establishment_id"].tolist() == ["many"]


def test_a_whole_store_burns_together(bench):
    rows = ["A,TNT,10,t", "A,ammonium nitrate,100,t", "A,carbofuran,20,t", "A,parathion,5,t", "B,TNT,40,t"]
    found, worst, reach = held(bench, *rows)
    store, lc50 = worst.loc["A"], found.held.set_index("chemical_as_given")["lc50_mg_m3"]
    assert (store["whole_store"], store["released_kg"]) == (True, 135_000)
    # 100 t of the oxidiser are 30 t of TNT. A tenth of each pesticide, and a hundredth of the TNT, is lifted.
    assert store["overpressure_potential"] == pytest.approx(worst.at["B", "overpressure_potential"])
    assert reach["distance_m"]["A", "overpressure"] == pytest.approx(
        reach["distance_m"]["B", "overpressure"], abs=0.01
    )
    lethal_m3 = (2000 / lc50["carbofuran"] + 500 / lc50["parathion"] + 100 / lc50["TNT"]) * 1e6
    assert store["toxic_potential"] == pytest.approx(lethal_m3 ** (1 / 3))


@pytest.mark.parametrize("law", ["vn-24-2026", "us-rmp"])
def test_indirect_impacts_go_by_class_and_mass_whatever_the_law(bench, law):
    rows = ["A,urea,5000,t", "B,caustic soda,2000,t", "C,sodium cyanide,700,t", "D,sodium cyanide,500,kg"]
    bench.table("establishments", sites(*"ABCD"))
    found = bench.stock(*rows).run(top=f'regulation = "{law}"').accident["indirect_impact"]
    assert found.tolist() == pytest.approx([0, 5.43 / 4, 5.43, 5.43 * 1.3 / 4], rel=0.001)
