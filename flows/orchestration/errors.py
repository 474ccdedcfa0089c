"""What a run depends on, besides its files, may fail too."""


class ServerError(RuntimeError):
    """A Prefect server or a Dask cluster could not be used. The message says what to do."""
