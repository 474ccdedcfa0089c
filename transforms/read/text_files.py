"""Bytes to text, and text to rows of fields."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from ..study.issues import IssueLog, Place, refusal
from ..study.language import marked, tr, translated

_WITH_BYTE_ORDER_MARK = ("utf-8-sig", "utf-16", "utf-32")
# With more code pages to choose from, chardet reads many short Western tables as Polish, Russian or Greek.
# It knows some languages only in ISO 8859-1, which it then reports as Windows-1252.
_ENCODINGS = (
    *_WITH_BYTE_ORDER_MARK,
    "utf-8",
    "utf-16-le",
    "utf-16-be",
    "ascii",
    "cp1252",
    "iso8859-1",
    "cp1258",
    "gb18030",
    "cp932",
    "cp949",
)
_LONG_ASCII = re.compile(rb"([\x01-\x7f]{8})[\x01-\x7f]+([\x01-\x7f]{8})")
_REMEDY = marked('Save it as "CSV UTF-8", or name its encoding in the study, as encoding = "cp1258".')


def guess_encoding(content: bytes) -> str:
    """A form of Unicode, or the code page of Western Europe, Vietnam, China, Japan or Korea.

    chardet judges a code page by the first 16 kB, and a table is mostly figures. So the long stretches
    between the first thousand accents are cut out.

    >>> guess_encoding("Niccolò".encode("cp1252")), guess_encoding("Phương Đông".encode("cp1258"))
    ('cp1252', 'cp1258')
    """
    # Imported here, since a command that reads no text has no use for it.
    import chardet

    sample = _LONG_ASCII.sub(rb"\1 \2", content, count=1000)
    found = chardet.detect(
        sample,
        max_bytes=len(sample) + 1,
        include_encodings=_ENCODINGS,
        prefer_superset=True,
        compat_names=False,
    )
    # It names none for bytes that are no text. Decoding them gives the line at fault.
    name = found["encoding"] or "utf-8"
    # The two code pages share most letters. Where they give the same text, "cp1258" would puzzle the user.
    is_western = name == "cp1258" and content.decode(name, "replace") == content.decode("cp1252", "replace")
    return "cp1252" if is_western else name


def decode(content: bytes, given: str | None, place: Place, log: IssueLog) -> str:
    """The encoding that the study has `given` wins over a guess. A byte-order mark is no guess."""
    # DOS programs end a file with this byte, and chardet would take a short one for binary.
    found = guess_encoding(content.removesuffix(b"\x1a"))
    encoding = given if given and found not in _WITH_BYTE_ORDER_MARK else found
    try:
        text = content.decode(encoding)
    except LookupError as error:
        raise refusal(
            place,
            tr(
                '"{encoding}" is not a text encoding. {remedy}', encoding=encoding, remedy=translated(_REMEDY)
            ),
        ) from error
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise refusal(
            place,
            tr(
                "line {line} is not {encoding} text. {remedy}",
                line=line,
                encoding=encoding,
                remedy=translated(_REMEDY),
            ),
        ) from error
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise refusal(place, tr("this is not a table. Give a workbook, a CSV file or a Parquet file."))
    if not (given or encoding.startswith("utf") or text.isascii()):
        message = tr(
            "This is not UTF-8 and was read as {encoding}. If names look wrong: {remedy}",
            encoding=encoding,
            remedy=translated(_REMEDY),
        )
        log.add("warning", marked("encoding assumed"), message, place)
    return text


def _reader(text: str, delimiter: str, *, strict: bool) -> Iterator[list[str]]:
    return csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict
    )


def _delimiter(text: str) -> str:
    """The one that parts the most lines into the same number of fields. Decimal commas skip the header.

    `csv.Sniffer` fails on a title above the table or a note below it, and CleverCSV on commas in names.
    """

    def evenness(delimiter: str) -> tuple[int, int]:
        try:
            counts = Counter(
                len(row) for row in islice(_reader(text[:200_000], delimiter, strict=False), 500)
            )
        except csv.Error:
            return 0, 0
        return max(((lines, fields) for fields, lines in counts.items() if fields > 1), default=(0, 0))

    return max("\t;,|", key=evenness)


def split_fields(text: str, place: Place) -> tuple[Iterator[list[str]], str]:
    """The rows of delimited text, and the delimiter."""
    declared = re.match(r'"?sep=(.)"?\r?\n', text)
    if declared:
        text = text[declared.end() :]
    delimiter = declared[1] if declared else _delimiter(text)
    # Spaces after a closing quote are harmless; anything else there means that quotes do not pair.
    tidy = re.sub(rf'" +(?={re.escape(delimiter)}|\r|\n|\Z)', '"', text)

    def rows() -> Iterator[list[str]]:
        number = 0
        try:
            for row in _reader(tidy, delimiter, strict=True):
                number += 1
                yield row
        except csv.Error as error:
            message = (
                tr(
                    "row {row} has a cell of over {most:,} characters, or a quotation mark that is not"
                    ' closed. Close it, or write it as "".',
                    row=number + 1,
                    most=csv.field_size_limit(),
                )
                if "limit" in str(error)
                else tr(
                    'row {row} has a quotation mark that is not closed. Close it, or write it as "".',
                    row=number + 1,
                )
            )
            raise refusal(place, message) from error

    return rows(), delimiter
