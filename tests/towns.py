"""A seeded town of random establishments."""

import numpy as np
import pandas as pd

from studies import ANSWERS, at, square, stream

NAMES = [
    "chlorine",
    "ammonia",
    "Ammonia 25%",
    "LPG",
    "toluene",
    "carbofuran",
    "ammonium nitrate",
    "Mystery",
    "MYSTERY",
]


def random_tables(seed, count=40):
    random = np.random.default_rng(seed)
    ids = [f"S{number}" for number in range(count)]
    register = pd.DataFrame(
        [at(*metres) for metres in random.uniform(-3000, 3000, (count, 2))], columns=["lon", "lat"]
    ).assign(id=ids)
    survey = pd.DataFrame(
        random.choice(["", "VL", "L", "M", "H", "VH"], (count, 10)), columns=ANSWERS.split(",")
    ).assign(id=ids)
    inventory = pd.DataFrame(
        {
            "id": random.choice(ids, 3 * count),
            "chemical": random.choice(NAMES, 3 * count),
            "quantity": random.choice([1, 5, 10, 50, 700], 3 * count) * 1000.0,
            "unit": "kg",
        }
    )
    return {"establishments": register, "survey": survey, "inventory": inventory}


def together(**towns):
    """One study's tables, from several towns'. Each ID starts with its town's name."""
    return {
        name: pd.concat(
            [tables[name].assign(id=f"{town} " + tables[name]["id"]) for town, tables in towns.items()],
            ignore_index=True,
        )
        for name in ("establishments", "survey", "inventory")
    }


def with_layers(bench):
    return (
        bench.layer("water", [stream(0)], 'coverage = "everywhere"\ndrawn_downstream = true')
        .layer("water", [square(400, -2500)])
        .layer("ecosystem", [square(300)])
        .layer("population", [square(900, 1500), square(500, -2000)], 'count_column = "n"', n=[9000, 200])
    )


def with_tables(bench, tables):
    for name, frame in tables.items():
        bench.table(name, frame.to_csv(index=False))
    return bench


def town(bench, seed=1):
    """Its study file."""
    return with_tables(with_layers(bench), random_tables(seed)).write(top='regulation = "eu-seveso-3"')
