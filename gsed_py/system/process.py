"""The process as a C program would have found it, before Python changed things, and its end."""

from __future__ import annotations

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    import locale as _locale
    import signal
    from collections.abc import Callable
    from typing import NoReturn
else:
    import _locale  # All that we need of `locale`, and already loaded.
    import _signal as signal  # `signal` spends a millisecond on building its enums.

if sys.platform == "win32":
    from gsed_py.system import windows

    _FATAL_SIGNALS = windows.FATAL_SIGNALS
else:
    _FATAL_SIGNALS = (signal.SIGHUP, signal.SIGINT, signal.SIGPIPE, signal.SIGTERM)

_COERCED_LOCALES = ("C.UTF-8", "C.utf8", "UTF-8")
_C_LOCALES = ("C", "POSIX")


def prepare() -> None:
    """Undo what Python did at its start. Call it before any file is opened."""
    _reserve_closed_streams()
    if sys.platform == "win32":
        import msvcrt

        for fd in range(3):
            msvcrt.setmode(fd, os.O_BINARY)
    else:
        _undo_locale_coercion()


def _reserve_closed_streams() -> None:
    """Fill a closed standard descriptor with one that fails, lest a user's file take its number."""
    for fd, stream in enumerate((sys.stdin, sys.stdout, sys.stderr)):
        if stream is None:
            stand_in = os.open(os.devnull, os.O_RDONLY if fd else os.O_WRONLY)
            if stand_in != fd:  # Windows keeps the number of a stream that is missing.
                os.dup2(stand_in, fd)
                os.close(stand_in)


def _undo_locale_coercion() -> None:
    """In the C locale Python sets LC_CTYPE to UTF-8 (PEP 538), for itself and for children."""
    if os.environ.get("LC_ALL") or os.environ.get("LC_CTYPE") not in _COERCED_LOCALES:
        return
    if (original := _proc_list("environ")) is not None:
        given = [entry.partition(b"=")[2] for entry in original if entry.startswith(b"LC_CTYPE=")]
    elif _locale_was_coerced():
        given = [b"C"] if os.environ.get("LANG", "C") not in _C_LOCALES else []
    else:
        return
    if given:
        os.environ["LC_CTYPE"] = os.fsdecode(given[0])
    else:
        del os.environ["LC_CTYPE"]


def _locale_was_coerced() -> bool:
    """Without /proc, only Python itself knows."""
    if sys.version_info < (3, 15) and "PYTHONUTF8" not in os.environ:
        return bool(sys.flags.utf8_mode)  # Only the C locale turns that flag on unasked.
    from gsed_py.system.libc import load

    return bool((libc := load("utf-8")) and libc.python_coerced_locale())


def _proc_list(name: str) -> list[bytes] | None:
    try:
        with open(f"/proc/self/{name}", "rb", buffering=0) as file:
            return file.read().split(b"\0")[:-1]
    except OSError:
        return None


def set_locale() -> None:
    """Set the locale from the environment, as a C program does. Messages stay English."""
    if sys.platform == "win32":
        return
    try:
        _locale.setlocale(_locale.LC_ALL, "")
    except _locale.Error:  # One bad variable spoils them all.
        _locale.setlocale(_locale.LC_ALL, "C")
    _locale.setlocale(_locale.LC_MESSAGES, "C")


def locale_encoding() -> str:
    """The name of the locale's encoding."""
    if sys.platform == "win32":
        named = filter(None, map(os.environ.get, ("LC_ALL", "LC_CTYPE", "LANG")))
        return "ascii" if next(named, "") in _C_LOCALES else "utf-8"
    return _locale.nl_langinfo(_locale.CODESET)


def locale_names() -> tuple[str, str]:
    """The names of the locales that give the classes of characters, and their order."""
    if sys.platform == "win32":
        return "C", "C"
    # Apple's `regcomp` checks a range by collation but matches by code point, so it is not asked.
    order = "C" if sys.platform == "darwin" else _locale.setlocale(_locale.LC_COLLATE)
    return _locale.setlocale(_locale.LC_CTYPE), order


def arguments() -> list[str]:
    """The arguments after the program's name, as `text.decode_name` would give their bytes."""
    given = sys.argv[1:]
    if not given or (sys.platform != "win32" and sys.getfilesystemencoding() in ("utf-8", "ascii")):
        return given
    # Python decoded them with the C library, and its own codec cannot always undo that.
    can_look = sys.platform != "win32" and sys.orig_argv[-len(given) :] == given
    raw = (can_look and _proc_list("cmdline")) or list(map(os.fsencode, given))
    return [item.decode("utf-8", "surrogateescape") for item in raw[-len(given) :]]


def unsplit_command_line() -> str:
    """On Windows, the one string that the arguments were split from. Other systems have none."""
    if sys.platform == "win32":
        from gsed_py.system.windows import api

        return api.command_line()
    return ""


def program_name() -> str:
    """The name that the command was called by."""
    path = sys.argv[0]
    if path.endswith("__main__.py"):
        return "gsed-py"
    directory, name = os.path.split(path)
    if sys.platform == "win32":
        return name[:-4] if name.lower().endswith(".exe") else name
    # The kernel gives a script the path that was found, and not the word that was typed.
    searched = {entry.rstrip("/") for entry in os.environ.get("PATH", "").split(os.pathsep)}
    return name if directory in searched else path


def restore_default_signals() -> None:
    """Undo Python's own handling, so that Ctrl-C and a closed pipe end the process quietly."""
    if sys.platform == "win32":
        windows.on_broken_pipe = lambda number, _: die_by(number)
    else:
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)


def catch_fatal_signals(handler: Callable[[int, object], object]) -> None:
    """Send the usual signals that end a process to `handler`, but for those that are ignored."""
    if sys.platform == "win32":
        windows.on_broken_pipe = handler
    for number in _FATAL_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, handler)


def die_by(number: int) -> NoReturn:
    """End as if that signal had not been caught."""
    if sys.platform == "win32":
        is_control_c = number in (signal.SIGINT, signal.SIGBREAK)
        os._exit(windows.CONTROL_C_EXIT if is_control_c else 128 + number)
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    os._exit(128 + number)  # The first process of a container cannot be killed that way.


def uninterrupted(step: Callable[[], None]) -> None:
    """Run `step` with the signals that end a process held back. One that came arrives after."""
    if sys.platform == "win32":
        return windows.uninterrupted(step)
    ending = (signal.SIGHUP, signal.SIGINT, signal.SIGQUIT, signal.SIGTERM)
    # A handler can raise out of the call that blocks, so the old mask is fetched before it.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, ())
    try:
        signal.pthread_sigmask(signal.SIG_BLOCK, ending)
        return step()
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
