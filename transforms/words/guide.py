"""The survey guide, and the words of the blank study and its workbook, in the study's language."""

import re
from collections.abc import Callable
from functools import cache

from ...data.survey_guide import Guide, survey_guide
from ...expectations.inputs import INPUTS
from ..study.language import filled, language, translated

LISTED_WORD = "listed word"
_COMMENTS = re.compile(r"^#.*(?:\n#.*)*", re.MULTILINE)


def guide() -> Guide:
    return _in_language(language())


@cache
def _in_language(_code: str) -> Guide:
    english = survey_guide()
    listed = (column.vocabulary for table in INPUTS for column in table if column.vocabulary)
    words = {value: translated(english.word(value), LISTED_WORD) for each in listed for value in each.values}
    return reworded(english, translated)._replace(words=words)


def reworded(english: Guide, reword: Callable[[str, str], str]) -> Guide:
    """`reword` is given each text but the listed words, and its context in the catalogues."""

    def comments(found: re.Match[str]) -> str:
        text = filled(reword(found[0].replace("{", "{{").replace("}", "}}"), "blank study"), {})
        # No translation may change what the study sets.
        return re.sub("^(?!#)", "# ", text, flags=re.MULTILINE)

    def header(text: str) -> str:
        """Its unit stays as the readers know it."""
        words, bracket, unit = text.partition(" (")
        return reword(words, "blank header") + bracket + unit

    return english._replace(
        study=_COMMENTS.sub(comments, english.study),
        instructions=[reword(text, "guide") for text in english.instructions],
        sheets={name: reword(text, "blank sheet") for name, text in english.sheets.items()},
        headers={name: header(text) for name, text in english.headers.items()},
        notes={name: reword(text, "guide") for name, text in english.notes.items()},
        criteria={
            name: each._replace(
                title=reword(each.title, "guide"), levels=[reword(level, "guide") for level in each.levels]
            )
            for name, each in english.criteria.items()
        },
    )
