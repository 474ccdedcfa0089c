"""`schedule`."""

import signal
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from .flags import Cluster, one, quieten_prefect


def schedule(
    studies: Annotated[list[Path], typer.Argument(metavar="STUDY...", help="Study files, or their folders.")],
    cron: Annotated[str, one("--cron", "EXPR", 'When to run, as "0 2 * * *" for 02:00 each night.')],
    timezone: Annotated[
        str | None, one("--timezone", "ZONE", "As Asia/Ho_Chi_Minh. By default, this machine's.")
    ] = None,
    out: Annotated[
        Path | None, one("--out", "DIR", "For one study's results. By default, out/ beside each study.")
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=1,
            max=65535,
            help="For the server that it starts. By default 4200, or the next free.",
        ),
    ] = None,
    cluster: Cluster = None,
) -> None:
    """Screen studies again and again, until Ctrl-C or SIGTERM."""
    quieten_prefect()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        from ..scheduling import serve_studies

        serve_studies(studies, cron, timezone, out, port, cluster, _serving)
    print("Stopped. No study will run until this is started again.")


def _serving(lines: list[str]) -> None:
    from ...transforms.words.plain_text import harmless

    print("\n".join([*map(harmless, lines), "Ctrl-C or SIGTERM stops it."]), flush=True)
