"""`gsed_py.run` stands in for a subprocess."""

import locale
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

import gsed_py


def outcome(*arguments, **keywords):
    done = gsed_py.run(list(arguments), **keywords)
    return done.stdout, done.stderr, done.returncode


def test_the_result_has_the_type_of_the_input():
    assert outcome("s/a/é/;q3", input="a\r\n") == ("é\r\n", "", 3)
    assert outcome(b"s/a/\xff/", input=b"a") == (b"\xff", b"", 0)
    assert outcome("p") == (b"", b"", 0)


def test_check_raises_as_subprocess_does():
    with pytest.raises(subprocess.CalledProcessError) as caught:
        gsed_py.run(["p;q5"], input="a\n", check=True)
    assert (caught.value.returncode, caught.value.stdout) == (5, "a\na\n")


def test_it_is_sandboxed_unless_told_otherwise(tmp_path):
    command = f"w {tmp_path / 'f'}"
    assert "sandbox" in outcome(command, input="a\n")[1]
    assert not (tmp_path / "f").exists()
    assert outcome(command, input="a\n", sandbox=False)[2] == 0
    assert outcome("-n", "p", tmp_path / "f")[0] == b"a\n"


@pytest.mark.parametrize("arguments", [["--step"], ["-i", "--interactive"]])
def test_what_needs_a_terminal_is_refused(arguments, tmp_path):
    (tmp_path / "f").write_bytes(b"a\n")
    _, messages, status = outcome(*arguments, "d", tmp_path / "f", input="y\n")
    assert (messages, status) == (f"sed: {arguments[-1]} needs a terminal\n", 1)
    assert (tmp_path / "f").read_bytes() == b"a\n"


@pytest.mark.parametrize(
    ("arguments", "output", "messages"),
    [
        (["p", "/dev/stdin"], "d\nd\n", ""),
        (["-f", "-"], "", ""),
        (["-f", "/dev/stdin"], "", ""),
        (["-n", "w /dev/stderr"], "", "d\n"),
        (["--posix", "-n", "w /dev/stdout"], "d\n", ""),
        (["r /dev/stdin", "f"], "a\nd\n", ""),
        (["R /dev/stdin", "f"], "a\nd\n", ""),
        (["e sort >&2", "f"], "a\n", "d"),
        (
            ["-n", "--debug", ""],
            "SED PROGRAM:\nINPUT:   'STDIN' line 1\nPATTERN: d\nEND-OF-CYCLE:\n",
            "",
        ),
    ],
)
@pytest.mark.posix
def test_it_touches_nothing_of_the_process(
    arguments, output, messages, capfd, tmp_path, monkeypatch
):
    def state():
        return locale.setlocale(locale.LC_ALL), signal.getsignal(signal.SIGTERM)

    monkeypatch.chdir(tmp_path)
    (tmp_path / "f").write_bytes(b"a\n")
    before = state()
    got, said, status = outcome(*arguments, input="d\n", sandbox=False)
    assert (got, said.strip(), status) == (output, messages.strip(), 0)
    assert (capfd.readouterr(), state()) == (("", ""), before)


def test_threads_do_not_mix_their_runs(tmp_path):
    def edit(number):
        (path := tmp_path / str(number)).write_bytes(b"a\n")
        said = outcome("-i", "--skip-unchanged", f"s/a/{number}/", path, f"none{number}")[1]
        return path.read_bytes(), f"none{number}:".encode() in said

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(edit, range(40))) == [(b"%d\n" % n, True) for n in range(40)]


@pytest.mark.parametrize(
    ("arguments", "error"), [("-n p", TypeError), ([1], TypeError), (["p", "\0"], ValueError)]
)
def test_arguments_that_no_process_could_get_are_refused(arguments, error):
    with pytest.raises(error):
        gsed_py.run(arguments)


@pytest.mark.parametrize(
    ("keywords", "output"),
    [
        ({"text": True, "input": "a\r\n"}, "b\n"),
        ({"input": "a\r\n"}, "b\r\n"),
        ({"text": False, "input": b"a\r\n"}, b"b\r\n"),
        ({"text": True}, ""),
    ],
)
def test_text_gives_strings_with_universal_newlines(keywords, output):
    assert gsed_py.run(["s/a/b/"], capture_output=True, **keywords).stdout == output


@pytest.mark.parametrize(("text", "given"), [(True, b"a"), (False, "a")])
def test_text_must_agree_with_the_input(text, given):
    with pytest.raises(TypeError):
        gsed_py.run(["p"], text=text, input=given)


def test_output_that_is_not_captured_goes_to_the_streams_of_the_program(capsys):
    done = gsed_py.run(["p", "-", "none"], input="a\n", capture_output=False)
    assert (done.returncode, done.stdout, done.stderr) == (2, None, None)
    assert capsys.readouterr() == ("a\na\n", "sed: can't read none: No such file or directory\n")
