"""`OUT/.cache`: the last answer to each piece of work, with the key that it holds for.

Each file is sealed with a secret of the user's. One that is damaged, or that someone else with access
to the folder wrote, fails its seal and is never unpickled.
"""

import hmac
import shutil
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...transforms.store.digests import code_digest, digest
from .home import home, kept_secret
from .parcels import packed, unpacked

_SEAL_BYTES = 32


class Cache:
    """With no `folder`, it keeps nothing. Only the holder of the results folder's lock may use one."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder, self._secret = None, b""
        if folder:
            with suppress(OSError):
                self.folder, self._secret = folder, kept_secret(home() / "cache.key").encode()

    def __bool__(self) -> bool:
        return self.folder is not None

    def _label(self, name: str, key: str) -> bytes:
        return hmac.digest(self._secret, digest(code_digest(), name, key).encode(), "sha256")

    def _seal(self, label: bytes, content: bytes) -> bytes:
        return hmac.digest(self._secret + label, content, "sha256")

    def load(self, name: str, key: str = "") -> Any:
        """What was saved under this name and key, or None."""
        if self.folder:
            label = self._label(name, key)
            with suppress(OSError), (self.folder / name).open("rb") as file:
                if file.read(_SEAL_BYTES) == label:
                    seal, content = file.read(_SEAL_BYTES), file.read()
                    if hmac.compare_digest(seal, self._seal(label, content)):
                        return unpacked(content)
        return None

    def save(self, name: str, key: str, value: object) -> None:
        """If there is no room, nothing is kept."""
        if self.folder:
            file, label, content = self.folder / name, self._label(name, key), packed(value)
            try:
                self.folder.mkdir(exist_ok=True)
                file.unlink(missing_ok=True)
                with file.open("xb") as stream:
                    stream.writelines([label, self._seal(label, content), content])
            except OSError:
                self.clear()

    def forget(self, name: str) -> None:
        if self.folder:
            with suppress(OSError):
                (self.folder / name).unlink()

    def clear(self) -> bool:
        """Whether there was anything to clear."""
        if not (self.folder and self.folder.exists()):
            return False
        shutil.rmtree(self.folder, ignore_errors=True)
        return True
