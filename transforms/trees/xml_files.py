"""XML as elements that know their line. No entity is expanded, and nothing is fetched."""

from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from ..read.files import check_file
from ..study import limits
from ..study.issues import InputRefusedError, Place, refusal

_ABOUT = ("label", "attributes")


@dataclass(eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    origin: str
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    def fault(self, message: str) -> InputRefusedError:
        return InputRefusedError(f"{self.origin}: {message}")

    def unsupported(self, instead: str = "Remove it, or rewrite it") -> InputRefusedError:
        return self.fault(f"<{self.tag}> is not supported here. {instead}.")

    def __getitem__(self, name: str) -> str:
        if not self.attributes.get(name):
            raise self.fault(f'<{self.tag}> needs {name}="...". Add it.')
        return self.attributes[name]

    @property
    def label(self) -> str:
        return next((" ".join(child.text.split()) for child in self.children if child.tag == "label"), "")

    @property
    def content(self) -> list["Element"]:
        """The children, without those that only describe it."""
        return [child for child in self.children if child.tag not in _ABOUT]

    @property
    def only(self) -> "Element":
        if len(self.content) != 1:
            raise self.fault(
                f"<{self.tag}> takes exactly one element, and has {len(self.content)}. Correct it."
            )
        return self.content[0]


def parse_xml(path: Path, written: str) -> Element:
    place, parser = Place(written), expat.ParserCreate()
    stack = [Element("", {}, written)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        limits.check("levels of XML", len(stack), place, "Give the inner formulas gates of their own.")
        stack.append(Element(tag, attributes, f"{written}, line {parser.CurrentLineNumber}"))
        stack[-2].children.append(stack[-1])

    def text(data: str) -> None:
        if stack[-1].tag == "label":
            stack[-1].text += data

    def doctype(_name: str, system: str | None, _public: str | None, internal: bool) -> None:
        if system or internal:
            raise refusal(place, "it has a DTD or entities, which are not read. Remove its <!DOCTYPE>.")

    parser.buffer_text = True
    parser.StartElementHandler, parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = (
        start,
        text,
        doctype,
    )
    parser.EndElementHandler = lambda _: stack.pop()
    try:
        check_file(path, "bytes in an XML file", place)
        parser.Parse(path.read_bytes(), True)
    except OSError as error:
        raise refusal(place, f"it cannot be opened: {error.strerror}. Check the path.") from error
    except InputRefusedError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise refusal(
            place, f"this is not well-formed XML: {error}. Correct it, or export it again."
        ) from error
    return stack[0].children[0]
