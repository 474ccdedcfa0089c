"""What every HTML page is made with. Users' text is escaped, and the words are in the study's language."""

from functools import partial
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ...study.language import language, tr, written
from ...words import colours
from ...words.plain_text import harmless, shortened
from ...words.wording import amount, label, plainly, translation_note


def _shown(value: Any) -> Any:
    return "" if value is None else harmless(value) if type(value) is str else value


def templates(folder: Path, **own: Any) -> Environment:
    environment = Environment(
        loader=FileSystemLoader(folder),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_shown,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    filters = (label, plainly, amount, shortened, written)
    environment.filters |= {each.__name__: each for each in filters} | {
        "grouped": partial(written, form=",.0f")
    }
    given: dict[str, Any] = {"tr": tr, "language": language, "colours": colours}
    environment.globals |= given | {"translation_note": translation_note} | own
    return environment
