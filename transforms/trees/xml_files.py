"""XML as elements that know their line. No entity is expanded, and nothing is fetched."""

from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from ..read.files import check_file
from ..study import limits
from ..study.issues import InputRefusedError, Place, refusal
from ..study.language import marked, tr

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

    def unsupported(self, instead: str = "") -> InputRefusedError:
        advice = instead or tr("Remove it, or rewrite it.")
        return self.fault(tr("<{tag}> is not supported here.", tag=self.tag) + " " + advice)

    def __getitem__(self, name: str) -> str:
        if not self.attributes.get(name):
            raise self.fault(tr('<{tag}> needs {name}="...". Add it.', tag=self.tag, name=name))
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
                tr(
                    "<{tag}> takes exactly one element, and has {count}. Correct it.",
                    tag=self.tag,
                    count=len(self.content),
                )
            )
        return self.content[0]


def parse_xml(path: Path, written: str) -> Element:
    place, parser = Place(written), expat.ParserCreate()
    stack = [Element("", {}, written)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        limits.check(
            "levels of XML", len(stack), place, marked("Give the inner formulas gates of their own.")
        )
        stack.append(
            Element(
                tag, attributes, tr("{file}, line {number}", file=written, number=parser.CurrentLineNumber)
            )
        )
        stack[-2].children.append(stack[-1])

    def text(data: str) -> None:
        if stack[-1].tag == "label":
            stack[-1].text += data

    def doctype(_name: str, system: str | None, _public: str | None, internal: bool) -> None:
        if system or internal:
            raise refusal(place, tr("it has a DTD or entities, which are not read. Remove its <!DOCTYPE>."))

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
        raise refusal(place, tr("it cannot be opened: {why}. Check the path.", why=error.strerror)) from error
    except InputRefusedError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise refusal(
            place, tr("this is not well-formed XML: {error}. Correct it, or export it again.", error=error)
        ) from error
    return stack[0].children[0]
