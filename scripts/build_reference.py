"""Build data/reference/ from the compiled source tables: python scripts/build_reference.py SOURCES

SOURCES is a folder of CSV files compiled from the sources in sources.csv. It is not part of the project.
The tables that it does not write, such as synonyms.csv and drinking_water.csv, are edited directly.
"""

import sys
from pathlib import Path

import pandas as pd
from reference_footprints import build_footprint_tables
from reference_names import listed_names
from reference_properties import build_properties
from reference_thresholds import build_regulations

TARGET = Path(__file__).parent.parent / "data" / "reference"


def main(sources: Path) -> None:
    tables = {
        path.stem: pd.read_csv(
            path, dtype={"entry": str, "bimschv_entry": str, "shared_threshold_entry": str}
        )
        for path in sources.glob("*.csv")
    }
    synonyms = pd.read_csv(TARGET / "synonyms.csv", dtype=str)
    names = listed_names(tables, synonyms)
    properties, fits = build_properties(tables, names.groupby("substance")["name"].first())
    outputs = {"properties": properties, "lc50_fit": fits, **build_regulations(tables)}
    outputs |= build_footprint_tables(tables)
    outputs["listed_names"] = names[~names["name"].isin(synonyms["name"])].sort_values(["substance", "name"])
    for name, table in outputs.items():
        table.to_csv(TARGET / f"{name}.csv", index=False, float_format="%.12g", lineterminator="\n")
        print(f"{name}.csv: {len(table)} rows")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
