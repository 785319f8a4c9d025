"""What a test may need from the machine: a kind of user, a feature, a locale or a program."""

import os
import shutil
import tempfile

from testsuite import locales


def _has_extended_attributes():
    with tempfile.NamedTemporaryFile() as file:
        try:
            os.setxattr(file.name, "user.probe", b"")
        except (AttributeError, OSError):
            return False
    return True


CONDITIONS = {
    "root": (lambda: os.geteuid() == 0, "needs root"),
    "xattr": (_has_extended_attributes, "needs extended attributes in the temporary folder"),
}


def lack(need):
    """Why `need` is not met here, or None if it is."""
    if need in CONDITIONS:
        holds, reason = CONDITIONS[need]
        return None if holds() else reason
    if need in locales.NAMES:
        return None if locales.build(need) else f"localedef cannot build {need} (Debian: locales)"
    return None if shutil.which(need, path="/usr/bin:/bin") else f"needs the program {need}"


def is_installable(need):
    return need not in CONDITIONS
