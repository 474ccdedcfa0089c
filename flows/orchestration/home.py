"""hazscreen's own folders among the user's."""

import os
import secrets
from contextlib import suppress
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path, user_data_path


def home(*, lasting: bool = False) -> Path:
    """For what may be deleted at any time, or else for what is `lasting`."""
    usual = user_data_path if lasting else user_cache_path
    return Path(os.environ.get("HAZSCREEN_HOME") or usual("hazscreen", appauthor=False)).absolute()


def kept_secret(file: Path) -> str:
    """A random text that only this user can read, made on first use."""
    file.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    with FileLock(file.with_suffix(".lock")):
        with suppress(FileNotFoundError, UnicodeDecodeError):
            if secret := file.read_text(encoding="ascii").strip():
                return secret
        file.touch(0o600)
        file.write_text(secret := secrets.token_hex(16), encoding="ascii")
        return secret
