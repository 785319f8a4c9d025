"""Run a script: in this process, by GNU sed, or by the command."""

import functools
import shlex
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

from gsed_py import stage_log
from gsed_py.editor.compiled import Compiled
from gsed_py.editor.run import Run
from gsed_py.library.calls import LOCALE
from gsed_py.mode import GNU
from gsed_py.runtime.config import Config
from gsed_py.script.parser import Parser
from gsed_py.script.program import Piece
from gsed_py.streams.sinks import MemorySink
from gsed_py.streams.sources import ChunkSource, pieces_of
from gsed_py.streams.standard import StandardStreams


@contextmanager
def paths_taken():
    """The set of all that the stage log says of paths meanwhile."""
    entries = set()

    def read(entry):
        if entry.startswith("[path] "):
            entries.add(entry.removeprefix("[path] ").rstrip())

    with mock.patch.multiple(stage_log, _readers=[read], _said=set()):
        yield entries


def run(script, texts, strategy):
    """The output and the status for each text."""
    # The generated function is the same for all block sizes, and making it takes most of the time.
    compiled = _compile(script, strategy.fast)
    compiled = compiled.with_config(block_size=strategy.block_size, eager=strategy.eager)
    compiled.stride = min(compiled.stride, strategy.block_size)
    results = []
    for text in texts:
        source, sink = ChunkSource(pieces_of(text, strategy.block_size), b"\n"), MemorySink()
        with Run(compiled, StandardStreams(sink)) as running:
            running.process([source], running.stdout)
        results.append((sink.take(), running.status))
    return results


@functools.lru_cache(maxsize=1)
def _compile(script, fast):
    return Compiled(_parse(script.text), Config(script.quiet, fast=fast), LOCALE)


@functools.lru_cache(maxsize=4)
def _parse(text):
    parser = Parser(LOCALE, sandbox=True)
    parser.add(Piece(text))
    return parser.finish(GNU)


def run_gnu(gnu, scripts, text):
    """The output and the status of each script. One shell starts them all, which is quicker."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "text").write_bytes(text)
        calls = [
            shlex.join([str(gnu), *["-n"] * script.quiet, script.text, "text"])
            + "; printf '\\0%s\\0' $?\n"
            for script in scripts
        ]
        shell = subprocess.run(
            "/bin/sh",
            input="".join(calls).encode(),
            cwd=folder,
            env={"LC_ALL": "C"},
            stdout=subprocess.PIPE,
            check=True,
        )
    fields = shell.stdout.split(b"\0")[:-1]
    return list(zip(fields[::2], map(int, fields[1::2]), strict=True))


def run_command(sed, arguments, texts, variables):
    """Run a sed as a process over files, and return all that it printed and left."""
    with tempfile.TemporaryDirectory() as folder:
        names = [f"f{number}" for number in range(len(texts))]
        for name, text in zip(names, texts, strict=True):
            Path(folder, name).write_bytes(text)
        variables = {"LC_ALL": "C.UTF-8", **variables}
        done = subprocess.run(
            [sed, *arguments, *names], cwd=folder, env=variables, capture_output=True, timeout=120
        )
        files = {path.name: path.read_bytes() for path in Path(folder).iterdir()}
    return (done.stdout, done.returncode, files), done.stderr
