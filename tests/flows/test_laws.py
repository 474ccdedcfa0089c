"""The four laws of the priority score, on seeded towns, from the files to `screening`.

Where it can be, a site and its changed twin stand at one place in one study.
"""

import numpy as np
import pandas as pd
import pytest

from hazscreen.expectations.vocabularies import RATING
from studies import ANSWERS, LENIENT, at, square, stream
from towns import with_layers, with_tables

COUNT = 150
SEEDS = [1, 2]
GOODS = ["ammonium nitrate", "parathion", "sodium cyanide", "Pesticides", "TNT", "calcium hypochlorite"]
FLUIDS = [
    "chlorine",
    "ammonia",
    "LPG",
    "petrol",
    "toluene",
    "Hydrochloric acid 32%",
    "diesel",
    "ethylene oxide",
]
NAMES = [*GOODS, *FLUIDS, "caustic soda", "urea", "sodium", "Flammable Mixture", "Mystery"]
RATINGS = np.array(RATING.values)


def sometimes(random, values, share=0.3):
    return pd.Series(values).where(random.random(len(values)) < share)


def draw(seed, names=NAMES):
    random = np.random.default_rng(seed)
    ids = [f"S{number}" for number in range(COUNT)]
    places = [at(*metres) for metres in random.uniform(-2500, 2500, (COUNT, 2))]
    register = pd.DataFrame(places, columns=["lon", "lat"]).assign(
        id=ids, sector=random.choice(["324110", "311611", "Dyeing"], COUNT)
    )
    survey = pd.DataFrame(random.choice([*RATINGS, ""], (COUNT, 10)), columns=ANSWERS.split(",")).assign(
        id=ids,
        **{name: sometimes(random, random.choice(RATINGS, COUNT), 0.15) for name in ("n_chem", "r_chem")},
    )
    rows = 3 * COUNT
    inventory = pd.DataFrame(
        {
            "id": [*ids, *random.choice(ids, rows - COUNT)],
            "chemical": random.choice(names, rows),
            "quantity": (10 ** random.uniform(0, 6.5, rows)).round(),
            "unit": "kg",
            "bund_area_m2": sometimes(random, random.choice([20, 500, 5000], rows)),
            "in_building": sometimes(random, ["yes"] * rows),
            "underground": sometimes(random, ["yes"] * rows, 0.1),
            "store": sometimes(random, random.choice(["north", "south"], rows)),
            "temperature_c": sometimes(random, random.choice([-45, 40, 120], rows), 0.15),
            "container_size": sometimes(random, random.choice(["1 kg", "200 kg", "20 t"], rows), 0.2),
        }
    )
    return random, {"establishments": register, "survey": survey, "inventory": inventory}


def scores(bench, tables, more=""):
    found = with_tables(bench, tables).run(LENIENT + more, 'regulation = "eu-seveso-3"')
    assert (found.site["rows_set_aside"] == 0).all()
    return found.site["priority_score"].sort_index()


def beside(bench, tables, **changed):
    """Each site's score, and its twin's."""
    both = {
        name: pd.concat([table, (twin := changed.get(name, table)).assign(id="twin " + twin["id"])])
        for name, table in tables.items()
    }
    found = scores(with_layers(bench), both)
    return found[:COUNT].to_numpy(), found[COUNT:].to_numpy()


def more_stock(random, tables):
    inventory = tables["inventory"]
    factor = random.choice([1, 1.02, 1.5, 10], len(inventory))
    return {"inventory": inventory.assign(quantity=inventory["quantity"] * factor)}


def one_more_row(random, tables):
    inventory = tables["inventory"]
    added = inventory.sample(COUNT, random_state=random).assign(id=tables["survey"]["id"].to_numpy())
    return {"inventory": pd.concat([inventory, added])}


def a_worse_answer(random, tables):
    survey, worse = tables["survey"].copy(), dict(zip(RATINGS, [*RATINGS[1:], RATINGS[-1]], strict=True))
    for site, name in enumerate(random.choice(survey.columns.drop("id"), COUNT)):
        survey.loc[site, name] = worse.get(survey.loc[site, name], survey.loc[site, name])
    return {"survey": survey}


def less_containment(random, tables):
    inventory = tables["inventory"].copy()
    for name in ("bund_area_m2", "in_building", "underground"):
        inventory[name] = inventory[name].mask(random.random(len(inventory)) < 0.5)
    return {"inventory": inventory.assign(bund_area_m2=inventory["bund_area_m2"] * 1.5)}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("worsen", [more_stock, one_more_row, a_worse_answer, less_containment])
def test_worse_never_lowers(bench, worsen, seed):
    random, tables = draw(seed)
    before, after = beside(bench, tables, **worsen(random, tables))
    assert np.flatnonzero(after < before * (1 - 1e-9)).tolist() == []
    assert (after > before).sum() > 5


@pytest.mark.parametrize("name", ["petrol", "Hydrochloric acid 32%", "LPG", "ammonia"])
def test_no_step_in_the_assumptions_lowers_a_growing_stock(bench, name):
    """The sizes pass a package's, a cold pool's first centimetre, and a tank's that is taken to have a bund.
    The circles pass from a crowd into empty land."""
    kg = np.geomspace(100, 5e7, 120).round()
    rows = [
        f"{held} {number:03},{name},{each},kg,{more}"
        for held, more in (("open", ","), ("cold", "300,-45"))
        for number, each in enumerate(kg)
        for _ in range(2)
    ]
    register = "".join(f"{row.split(',')[0]},106.7,10.8\n" for row in rows[::2])
    bench.table("establishments", f"id,lon,lat\n{register}").stock(
        *rows, columns=",bund_area_m2,temperature_c"
    )
    bench.layer("population", [square(150), square(9000)], 'count_column = "n"', n=[500, 10])
    for own in bench.run().site["priority_score"].sort_index().to_numpy().reshape(2, -1):
        assert (np.diff(own) >= 0).all()
        assert own[-1] > 10 * own[0]


@pytest.mark.parametrize("seed", SEEDS)
def test_more_or_nearer_people_never_lower(bench, seed):
    _, tables = draw(seed)
    tables["establishments"][["lon", "lat"]] = at()

    def among(people, east_m):
        keys = 'count_column = "n"\ncoverage = "everywhere"'
        bench.layer("population", [square(100, east_m)], keys, file="town.gpkg", n=[people])
        return scores(bench, tables)

    far, near, crowded = among(400, 700), among(400, 200), among(4000, 200)
    assert ((far <= near) & (near <= crowded)).all()
    assert (far < crowded).mean() > 0.5


@pytest.mark.parametrize("seed", SEEDS)
def test_one_more_accident_never_lowers(bench, seed):
    """The rates are fitted again each time."""
    random, tables = draw(seed, FLUIDS)
    days = pd.Timestamp("2005-01-01") + pd.to_timedelta(random.choice(7000, 64, replace=False), "D")
    record = pd.DataFrame({"id": random.choice(tables["survey"]["id"][:50], 64), "happened_on": days})
    found = [scores(bench, tables | {"accidents": record[:count]}) for count in range(60, 65)]
    for site, before, after in zip(record["id"][60:], found, found[1:], strict=False):
        assert after[site] > before[site]


@pytest.mark.parametrize("seed", SEEDS)
def test_sites_stand_alone(bench, seed):
    random, tables = draw(seed)
    whole, some = scores(with_layers(bench), tables), random.choice(tables["survey"]["id"], 10, replace=False)
    alone = scores(bench, {name: table[table["id"].isin(some)] for name, table in tables.items()})
    assert alone.equals(whole[alone.index])


@pytest.mark.parametrize("seed", SEEDS)
def test_unknown_stock_lies_between_harmless_and_severe_stock_of_its_mass(bench, seed):
    random = np.random.default_rng(seed)
    kinds = {
        "gas": ("nitrogen", "phosgene"),
        "liquid": ("water", "methyl isocyanate"),
        "solid": ("sodium chloride", "sodium cyanide"),
    }
    rows = [
        f"{number:02} {place},{name},{kg:.0f},kg,{state}"
        for number, (state, kg) in enumerate(
            zip(random.choice(list(kinds), 30), 10 ** random.uniform(1, 6, 30), strict=True)
        )
        for place, name in enumerate([kinds[state][0], "Mystery", kinds[state][1]])
    ]
    register = "".join(f"{row.split(',')[0]},106.7,10.8\n" for row in rows)
    bench.table("establishments", f"id,lon,lat\n{register}").stock(*rows, columns=",state")
    found = bench.layer("water", [stream(3000)]).run().site.sort_index()
    harmless, unknown, severe = found["priority_score"].to_numpy().reshape(-1, 3).T
    assert ((harmless < unknown) & (unknown < severe)).all()
    assert found["ahi"][1::3].isna().all()


@pytest.mark.parametrize("seed", SEEDS)
def test_bookkeeping_does_not_matter(bench, seed):
    """Goods, and whatever is in small containers, are written down in several rows, in another order."""
    random, tables = draw(seed)
    inventory = tables["inventory"]
    packed = (inventory["container_size"] == "1 kg") & (inventory["quantity"] > 100)
    splits = (inventory["chemical"].isin(GOODS) & inventory["underground"].isna()) | packed
    parts = np.where(splits, random.integers(2, 12, len(inventory)), 1)
    split = inventory.assign(quantity=inventory["quantity"] / parts).loc[inventory.index.repeat(parts)]
    before, after = beside(bench, tables, inventory=split.sample(frac=1, random_state=seed))
    assert after == pytest.approx(before, rel=1e-7)
