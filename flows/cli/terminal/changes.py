"""The changes that matter most, on the terminal."""

from collections.abc import Callable

from ....transforms.history.overview import Overview
from .layout import paragraph


def print_overview(changes: Overview, worded: Callable[[str], str] = str) -> None:
    """A site's changes stand together, and a reason that they share stands once."""
    print(paragraph(worded(changes.counts), "  "))
    by_site: dict[str, dict[str, list[str]]] = {}
    for change in changes.shown:
        by_site.setdefault(change.site, {}).setdefault(worded(change.why), []).append(worded(change.move))
    for site, reasons in by_site.items():
        print(f"\n{paragraph(site, '  ')}")
        for why, moves in reasons.items():
            print(paragraph("; ".join(moves), "    ") + (f"\n{paragraph(why, '      ')}" if why else ""))
