"""The commands that read a results folder."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from .flags import fail


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


def sql(
    out: Annotated[Path, typer.Argument(metavar="OUT", help="The folder that a run published to.")],
    query: Annotated[str, typer.Argument(metavar="QUERY", help="DuckDB SQL. SHOW TABLES lists the tables.")],
    form: Annotated[Format, typer.Option("--format", help="How to print the rows.")] = Format.table,
) -> None:
    """Query the results. The database is opened read-only."""
    from ...transforms.publish.folder import ResultsError
    from ...transforms.publish.query import QueryError, open_results
    from ..terminal import print_rows

    try:
        with open_results(out) as connection:
            print_rows(connection.execute(query), form)
    except QueryError as error:
        fail(str(error), 2)
    except ResultsError as error:
        fail(str(error), 1)
