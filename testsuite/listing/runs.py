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
from gsed_py.library.script import LOCALE
from gsed_py.mode import GNU
from gsed_py.runtime.config import Config
from gsed_py.script.parser import Parser
from gsed_py.script.program import Piece
from gsed_py.streams import StandardStreams
from gsed_py.streams.sinks import MemorySink
from gsed_py.streams.sources import ChunkSource, pieces_of


@contextmanager
def paths_taken():
    """The set of all that the stage log says of paths meanwhile."""
    entries = set()

    def read(entry):
        if entry.startswith("[path] "):
            entries.add(entry.removeprefix("[path] ").rstrip())

    with mock.patch.multiple(stage_log, _readers=[read], _said=set()):
        yield entries


def run(script, texts, config):
    """The output and the status for each text."""
    results = []
    for text in texts:
        sink = MemorySink()
        with Run(_compiled_for(script, config), StandardStreams(sink)) as running:
            running.process([_source(text, config)], running.stdout)
        results.append((sink.take(), running.status))
    return results


def edit(script, texts, config):
    """What one run under -i leaves in files with these texts, and its status."""
    results, sink = list(texts), MemorySink()
    with Run(_compiled_for(script, config), StandardStreams(sink)) as running:
        for number, text in enumerate(texts):
            if not running.has_quit:
                running.rewrite(_source(text, config), sink)
                results[number] = sink.take()
    return results, running.status


def _source(text, config):
    return ChunkSource(pieces_of(text, config.block_size), b"\n")


def _compiled_for(script, config):
    """The generated function is the same for all block sizes, and making it takes most time."""
    compiled = _compile(script, config.but(block_size=Config.block_size, eager=False))
    return compiled.with_config(block_size=config.block_size, eager=config.eager)


@functools.lru_cache(maxsize=2)
def _compile(script, config):
    return Compiled(_parse(script.text), config.but(quiet=script.quiet), LOCALE)


@functools.lru_cache(maxsize=4)
def _parse(text):
    parser = Parser(LOCALE, sandbox=True)
    parser.add(Piece(text))
    return parser.finish(GNU)


def run_gnu(gnu, scripts, text):
    """The output and the status of each script."""
    outputs, statuses = _in_one_shell(gnu, scripts, [text], "{sed} 0; printf '\\0%s\\0' $?")
    return list(zip(outputs, map(int, statuses), strict=True))


def edit_by_gnu(gnu, scripts, texts):
    """What each script leaves under -i in two files with these texts, and its status."""
    line = "cp 0 1 in; {sed} -i in/0 in/1; printf '%s\\0' $?; cat in/0 nul in/1 nul"
    statuses, *files = _in_one_shell(gnu, scripts, texts, line, fields=3)
    return [(both, int(status)) for status, *both in zip(statuses, *files, strict=True)]


def _in_one_shell(gnu, scripts, texts, line, fields=2):
    """Run a line for each script, and return the columns of what they print, each up to a NUL."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").mkdir()
        for name, text in [*enumerate(texts), ("nul", b"\0")]:
            Path(folder, str(name)).write_bytes(text)
        seds = [shlex.join([str(gnu), *["-n"] * script.quiet, script.text]) for script in scripts]
        shell = subprocess.run(
            "/bin/sh",
            input="\n".join([line.format(sed=sed) for sed in seds]).encode(),
            cwd=folder,
            env={"LC_ALL": "C"},
            stdout=subprocess.PIPE,
            check=True,
        )
    printed = shell.stdout.split(b"\0")[:-1]
    return [printed[column::fields] for column in range(fields)]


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
