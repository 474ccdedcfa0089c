"""Users' text, made safe to show: neither a terminal nor a spreadsheet acts on it."""

import re
from typing import Any
from xml.etree.ElementTree import Element, indent, tostring

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def harmless(text: str) -> str:
    """One line, with no character that a terminal would act on."""
    return _CONTROL.sub(lambda found: " " if found[0].isspace() else "\ufffd", text)


def shortened(text: str, most: int) -> str:
    """
    >>> shortened("abcde", 5), shortened("abcdef", 5)
    ('abcde', 'abcd…')
    """
    return text if len(text) <= most else text[: most - 1].rstrip() + "…"


def for_spreadsheet(value: Any) -> Any:
    """A spreadsheet would run text that starts like a formula."""
    if not isinstance(value, str):
        return value
    return ("'" if value.lstrip().startswith(("=", "+", "-", "@")) else "") + harmless(value)


def xml_text(text: str) -> str:
    return _NOT_IN_XML.sub(" ", text)


def as_xml(root: Element) -> bytes:
    indent(root)
    return tostring(root, encoding="utf-8", xml_declaration=True) + b"\n"
