"""The process as a C program would have found it, before Python changed things."""

from __future__ import annotations

import os
import sys

_COERCED_LOCALES = ("C.UTF-8", "C.utf8", "UTF-8")


def prepare() -> None:
    """Undo what Python did at its start. Call it before any file is opened."""
    reserve_closed_streams()
    undo_locale_coercion()


def _proc_list(name: str) -> list[bytes] | None:
    try:
        with open(f"/proc/self/{name}", "rb", buffering=0) as file:
            return file.read().split(b"\0")[:-1] or None
    except OSError:
        return None


def undo_locale_coercion() -> None:
    """In the C locale Python sets LC_CTYPE to UTF-8 (PEP 538), for itself and for children."""
    if os.environ.get("LC_ALL") or os.environ.get("LC_CTYPE") not in _COERCED_LOCALES:
        return
    if (original := _proc_list("environ")) is None:
        if sys.flags.utf8_mode and sys.version_info < (3, 15) and "PYTHONUTF8" not in os.environ:
            del os.environ["LC_CTYPE"]  # Only the C locale turns that flag on unasked.
    elif given := [entry for entry in original if entry.startswith(b"LC_CTYPE=")]:
        os.environb[b"LC_CTYPE"] = given[0].partition(b"=")[2]
    else:
        del os.environ["LC_CTYPE"]


def arguments() -> list[str]:
    """The arguments after the program's name, as `text.decode_name` would give their bytes."""
    count = len(sys.argv) - 1
    if sys.getfilesystemencoding() not in ("utf-8", "ascii") and count:
        # Python decoded them with the C library, and its own codec cannot always undo that.
        raw = _proc_list("cmdline") if sys.orig_argv[-count:] == sys.argv[1:] else None
        given = raw[-count:] if raw else map(os.fsencode, sys.argv[1:])
        return [item.decode("utf-8", "surrogateescape") for item in given]
    return sys.argv[1:]


def program_name() -> str:
    """The name that the command was called by."""
    path = sys.argv[0]
    if path.endswith("__main__.py"):
        return "gsed-py"
    # The kernel gives a script the path that was found, and not the word that was typed.
    directory, name = os.path.split(path)
    searched = {entry.rstrip("/") for entry in os.environ.get("PATH", "").split(os.pathsep)}
    return name if directory in searched else path


def reserve_closed_streams() -> None:
    """Fill a closed standard descriptor with one that fails, lest a user's file take its number."""
    for fd, stream in enumerate((sys.stdin, sys.stdout, sys.stderr)):
        if stream is None:
            os.open(os.devnull, os.O_RDONLY if fd else os.O_WRONLY)
