"""A file saved on Windows gets the same edit as a clean one, whatever the script."""

import codecs
import importlib
import random
import re
from pathlib import Path

import pytest

import gsed_py
from gsed_py.diagnostics.notes import TextNotes
from gsed_py.editor import compiled
from gsed_py.editor.review import Reviewer
from gsed_py.invocation.console import Console
from gsed_py.library.script import LOCALE
from gsed_py.runtime.config import Config
from gsed_py.streams.crlf import Endings
from gsed_py.streams.layer import Layer
from gsed_py.streams.sinks import FilterSink
from gsed_py.streams.sources import FilterSource
from testsuite.fuzz.scripts import ScriptWriter
from testsuite.fuzz.texts import WIDE, Alphabet
from testsuite.listing.layers import TRIALS

ALPHABET = Alphabet("C.UTF-8", WIDE)


def scripts_and_texts(count):
    rand = random.Random(1)
    while count:
        writer = ScriptWriter(rand, ALPHABET, extended=False, lines=12)
        text = "".join(writer.statements(4) if count % 2 else [writer.skip_ahead()])
        try:
            clean = gsed_py.compile(text)
            lines = ALPHABET.text(rand, 12)
            yield text, lines, clean.apply(lines)
            count -= 1
        except gsed_py.ScriptError:  # It names a file, or has no pattern for `//`.
            continue


@pytest.mark.usefixtures("strategy")
@pytest.mark.parametrize(
    ("codec", "mark"), [("utf-8", codecs.BOM_UTF8), ("utf-16-be", codecs.BOM_UTF16_BE)]
)
def test_the_edit_is_the_same_and_the_file_stays_a_windows_file(codec, mark):
    def as_saved(text):
        return mark + text.replace("\n", "\r\n").encode(codec)

    for script, lines, wanted in scripts_and_texts(200):
        edited = gsed_py.compile(script, crlf=True, encoding="auto").apply(as_saved(lines))
        assert edited == as_saved(wanted), script


@pytest.mark.usefixtures("strategy")
@pytest.mark.parametrize("null_data", [False, True])
def test_mixed_endings_change_nothing_but_the_endings(null_data):
    rand = random.Random(2)
    for script, lines, _ in scripts_and_texts(200):
        lines = lines.replace(",", "\0")
        mixed = "".join(rand.choice(["\n", "\r\n"]) if char == "\n" else char for char in lines)
        edited = gsed_py.compile(script, crlf=True, null_data=null_data).apply(mixed)
        wanted = gsed_py.compile(script, null_data=null_data).apply(lines)
        assert edited.replace("\r\n", "\n") == wanted, script


def test_the_listing_knows_every_layer():
    package = Path(gsed_py.__file__).parent
    for path in package.rglob("*.py"):
        if "Layer" in path.read_text("utf-8"):
            parts = path.relative_to(package.parent).with_suffix("").parts
            importlib.import_module(".".join(parts).removesuffix(".__init__"))
    kinds = [Layer]
    for kind in kinds:
        kinds += kind.__subclasses__()
    ours = {kind.__name__ for kind in kinds if kind.__module__.startswith("gsed_py.")}
    missing = ours - {"Layer", "Stack"} - TRIALS.keys()
    assert not missing, f"add {missing} to TRIALS in testsuite/listing/layers.py"


@pytest.mark.parametrize("name", TRIALS)
def test_each_trial_of_the_listing_stacks_its_layer(name):
    program = gsed_py.compile("p")._compiled.parsed
    for trial in TRIALS[name]:
        stack = compiled.Compiled(program, Config(**trial.config), LOCALE).new_stack()
        stacked = [type(layer).__name__ for layer in stack.layers]
        assert name in stacked, "it is not chosen by `_layers` in gsed_py/editor/compiled.py"


def flipped(data):
    """Text that is stored like this has no newline, and has a NUL for each `#`."""
    return bytes(byte ^ ord("#") for byte in data)


class FlippedSource(FilterSource):
    def read_chunk(self):
        return flipped(self.inner.take_chunk())


class FlippedSink(FilterSink):
    def write(self, data):
        self.inner.write(flipped(data))


class FlippingLayer(Layer):
    """A newcomer's layer, which declares nothing."""

    def source(self, source, *, main):
        return FlippedSource(source)

    def sink(self, sink, *, main):
        return FlippedSink(sink)


@pytest.fixture
def new_layer(monkeypatch, tmp_path):
    monkeypatch.setattr(compiled, "_layers", lambda *_: [FlippingLayer()])
    monkeypatch.chdir(tmp_path)
    Path("f").write_bytes(flipped(b"#\nsnow\nb\nsnow\n"))


@pytest.mark.usefixtures("new_layer")
@pytest.mark.parametrize("lines", [1, 30_000])
def test_the_library_obeys_a_new_layer_at_every_size(lines):
    script = gsed_py.compile("s/snow/rain/")
    assert script.apply(flipped(b"snow\n" * lines)) == flipped(b"rain\n" * lines)
    assert not script.line_local


@pytest.mark.usefixtures("new_layer")
def test_the_walk_and_the_counts_obey_a_new_layer():
    done = gsed_py.run(["-i", "--recursive", "--stats", "s/snow/sleet/", "."])
    assert done.stderr.endswith(b"1 of 1 files changed: +2 -2\n")
    assert flipped(Path("f").read_bytes()) == b"#\nsleet\nb\nsleet\n"


@pytest.mark.usefixtures("new_layer")
@pytest.mark.parametrize(("script", "status"), [("", 0), ("$q", 0), ("1q", 3), ("s/b/c/", 3)])
def test_the_check_for_a_change_obeys_a_new_layer(script, status):
    assert gsed_py.run(["--fail-changed", script, "f"]).returncode == status


@pytest.mark.usefixtures("new_layer")
@pytest.mark.parametrize("side", ["source", "sink"])
def test_a_change_that_a_new_layer_makes_by_itself_counts(side, monkeypatch):
    monkeypatch.delattr(FlippingLayer, side)
    assert gsed_py.run(["--fail-changed", "", "f"]).returncode == 3


@pytest.mark.usefixtures("new_layer")
def test_an_edit_in_place_obeys_a_new_layer():
    assert gsed_py.compile("s/snow/fog/").edit("f", skip_unchanged=True) == [Path("f")]


@pytest.mark.usefixtures("new_layer")
def test_a_diff_for_a_person_obeys_a_new_layer():
    done = gsed_py.run(["--diff", "--color=always", "2s/snow/hail/", "f"])
    assert b"\n #\n-snow\n+hail\n b\n" in re.sub(rb"\x1b\[\d*m", b"", done.stdout)


@pytest.mark.usefixtures("new_layer")
def test_the_notes_at_a_terminal_obey_a_new_layer():
    notes = TextNotes(gsed_py.compile("s/$/;/")._compiled)
    assert "has CRLF endings" in notes.about_input(flipped(b"a\r\n"))[0]


@pytest.mark.usefixtures("new_layer")
def test_a_choice_among_the_changes_obeys_a_new_layer(monkeypatch):
    class FirstOnly(Reviewer):
        def choose(self, name, file, progress):
            return file.single_changes()[:1]

    monkeypatch.setattr(Console, "reviewer", lambda *_: FirstOnly())
    gsed_py.run(["-i", "--interactive", "s/snow/mist/", "f"], check=True)
    assert flipped(Path("f").read_bytes()) == b"#\nmist\nb\nsnow\n"


@pytest.mark.usefixtures("strategy")
@pytest.mark.parametrize(
    ("script", "text", "wanted"),
    [
        ("x;p;x", "a\r\nb\n", "\r\na\r\n\nb\n"),  # The empty hold space is no line of input,
        ("g;h", "a\r\nb\n", "\r\n\n"),
        ("1h;1!H;$!d;x", "\r\nb\n", "\r\nb\n"),  # but an empty line that it holds is one.
        (r"N;N;y/\n/,/;y/,/\n/", "a\nb\r\nc\n", "a\nb\r\nc\n"),
        (r"N;N;s/\n/,/g;s/b/x/;s/,/\n/g", "a\nb\r\nc\n", "a\nx\r\nc\n"),
        (r"N;N;s/^a\n//;s/$/\nd/", "a\nb\r\nc\n", "b\r\nc\nd\n"),  # As many lines, but others.
        (":a;$!{N;ba};P;D", "a\r\n" * 3000 + "b\n" * 3000, "a\r\n" * 3000 + "b\n" * 3000),
        (r":a;$!{N;ba};:b;s/^a\n//;tb", "a\n" * 9 + "b" * 5000 + "\r\nc\n", "b" * 5000 + "\r\nc\n"),
    ],
    ids=lambda value: value[:20],
)
def test_each_line_keeps_its_own_ending(script, text, wanted):
    assert gsed_py.compile(script, crlf=True).apply(text) == wanted


def test_endings_that_are_all_alike_are_not_followed(monkeypatch):
    followed, follow = [], Endings.follow
    monkeypatch.setattr(Endings, "follow", lambda *call: followed.append(follow(*call)))
    gsed_py.compile("$!N;H;s/a/b/;G;P;s/.*//;h", crlf=True).apply("a\r\n" * 1000)
    assert 0 < len(followed) < 5
