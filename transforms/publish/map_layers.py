"""`map.gpkg`: a run's layers, for GIS."""

from pathlib import Path

import pyarrow.parquet as pq
import pyogrio


def write_map(file: Path, run: Path) -> None:
    """An establishment that could not be placed is kept, with no geometry."""
    table = pq.ParquetFile(run / "screening.parquet").read()
    pyogrio.write_arrow(
        table.replace_schema_metadata(),
        file,
        layer="screening",
        driver="GPKG",
        geometry_name="geometry",
        geometry_type="Point",
        crs="EPSG:4326",
        # Older QGIS warns about 1.4.
        dataset_options={"VERSION": "1.2"},
        layer_options={"DESCRIPTION": table.schema.metadata[b"description"].decode()},
    )
