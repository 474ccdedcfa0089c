"""Fit two of the AHI's constants to the g and h of six accidents in Khan & Abbasi's (1997) Table 1.

python scripts/fit_ahi.py ../shared/cases/order/paper-accidents
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from hazscreen.flows.reading import prepare
from hazscreen.transforms.measure.source_terms import source_terms
from hazscreen.transforms.score.ahi import score_ahi
from hazscreen.transforms.score.ahi_surroundings import Around
from hazscreen.transforms.study.study_file import load_study

PAPER = pd.DataFrame(
    {
        "flixborough": [6.5, 3.7, 7.5],
        "beek": [3.5, 2.7, 4.4],
        "cubatao": [4.3, 3.5, 5.5],
        "bhopal": [10, 5.4, 10],
        "arzamas": [5.5, 4.1, 6.8],
        "bangkok": [3.5, 3.3, 4.8],
    },
    ["direct_impact", "indirect_impact", "ahi"],
).T
STEPS = np.arange(1, 21) / 20


def main(folder: Path) -> None:
    study = load_study(folder)
    prepared = prepare(study)
    rows, ground = prepared.inputs.stock.rows, prepared.region.ground

    def scored(lethal: float, share: float) -> pd.DataFrame:
        settings = study.ahi.model_copy(update={"injury_to_lethal": lethal, "not_toxic_share": share})
        around = Around(prepared.inputs.register, ground, settings)
        scenarios = score_ahi(rows, source_terms(rows, settings), around, settings).scenarios
        return scenarios.set_index("establishment_id").loc[PAPER.index, PAPER.columns].astype(float)

    # The first constant moves g alone, and the second h alone.
    errors = pd.concat({step: (scored(step, step) - PAPER).abs() for step in STEPS})

    def fitted(accidents: pd.Index) -> tuple[float, float]:
        best = errors.loc[:, accidents, :].groupby(level=0).mean().idxmin()
        return float(best["direct_impact"]), float(best["indirect_impact"])

    found = scored(*(best := fitted(PAPER.index)))
    others = {name: fitted(PAPER.index.drop(name)) for name in PAPER.index}
    found["left_out"] = [scored(*constants).at[name, "ahi"] for name, constants in others.items()]
    print("injury_to_lethal, not_toxic_share:", best, "\nWith one left out:", others)
    print(found.join(PAPER["ahi"].rename("paper")).round(1))
    print("Mean error:", found[["ahi", "left_out"]].sub(PAPER["ahi"], axis=0).abs().mean().round(2).to_dict())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
