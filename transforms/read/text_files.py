"""Bytes to text, and text to rows of fields."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from ..study.issues import IssueLog, Place, refusal
from ..study.language import marked, tr, translated

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Windows-1258 writes a tone as a byte after its vowel, and has đ, ư and ơ where 1252 has ð, ý and õ.
_VIETNAMESE = re.compile(
    rb"[aeiouyAEIOUY\xe2\xe3\xea\xf4\xf5\xfd\xc2\xc3\xca\xd4\xd5\xdd][\xcc\xec\xde\xf2\xd2]|[\xf0\xd0\xfd\xdd]|\xf5(?!e)"
)
_REMEDY = marked('Save it as "CSV UTF-8", or name its encoding in the study, as encoding = "cp1258".')


def legacy_encoding(content: bytes) -> str | None:
    """The likelier of the two Windows code pages; None for text in another script."""
    high = len(re.findall(rb"[\x80-\xff]", content))
    if sum(map(len, re.findall(rb"[\x80-\xff]{4,}", content))) > high / 2:
        return None
    return "cp1258" if _VIETNAMESE.search(content) else "cp1252"


def decode(content: bytes, encoding: str | None, place: Place, log: IssueLog) -> str:
    """Decode by the byte-order mark, else the study's encoding, else what the bytes allow."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), encoding)
    start = content[:4096]
    if encoding is None and start.count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    if encoding is None and not _is_utf8(content):
        encoding = legacy_encoding(content)
        if encoding is None:
            raise refusal(
                place,
                tr(
                    "this is not text in UTF-8, UTF-16, Windows-1252 or Windows-1258. {remedy}",
                    remedy=translated(_REMEDY),
                ),
            )
        log.add(
            "warning",
            marked("encoding assumed"),
            tr(
                "This is not UTF-8 and was read as {encoding}. If names look wrong: {remedy}",
                encoding=encoding,
                remedy=translated(_REMEDY),
            ),
            place,
        )
    try:
        text = content.decode(encoding or "utf-8")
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
                encoding=encoding or "UTF-8",
                remedy=translated(_REMEDY),
            ),
        ) from error
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise refusal(place, tr("this is not a table. Give a workbook, a CSV file or a Parquet file."))
    return text


def _is_utf8(content: bytes) -> bool:
    """A few stray bytes among many good characters are damage, and no sign of a code page."""
    text = content.decode(errors="surrogateescape")
    if text.isascii():
        return True
    stray = len(re.findall("[\udc80-\udcff]", text))
    return 2 * stray < len(text) - len(text.encode("ascii", "ignore"))


def _reader(text: str, delimiter: str, *, strict: bool) -> Iterator[list[str]]:
    return csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict
    )


def _delimiter(text: str) -> str:
    """The one that parts the most lines into the same number of fields. Decimal commas skip the header."""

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
