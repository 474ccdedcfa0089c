"""Bytes become text: Unicode in silence, and a guessed code page with its name."""

import pytest

from forms import in_cp1258
from hazscreen.transforms.read.text_files import decode
from hazscreen.transforms.study.issues import InputRefusedError, IssueLog, Place
from hazscreen.transforms.study.study_file import load_study


def register(*names, plain_rows=0):
    plain = "id,name,lon,lat\r\n" + "S1,North Works,11.25,43.77\r\n" * plain_rows
    return plain + "".join(f"S2,{name},11.25,43.77\r\n" for name in names)


def decoded(content, given=None):
    log = IssueLog()
    return decode(content, given, Place("a.csv"), log), "\n".join(log.frame()["message"])


# After 20,000 plain rows, the first accent is far beyond what a detector looks at by itself.
EARLY_AND_LATE = pytest.mark.parametrize("plain_rows", [0, 50, 20_000])


@EARLY_AND_LATE
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("name", ["Acme", "Café", "Dệt Nhuộm Phương Đông", "上海化工厂"])
def test_unicode_is_read_in_silence(name, encoding, plain_rows):
    text = register(name, plain_rows=plain_rows)
    assert decoded(text.encode(encoding)) == (text, "")


@EARLY_AND_LATE
@pytest.mark.parametrize(
    "names",
    [
        ["Niccolò Chimica"],
        ["Niccolò Chimica", "Società Gas Forlì", "Perciò Srl"],
        ["Dépôt pétrolier d'Ambès", "Cœur de Bègles"],
        ["Süd-Öl AG"],
        ["Compañía Andrés"],
        ["Depósito Guimarães"],
        ["Norðurál", "Tromsø Kjemi"],
        ["O’Brien – 25 °C, 3 m³"],
    ],
    ids=lambda names: names[-1],
)
def test_western_text_is_read_and_its_code_page_named(names, plain_rows):
    text = register(*names, plain_rows=plain_rows)
    found, said = decoded(text.encode("cp1252"))
    assert found == text and "read as cp1252" in said


@EARLY_AND_LATE
@pytest.mark.parametrize("name", ["Dệt Nhuộm Phương Đông", "Hóa chất Tân Bình", "Củ Chi", "tấn"])
def test_vietnamese_text_is_read_and_its_code_page_named(name, plain_rows):
    content = in_cp1258(register(name, plain_rows=plain_rows))
    found, said = decoded(content)
    assert found == content.decode("cp1258") and "read as cp1258" in said


@pytest.mark.parametrize(("name", "encoding"), [("上海化工厂", "gb18030"), ("アンモニア工場", "cp932")])
def test_east_asian_text_is_read_and_its_code_page_named(name, encoding):
    found, said = decoded(register(name).encode(encoding))
    assert found == register(name) and f"read as {encoding}" in said


@pytest.mark.parametrize(("name", "encoding"), [("Химзавод", "cp1251"), ("Łódź Chemia", "cp1250")])
def test_another_code_page_is_warned_of_with_a_remedy_that_works(name, encoding):
    content = register(name).encode(encoding)
    assert "name its encoding" in decoded(content)[1]
    assert decoded(content, encoding) == (register(name), "")


def test_the_study_s_encoding_wins_over_a_guess_but_not_over_a_byte_order_mark():
    assert decoded("Ã©".encode("cp1252"), "cp1252") == ("Ã©", "")
    assert decoded("Đông".encode("utf-8-sig"), "cp1258") == ("Đông", "")


def test_damaged_utf_8_is_warned_of_and_its_line_named_once_the_study_says_utf_8():
    content = register("khí clo", "lưu huỳnh đioxit").encode() + b"\xff,x\r\n"
    assert "This is not UTF-8" in decoded(content)[1]
    with pytest.raises(InputRefusedError, match="line 4 is not utf-8"):
        decoded(content, "utf-8")


@pytest.mark.parametrize(
    ("encoding", "end"), [("utf-8", b"\x1a"), ("cp1252", b"\x1a"), ("utf-8", b"\0" * 500)]
)
def test_the_padding_of_old_programs_is_dropped(encoding, end):
    assert decoded(register("Café").encode(encoding) + end)[0] == register("Café")


@pytest.mark.parametrize(
    ("content", "given", "words"),
    [(b"id", "klingon", "is not a text encoding"), (b"\x89PNG\r\n\x1a\n\0\0\0\r", None, "line 1 is not")],
)
def test_what_is_no_text_is_refused(content, given, words):
    with pytest.raises(InputRefusedError, match=words):
        decoded(content, given)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_a_study_file_in_any_form_of_unicode(bench, encoding):
    file = bench.write(top='name = "Thủ Đức"')
    file.write_bytes(file.read_text(encoding="utf-8").encode(encoding))
    assert load_study(file).name == "Thủ Đức"
