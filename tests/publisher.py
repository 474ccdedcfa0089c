"""Runs one study again and again, each time in a child that is killed or runs out of room.

    python publisher.py kill|fill STUDY FOLDER

FOLDER/start is the results folder before. Each try leaves its own in FOLDER/tries, with the way it ended.
"""

import os
import resource
import shutil
import signal
import subprocess
import sys
import threading
import time
import traceback
from pathlib import Path

from hazscreen.transforms.publish.report import html
from hazscreen.transforms.study.errors import ResultsError
from studies import publish, record

DONE, REPORTED = 0, 3
MODE, STUDY, FOLDER = sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3])
# Each child finds the kernels loaded.
html._template()
record(STUDY, FOLDER / "first")


def attempt(name, out, before=lambda: None):
    if not (child := os.fork()):
        status = DONE
        try:
            before()
            publish(STUDY, out)
        except ResultsError as error:
            status = REPORTED if "Free some space" in str(error) else 1
        except BaseException:
            status = traceback.print_exc() or 1
        os._exit(status)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    shutil.copytree(out, FOLDER / "tries" / f"{name} {status}")
    shutil.rmtree(out)
    return status


def fresh(place=FOLDER):
    return shutil.copytree(FOLDER / "start", place / "out")


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def die_after_the_renames(out, count):
    """A kill leaves the disk as it is at that moment, so each earlier moment is copied instead."""
    moments, state = [], {"busy": False, "renamed": False}

    def watch(event, _):
        if state["busy"] or not (state["renamed"] or event == "os.rename"):
            return
        state["busy"] = True
        for _ in range(state["renamed"] + (event == "os.rename")):
            if len(moments) == 2 * count - 1:
                die()
            moments.append(
                shutil.copytree(out, FOLDER / "tries" / f"rename-{len(moments)} {-signal.SIGKILL}")
            )
        state.update(busy=False, renamed=event == "os.rename")

    sys.addaudithook(watch)


def kill():
    start = time.monotonic()
    attempt("whole", fresh())
    seconds = time.monotonic() - start
    attempt("rename-9", out := fresh(), lambda: die_after_the_renames(out, 5))
    for share in (0.3, 0.5, 0.6, 0.7, 0.8):
        attempt(f"timed-{share}", fresh(), threading.Timer(seconds * share, die).start)


def fill():
    """On a small disk where one may be mounted, and else under a limit on the size of files."""
    (disk := FOLDER / "disk").mkdir()
    used = sum(file.stat().st_size + 4096 for file in (FOLDER / "start").rglob("*"))
    for share in (0, 0.1, 0.4, 0.8, 4):
        room = int(share * used)
        mount = ["mount", "-t", "tmpfs", "-o", f"size={2 * used + room}", "small", disk]
        if os.environ.get("OWN_MOUNTS") and subprocess.run(mount).returncode == 0:
            out = fresh(disk)
            (disk / "other").write_bytes(bytes(max(shutil.disk_usage(disk).free - room, 0)))
            attempt(f"disk-{share}", out)
            subprocess.run(["umount", disk], check=True)
        else:
            attempt(
                f"limit-{share}",
                fresh(),
                lambda room=room: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
            )


{"kill": kill, "fill": fill}[MODE]()
