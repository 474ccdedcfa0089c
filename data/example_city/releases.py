"""Releases that a few of the example city's sites have had assessed. The figures are invented."""

import pandas as pd


def assessed_releases(register: pd.DataFrame) -> dict[str, pd.DataFrame]:
    first_of = register.dropna(subset="Longitude").groupby("Sector")["Establishment ID"].first()
    scenarios = pd.DataFrame(
        [
            ("drain", first_of["Pesticide"], 1e-3, "A formulation tank drains to the river"),
            ("fire", first_of["Pesticide"], 2e-5, "Fire water runs off the warehouse"),
            ("bath", first_of["Electroplating"], 5e-5, "A plating bath leaks into the ground"),
            ("tanker", first_of["Alcoholic products"], 1e-6, "A tanker overturns at the gate"),
        ],
        columns=["scenario_id", "establishment_id", "frequency_per_year", "description"],
    )
    cold_store = first_of["Cold storage warehouse"]
    modelled = {
        "scenario_id": "cloud",
        "establishment_id": cold_store,
        "model": "ammonia",
        "outcome": "poisoning",
    }
    followed = {
        "scenario_id": "drums",
        "establishment_id": first_of["Footwear"],
        "frequency_per_year": 2e-4,
        "description": "A pallet of solvent drums bursts over a drain",
        "chemical": "toluene",
        "released_kg": 700,
        "duration_hours": 0.5,
    }
    profiled = followed | {
        "scenario_id": "tank",
        "frequency_per_year": 1e-5,
        "description": "The solvent tank fails",
    }
    more = [
        modelled | {"description": "An ammonia leak is not contained"},
        followed,
        profiled | {"released_kg": None},
    ]
    scenarios = pd.concat([scenarios, pd.DataFrame(more)])
    profiles = pd.DataFrame(
        [("tank", 1, 9.0, 0.6), ("tank", 4, 4.2, 1.1), ("tank", 12, 1.5, 2.5), ("tank", 30, 0.4, 5)],
        columns=["scenario_id", "distance_km", "concentration_mg_l", "exposure_hours"],
    )
    judgements = pd.DataFrame(
        [
            *(
                {"establishment_id": cold_store, "event": "X7", "expert": f"E{n + 1}", "judgement": term}
                for n, term in enumerate("LMLL")
            ),
            {"establishment_id": cold_store, "event": "X30", "failures": 2, "demands": 48},
            {"establishment_id": first_of["Gas filling"], "event": "BE10", "probability": 0.002},
        ]
    )
    harm = ("scenario_id", "criterion", "measure", "amount", "probability")
    rows = [
        (
            ("drain", "5.4", "river_km", 14, 1),
            {"concentration_mg_l": 0.09, "lc50_mg_l": 0.005, "exposure_hours": 5, "recovery_years": 3},
        ),
        (("drain", "7.3", "consumers", 60_000, 0.4), {"concentration_mg_l": 0.03, "standard_mg_l": 0.007}),
        (("fire", "5.2", "site_ha", 3, 0.3), {"toxic_factor": 6, "recovery_years": 10, "site_area_ha": 1100}),
        (("fire", "5.2", "habitat_pct", 2, 0.3), {"toxic_factor": 6, "recovery_years": 10}),
        (("fire", "7.2", "land_ha", 8, 0.5), {"toxic_factor": 2}),
        (("bath", "5.5", "aquifer_mg_l", 0.09, 0.6), {"standard_mg_l": 0.05}),
        (("tanker", "5.4", "river_km", 2, 0.5), {"toxic_factor": 0.4}),
        (("cloud", "5.4", "river_km", 3, 0.2), {"toxic_factor": 2}),
        (("tanker", "7.5", None, None, 0.5), {"esi": 0.1}),
    ]
    consequences = pd.DataFrame([dict(zip(harm, values, strict=True)) | factors for values, factors in rows])
    return {
        "scenarios": scenarios,
        "consequences": consequences,
        "profiles": profiles,
        "judgements": judgements,
    }
