"""How steps are run: under Prefect, on Dask, or not again."""
