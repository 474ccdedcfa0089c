"""One writer at a time in a results folder, and files that are put in place whole."""

import os
import secrets
import shutil
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from ..study.errors import ResultsError
from .folder import UNFINISHED, run_folders

_LOCK = ".lock"


def cannot_write(out: Path, error: Exception) -> ResultsError:
    said = (str(error).splitlines() or [type(error).__name__])[0].rstrip(".")
    return ResultsError(
        f"The results cannot be written to {out}: {said}. Those that were there are whole. Free some space"
        " (`hazscreen prune` removes old runs), or choose another folder with --out."
    )


@contextmanager
def sole_writer(out: Path, on_wait: Callable[[], object]) -> Iterator[None]:
    """The system frees the lock of a process that is killed. What that left unfinished is removed here."""
    lock, was_there = FileLock(out / _LOCK), out.exists()
    with ExitStack() as stack:
        try:
            out.mkdir(parents=True, exist_ok=True)
            try:
                stack.enter_context(lock.acquire(timeout=0))
            except Timeout:
                on_wait()
                stack.enter_context(lock.acquire(poll_interval=0.2))
        except OSError as error:
            raise cannot_write(out, error) from error
        shutil.rmtree(out / UNFINISHED, ignore_errors=True)
        try:
            yield
        finally:
            shutil.rmtree(out / UNFINISHED, ignore_errors=True)
            if not was_there and not run_folders(out):
                with suppress(OSError):
                    (out / _LOCK).unlink()
                    out.rmdir()


def new_work_folder(out: Path) -> Path:
    """An empty folder on the same disk. No worker that outlives an earlier run knows its name."""
    shutil.rmtree(out / UNFINISHED, ignore_errors=True)
    (work := out / UNFINISHED / secrets.token_hex(4)).mkdir(parents=True)
    return work


def flush(*paths: Path) -> None:
    """So that a power cut leaves no name without its content, and a network disk admits to being full."""
    for path in paths:
        if path.is_file():
            with path.open("r+b") as file:
                os.fsync(file)
        else:
            # Windows, and some network disks, cannot do this for a folder.
            with suppress(OSError), ExitStack() as stack:
                stack.callback(os.close, folder := os.open(path, os.O_RDONLY))
                os.fsync(folder)
