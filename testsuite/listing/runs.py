"""Run a script in this process, and see which paths it took."""

from contextlib import contextmanager
from unittest import mock

from gsed_py import stage_log


@contextmanager
def paths_taken():
    """The set of all that the stage log says of paths meanwhile."""
    entries = set()

    def read(entry):
        if entry.startswith("[path] "):
            entries.add(entry.removeprefix("[path] ").rstrip())

    with mock.patch.multiple(stage_log, _readers=[read], _said=set()):
        yield entries
