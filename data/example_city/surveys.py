"""The example city's survey and inspections, with the gaps and habits of a real one."""

import datetime as dt

import numpy as np
import pandas as pd

_CRITERIA = ["A.1", "A.2", "A.3", "B.1", "B.2", "B.3", "B.4", "C.1", "C.2", "C.3"]
_RATINGS = np.array(["Very low", "Low", "Medium", "High", "Very high"])
_STAFFING = np.array(["department", "trained specialist", "specialist", "part time", "none"])
_FINDINGS = ["Bund cracked", "Gas detector out of order", "No drill in two years", "Drums not labelled"]


def draw_survey(register: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """A few sites were never visited, and a few also the year before."""
    ids = register["Establishment ID"]
    latest, earlier = ids[ids.index % 25 != 17], ids[ids.index % 16 == 4]
    survey = pd.concat([_visits(earlier, 2025, random), _visits(latest, 2026, random)], ignore_index=True)
    survey.loc[survey.index % 19 == 7, "Urban grade"] = "industrial park"
    # One site with no inventory had its stock rated on the spot.
    survey.loc[survey["Establishment ID"] == ids[9], ["N_chem", "R_chem"]] = ["Medium", "Low"]
    survey.loc[20, "C.3"] = "poor"
    # Wrong on purpose.
    survey.loc[37, "B.3"] = "hgih"
    return survey


def draw_inspections(register: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Six years of them, which missed some sites."""
    ids = register["Establishment ID"].repeat(random.poisson(2, len(register))).to_numpy()
    days = pd.Timestamp("2020-10-01") + pd.to_timedelta(random.integers(0, 2190, len(ids)), "D")
    results = random.choice(["No findings", "Warning letter", "Fined"], len(ids), p=[0.6, 0.32, 0.08])
    found = pd.Series(random.choice(_FINDINGS, len(ids))).where(results != "No findings")
    table = {"Establishment ID": ids, "Date": days.date, "Result": results, "Findings": found}
    return pd.DataFrame(table).sort_values("Date", kind="stable")


def _visits(ids: pd.Series, year: int, random: np.random.Generator) -> pd.DataFrame:
    count = len(ids)
    # A site that is careless in one thing tends to be in others.
    level = np.clip(
        np.round(random.normal(2.1, 0.7, (count, 1)) + random.normal(0, 0.7, (count, 10))), 0, 4
    ).astype(int)
    visits = pd.DataFrame(_RATINGS[level], columns=_CRITERIA).mask(random.random((count, 10)) < 0.02)
    visits.insert(0, "Establishment ID", ids.to_numpy())
    visits.insert(
        1,
        "Surveyed on",
        [dt.date(year, 3, 2) + dt.timedelta(int(day)) for day in random.integers(120, size=count)],
    )

    # Some inspectors record the facts, and leave those three ratings to be derived.
    by_facts = random.random(count) < 0.3
    facts = pd.DataFrame(
        {
            "Requirements met": np.array([11, 8, 6, 4, 2])[level[:, 0]],
            "Listed activity": np.where(level[:, 3] >= 3, "yes", "no"),
            "Response duty": np.array(["none", "measure", "plan", "measure", "plan"])[level[:, 3]],
            "Safety staff": _STAFFING[level[:, 7]],
        }
    )
    visits.loc[by_facts, ["A.1", "B.1", "C.1"]] = None
    return visits.join(facts[by_facts])
