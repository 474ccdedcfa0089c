"""`hazscreen explain`: one establishment's explanation, on the terminal."""

import datetime as dt
import textwrap
from pathlib import Path

from ....expectations.results.record import PURPOSE
from ....transforms.explain.explanation import explain
from ....transforms.explain.records import read_records
from ....transforms.store.query import open_results
from ....transforms.study.language import speaking, tr, translated
from ....transforms.words.wording import translation_note
from .layout import paragraph, table


def print_explanation(out: Path, site: str) -> None:
    with open_results(out) as connection:
        records = read_records(connection, site)
    with speaking(records.run["language"]):
        about = [records.site[column] for column in ("name", "sector", "zone")]
        print(paragraph(", ".join(filter(None, [site, *about]))))
        print(paragraph(tr("{study}, run {run_id}", **records.run)))
        for part in explain(records, dt.date.today()):
            print(f"\n{part.title}\n")
            for line in part.lines:
                print(paragraph(line, "  "))
            if part.rows:
                print("\n" * bool(part.lines) + textwrap.indent(table(part.header, part.rows), "  "))
        print(f"\n{paragraph(f'{translated(PURPOSE)} {translation_note()}')}")
