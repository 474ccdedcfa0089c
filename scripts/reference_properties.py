"""The property table: for each value, the first source that has one, in a fixed order of preference."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import chemicals
import numpy as np
import pandas as pd
from chemicals import combustion, miscdata, reaction, safety, vapor_pressure
from reference_names import Tables

from hazscreen.engines.hazard_classes import MOLAR_VOLUME_L
from hazscreen.engines.releases import AMBIENT_K, KPA_PER_MMHG, density_factor

PROPERTIES = [
    "state",
    "molecular_weight",
    "boiling_point_c",
    "flash_point_c",
    "vapour_pressure_kpa",
    "density_kg_m3",
    "flammable",
    "heat_of_combustion_kj_kg",
    "toxic",
    "lc50_mg_m3",
    "toxic_endpoint_mg_l",
    "aquatic_lc50_mg_l",
    "nfpa_health",
    "nfpa_flammability",
    "nfpa_instability",
    "trait",
]

# Model-labelled. Explosives and peroxides are named by their entry in Decree 24/2026, Table A.
EXPLOSIVE_ENTRIES = (
    "20 22 49 51 60 66 76 102 104 114 118 120 160 166 172 175 186 237 243 244 245 246 247 248 249 250 251 "
    "269 270"
)
OXIDISER_ENTRIES = "8 26 27 41 42 43 67 77 79 80 89 91 116 135 148 151 165 222 223"
PESTICIDE_ENTRIES = (
    "4 18 19 44 47 53 62 64 65 71 72 73 74 75 81 90 92 94 96 111 129 131 164 178 180 181 182 183 194 195 196 "
    "203 214 219 220 226 227 230 232 260 264 266"
)
OTHER_PESTICIDES = (
    "2921-88-2 52315-07-8 52645-53-1 52918-63-5 120068-37-3 138261-41-3 1071-83-6 1910-42-5 94-75-7 "
    "16752-77-5 63-25-2 3766-81-2 60-51-5 62-73-7 8018-01-7 10605-21-7 23184-66-9 608-73-1 1912-24-9 "
    "21725-46-2 333-41-5 51338-27-3 115-29-7 121-75-5 122-34-9"
)
VERY_SOLUBLE_GASES = (
    "7664-41-7 7647-01-0 7664-39-3 7446-09-5 74-89-5 124-40-3 75-50-3 75-04-7 75-21-8 50-00-0"
)
# Commercial xylene takes what it lacks from its most toxic isomer.
MIXED_ISOMERS = {"1330-20-7": "106-42-3"}
INERT_GASES = "7727-37-9 7440-37-1 124-38-9 7782-44-7"
# Liquids for which the sources give no melting point, or a wrong one.
LIQUIDS = (
    "8014-95-7 7681-52-9 7664-38-2 1330-20-7 78-00-2 107-37-9 109-90-0 543-49-7 638-21-1 676-83-5 7521-80-4 "
    "814-49-3 927-62-8 97-84-7 1338-23-4 333-41-5"
)


class Values:
    """Values and their sources by CAS number. The first offer of a value stands."""

    def __init__(self, index: pd.Index) -> None:
        self.index = index
        self.values = pd.DataFrame(index=index, columns=PROPERTIES, dtype=object)
        self.sources = self.values.copy()

    def __getitem__(self, name: str) -> pd.Series:
        return self.values[name] if name in ("state", "trait") else self.values[name].astype(float)

    def offer(self, name: str, values: pd.Series, source: str | pd.Series) -> None:
        values = values.dropna().groupby(level=0).first().reindex(self.index)
        new = self.values[name].isna() & values.notna()
        self.values.loc[new, name] = values[new]
        self.sources.loc[new, name] = source if isinstance(source, str) else source.reindex(self.index)[new]

    def label(self, name: str, where: pd.Series | list[str], value: Any, source: str) -> None:
        chosen = where if isinstance(where, list) else where.index[where]
        self.offer(name, pd.Series(value, index=chosen), source)

    def each(self, look_up: Callable[[str], Any]) -> pd.Series:
        return pd.Series([look_up(cas) for cas in self.index], index=self.index)


def build_properties(tables: Tables, names: pd.Series) -> tuple[pd.DataFrame, pd.DataFrame]:
    by_cas = {name: table.set_index("cas") for name, table in tables.items() if "cas" in table}
    known = Values(names.index)
    formulas = known.each(_formula)
    _physical(known, by_cas, formulas)
    _fire(known, by_cas, formulas)
    fits = _toxicity(known, by_cas)
    _traits(known, tables["vn_decree24_2026_table_a"])
    for mixed, isomer in MIXED_ISOMERS.items():
        for name in PROPERTIES:
            known.label(name, [mixed], known[name][isomer], "from_isomer")
    table = pd.DataFrame({"name": names})
    for name in PROPERTIES:
        numeric = name not in ("state", "trait")
        table[name] = known[name].map(lambda value: float(f"{value:.5g}")) if numeric else known[name]
        table[f"{name}_source"] = known.sources[name]
    return table.rename_axis("cas").reset_index(), fits


def _formula(cas: str) -> str | None:
    with suppress(ValueError):
        found = chemicals.search_chemical(cas)
        # The package answers for some numbers with a related substance.
        return found.formula if found.CASs == cas else None
    return None


def _measured(value: Callable[..., float], methods: Callable[[str], list[str]]) -> Callable[[str], float]:
    def look_up(cas: str) -> float:
        usable = [method for method in methods(cas) if method != "JOBACK"]
        return value(cas, method=usable[0]) if usable else math.nan

    return look_up


def _vapour_pressure_kpa(cas: str) -> float:
    perry, poling = vapor_pressure.Psat_data_Perrys2_8, vapor_pressure.Psat_data_AntoinePoling
    if cas in perry.index and perry.at[cas, "Tmin"] <= AMBIENT_K <= perry.at[cas, "Tmax"]:
        return chemicals.EQ101(AMBIENT_K, *perry.loc[cas, ["C1", "C2", "C3", "C4", "C5"]]) / 1000
    for table, base in ((poling, 10), (vapor_pressure.Psat_data_Landolt_Antoine, math.e)):
        if cas in table.index and table.at[cas, "Tmin"] <= AMBIENT_K <= table.at[cas, "Tmax"]:
            return chemicals.Antoine(AMBIENT_K, *table.loc[cas, ["A", "B", "C"]], base=base) / 1000
    return math.nan


def _physical(known: Values, by_cas: Tables, formulas: pd.Series) -> None:
    toxic, physical = by_cas["epa_oca_toxic_properties"], by_cas["physical_properties"]
    epa = pd.concat([toxic, by_cas["epa_oca_flammable_properties"]])
    known.offer("molecular_weight", epa["molecular_weight"], "epa_oca")
    known.offer("molecular_weight", physical["molecular_weight"], "pyeldqm")
    weights = formulas.dropna().map(lambda text: chemicals.molecular_weight(_atoms(text)))
    known.offer("molecular_weight", weights, "chemicals")

    known.offer("boiling_point_c", physical.loc[physical["note"].isna(), "boiling_point_c"], "pyeldqm")
    known.offer(
        "boiling_point_c", known.each(_measured(chemicals.Tb, chemicals.Tb_methods)) - 273.15, "chemicals"
    )
    boiling = known["boiling_point_c"]
    melting = known.each(_measured(chemicals.Tm, chemicals.Tm_methods)) - 273.15
    known.offer("state", epa["state_25c"], "epa_oca")
    known.label("state", LIQUIDS.split(), "liquid", "model_labelled")
    known.label("state", boiling <= 25, "gas", "from_properties")
    known.label("state", melting > 25, "solid", "chemicals")
    known.label("state", melting <= 25, "liquid", "chemicals")
    known.label("state", boiling < 200, "liquid", "from_properties")

    kpa = toxic["vapour_pressure_25c"] * toxic["vapour_pressure_unit"].map(
        {"psia": 6.89476, "mmHg": KPA_PER_MMHG}
    )
    known.offer("vapour_pressure_kpa", kpa, "epa_oca")
    not_solid = known["state"] != "solid"
    known.offer("vapour_pressure_kpa", known.each(_vapour_pressure_kpa)[not_solid], "chemicals")
    trouton = 101.325 * np.exp(88 / 8.314 * (1 - (boiling + 273.15) / AMBIENT_K))
    known.offer("vapour_pressure_kpa", trouton[known["state"] == "liquid"], "from_boiling_point")

    known.offer("density_kg_m3", (density_factor(1.0) / epa["density_factor_ft2_lb"]).round(), "epa_oca")
    for handbook in (miscdata.CRC_organic_data, miscdata.CRC_inorganic_data):
        known.offer(
            "density_kg_m3", handbook["rho"].reindex(known.index)[known["state"] == "liquid"], "chemicals"
        )


def _atoms(formula: str) -> dict[str, int]:
    return chemicals.simple_formula_parser(formula)


def _heat_of_combustion(cas: str, formula: str | None) -> tuple[float, float]:
    """In kJ/kg: from the heat of formation, and from the oxygen demand alone."""
    if not isinstance(formula, str):
        return math.nan, math.nan
    atoms = _atoms(formula)
    weight = chemicals.molecular_weight(atoms)
    products = combustion.combustion_stoichiometry(atoms)
    by_oxygen = max(0, -products.get("O2", 0)) * 31.999 * 13_100 / weight
    formation = _measured(reaction.Hfl, reaction.Hfl_methods)(cas)
    if math.isnan(formation):
        formation = _measured(reaction.Hfg, reaction.Hfg_methods)(cas)
    if "Ash" in products or math.isnan(formation):
        return math.nan, by_oxygen
    calculated = -combustion.combustion_data(formula, Hf=formation).LHV / weight
    # Far below the oxygen demand's figure, the heat of formation is in doubt.
    return calculated if calculated > by_oxygen / 2 else math.nan, by_oxygen


def _fire(known: Values, by_cas: Tables, formulas: pd.Series) -> None:
    epa, nfpa = by_cas["epa_oca_flammable_properties"], by_cas["nfpa704_ratings"]
    nfpa = nfpa[nfpa["source"] == "pubchem"]
    for rating in ("health", "flammability", "instability"):
        known.offer(f"nfpa_{rating}", nfpa[rating], "pubchem")
    flash = known.each(lambda cas: safety.T_flash(cas) or math.nan) - 273.15
    known.offer("flash_point_c", flash[known["state"] != "gas"].round(1), "chemicals")

    heats = known.each(lambda cas: _heat_of_combustion(cas, formulas[cas]))
    calculated, by_oxygen = heats.str[0], heats.str[1]
    atoms = formulas.map(lambda text: _atoms(text) if isinstance(text, str) else {})
    carbon, boiling = atoms.map(lambda found: "C" in found), known["boiling_point_c"]
    gas = known["state"] == "gas"
    known.label("flammable", list(epa.index), 1, "epa_oca")
    known.offer(
        "flammable",
        (nfpa["flammability"] >= 2).astype(int)[known["state"].reindex(nfpa.index) != "solid"],
        "pubchem",
    )
    known.label("flammable", by_oxygen < 1000, 0, "from_formula")
    known.label("flammable", known["flash_point_c"] <= 93, 1, "from_properties")
    known.label("flammable", known["flash_point_c"] > 93, 0, "from_properties")
    known.label("flammable", known["state"] == "solid", 0, "from_properties")
    known.label("flammable", gas & known.each(lambda cas: safety.LFL(CASRN=cas) is not None), 1, "chemicals")
    known.label("flammable", carbon & (by_oxygen > 10_000) & (boiling < 200), 1, "from_boiling_point")
    known.label("flammable", boiling > 250, 0, "from_boiling_point")
    # Halides, oxides and acids without carbon do not burn, and nor do heavily halogenated solvents.
    saturated = atoms.map(lambda found: bool(found.keys() & {"O", "F", "Cl", "Br", "I"}))
    known.label("flammable", saturated & (~carbon | (by_oxygen < 5000)), 0, "from_formula")
    known.label("flammable", gas & (by_oxygen > 5000), 1, "from_formula")

    burns = known["flammable"] != 0
    # EPA's values for fluorinated gases are a fraction of the calculated ones.
    suspect = epa["heat_of_combustion_kj_kg"] < 0.6 * calculated.reindex(epa.index)
    known.offer("heat_of_combustion_kj_kg", epa.loc[~suspect, "heat_of_combustion_kj_kg"], "epa_oca")
    known.offer("heat_of_combustion_kj_kg", calculated[burns].round(), "combustion")
    known.offer("heat_of_combustion_kj_kg", by_oxygen[burns].round(-2), "from_formula")


def _in_mg_m3(values: pd.Series, units: pd.Series, known: Values) -> pd.Series:
    weights = known["molecular_weight"].reindex(values.index)
    return values * np.where(units == "ppm", weights / MOLAR_VOLUME_L, 1)


def _toxicity(known: Values, by_cas: Tables) -> pd.DataFrame:
    tests = by_cas["inhalation_lc50"]
    tests = tests[tests["exposure_minutes"].between(30, 480)]
    four_hours = _in_mg_m3(tests["lc50"], tests["unit"], known) * np.sqrt(tests["exposure_minutes"] / 240)
    lowest = tests.assign(value=four_hours).sort_values("value").groupby(level=0).first()
    known.offer("lc50_mg_m3", lowest["value"].map(lambda value: float(f"{value:.3g}")), lowest["source"])

    acute, listed = by_cas["acute_exposure_limits"], by_cas["us_rmp_thresholds"]
    limits = _in_mg_m3(acute["value"], acute["unit"], known)
    aegl, pac, idlh = (
        limits[acute["limit"] == name].groupby(level=0).min() for name in ("AEGL-3_60min", "PAC-3", "IDLH")
    )
    endpoint = 1000 * listed["toxic_endpoint_mg_l"].groupby(level=0).min()
    known.offer("toxic_endpoint_mg_l", endpoint / 1000, "epa_oca")
    for source, name in (("aegl_2", "AEGL-2_60min"), ("pac_2", "PAC-2")):
        in_mg_l = limits[acute["limit"] == name].groupby(level=0).min() / 1000
        known.offer("toxic_endpoint_mg_l", in_mg_l.map(lambda value: float(f"{value:.2g}")), source)
    fits = []
    for source, limit, fitted_on in (
        ("from_aegl_3", aegl, aegl),
        ("from_pac_3", pac, aegl),
        ("from_endpoint", endpoint, endpoint),
        ("from_idlh", idlh, idlh),
    ):
        logs = np.log(lowest["value"] / fitted_on).dropna()
        ratio = math.exp(logs.mean())
        left_out = (logs - logs.mean()).abs() * len(logs) / (len(logs) - 1)
        fits.append(
            (
                source,
                len(logs),
                round(ratio, 2),
                round(math.exp(left_out.median()), 1),
                round(math.exp(left_out.max()), 1),
            )
        )
        known.offer("lc50_mg_m3", (limit * ratio).map(lambda value: float(f"{value:.2g}")), source)

    known.label("toxic", list(listed.index[listed["list"] == "toxic"]), 1, "us_rmp")
    known.label("toxic", INERT_GASES.split(), 0, "model_labelled")
    # Inhalation category 4 ends at 20 mg/L of vapour (Regulation (EC) 1272/2008, Table 3.1.1).
    known.offer("toxic", (known["lc50_mg_m3"].dropna() <= 20_000).astype(int), "from_properties")
    known.label("toxic", list(listed.index[listed["list"] == "flammable"]), 0, "us_rmp")

    known.offer(
        "aquatic_lc50_mg_l", by_cas["carbofuran_aquatic_toxicity"]["low_mg_l"].groupby(level=0).min(), "nmfs"
    )
    # Algae are left out: their figures are for growth, not death, and those for acetone, the alcohols and
    # benzene lie 1,000 times or more below every animal's.
    aquatic = by_cas["aquatic_acute_toxicity"].query("group != 'algae'")["lowest_species_mean_mg_l"]
    known.offer("aquatic_lc50_mg_l", aquatic.groupby(level=0).min(), "envirotox")
    return pd.DataFrame(fits, columns=["source", "substances", "ratio", "median_error", "worst_error"])


def _traits(known: Values, decree: pd.DataFrame) -> None:
    for trait, entries, others in (
        ("explosive", EXPLOSIVE_ENTRIES, ""),
        ("oxidiser", OXIDISER_ENTRIES, ""),
        ("pesticide", PESTICIDE_ENTRIES, OTHER_PESTICIDES),
        ("very_soluble", "", VERY_SOLUBLE_GASES),
    ):
        members = [*decree.loc[decree["entry"].isin(entries.split()), "cas"], *others.split()]
        known.label("trait", members, trait, "model_labelled")
