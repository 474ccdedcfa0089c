"""The failures that are told in words, with what to do, and never as a traceback."""


class ReportedError(Exception):
    exit_status = 1


class ResultsError(ReportedError, RuntimeError):
    """A results folder cannot be read or written."""


class ServerError(ReportedError, RuntimeError):
    """A Prefect server or a Dask cluster could not be used."""


class QueryError(ReportedError, ValueError):
    """What was asked of a results folder, or the place that it was sent to, is wrong."""

    exit_status = 2
