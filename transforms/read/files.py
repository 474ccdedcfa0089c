"""What is checked of any file before it is read."""

import zipfile
from pathlib import Path

from ..study.issues import Place, refusal, unreadable
from ..study.language import tr
from ..study.limits import Measure, check


def check_file(path: Path, measure: Measure, place: Place) -> list[str] | None:
    """Gives its members if it is a zip archive, as .xlsx and .ods are. Its start decides, not its name."""
    if not path.is_file():
        if not path.is_dir():
            raise refusal(place, tr("this is not an ordinary file. Give a saved file."))
        return None
    size = path.stat().st_size
    if not size:
        raise unreadable(place, tr("the file is empty. Save it again."))
    check(measure, size, place)
    with path.open("rb") as file:
        if file.read(4) != b"PK\x03\x04":
            return None
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
    except zipfile.BadZipFile as error:
        raise unreadable(place, tr("the file is cut short or damaged. Copy or save it again.")) from error
    if any(member.flag_bits & 1 for member in members):
        raise refusal(place, tr("the archive has a password. Unpack it, and give the file inside."))
    check("bytes when unpacked", sum(member.file_size for member in members), place)
    return [member.filename for member in members]
