"""What a run leaves to be seen, and its transcript: the text in which runs are compared.

    | a line of standard output
    ! a line of standard error
    status 2
    file NAME mode 644          (new or changed, followed by its lines)
    folder NAME mode 755
    link NAME -> TARGET
    gone NAME

Backslashes, unprintable bytes and a trailing space are escaped. A line that lacks its newline
ends in a lone backslash. Status 0, and files that did not change, are left out.
"""

import difflib
import hashlib
import os
import stat
from dataclasses import dataclass

LONGEST_SHOWN = 8000
ESCAPES = {"\\": "\\\\", "\t": "\\t", "\r": "\\r", "\n": "\\n"}


@dataclass(frozen=True)
class Outcome:
    stdout: bytes
    stderr: bytes
    status: int
    changes: tuple[str, ...] = ()

    def transcript(self):
        status = [f"status {self.status}"] if self.status else []
        lines = [*_quote("|", self.stdout), *_quote("!", self.stderr), *status, *self.changes]
        return "".join(f"{line}\n" for line in lines)


def difference(wanted, got):
    """A unified diff of two transcripts; empty when they agree."""
    sides = (text.splitlines(keepends=True) for text in (wanted, got))
    return "".join(difflib.unified_diff(*sides, "wanted", "got"))


def snapshot(folder):
    """The heading and content of everything under `folder`, by name."""
    paths = {_escape(os.fsencode(path.relative_to(folder))): path for path in folder.rglob("*")}
    return {name: _describe(name, path) for name, path in paths.items()}


def changes(before, after):
    """The transcript lines for what differs between two snapshots."""
    lines = []
    for name in sorted(before | after):
        if before.get(name) != after.get(name):
            heading, content = after.get(name, (f"gone {name}", b""))
            lines += [heading, *_quote("|", content)]
    return tuple(lines)


def _describe(name, path):
    mode = path.lstat().st_mode
    if stat.S_ISLNK(mode):
        return f"link {name} -> {_escape(os.fsencode(path.readlink()))}", b""
    kind = {stat.S_IFREG: "file", stat.S_IFDIR: "folder"}.get(stat.S_IFMT(mode), "special")
    content = path.read_bytes() if kind == "file" else b""
    return f"{kind} {name} mode {stat.S_IMODE(mode):o}", content


def _quote(mark, data):
    """One transcript line for each line of `data`. A digest stands for the tail of long data."""
    *whole, rest = data[:LONGEST_SHOWN].split(b"\n")
    lines = [f"{mark} {_escape(line)}" if line else mark for line in whole]
    if rest:
        lines.append(f"{mark} {_escape(rest)}\\")
    if len(data) > LONGEST_SHOWN:
        lines.append(f"{mark}... {len(data)} bytes, sha256 {hashlib.sha256(data).hexdigest()}")
    return lines


def _escape(data):
    text = "".join(map(_escape_character, data.decode(errors="surrogateescape")))
    return text[:-1] + "\\x20" if text.endswith(" ") else text


def _escape_character(character):
    if character in ESCAPES:
        return ESCAPES[character]
    if character.isprintable():
        return character
    return "".join(f"\\x{byte:02x}" for byte in character.encode(errors="surrogateescape"))
