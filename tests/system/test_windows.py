"""What only a Windows program can see. testsuite/cases/windows.txt has the rest."""

import ctypes
import os
import signal
import stat
import subprocess
import sys
import sysconfig
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

import gsed_py
from gsed_py.system import files, process

if sys.platform != "win32":
    pytest.skip("needs Windows", allow_module_level=True)

from gsed_py.system.windows import replacing

SED = str(Path(sysconfig.get_path("scripts"), "gsed-py.exe"))
OPTIONS = pytest.mark.parametrize(
    "options",
    [{}, {"backup": ".b"}, {"backup": ".b", "all_or_nothing": True, "sync": True}],
    ids=str,
)


@pytest.fixture(autouse=True)
def _scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("f").write_bytes(b"a\r\n")


def edit(path="f", **options):
    gsed_py.compile("s/a/b/").edit(path, **options)


def contents(folder="."):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


def cmd(line):
    done = subprocess.run(line, shell=True, input=b"", capture_output=True)
    return done.returncode, done.stdout, done.stderr


def test_the_installed_program_runs_from_cmd():
    Path("é [1].c").write_bytes(b"x\r\nx\n")
    assert cmd(f'{SED} -i.bak "s/x$/日/" *.c') == (0, b"", b"")
    assert contents() == {
        "f": b"a\r\n",
        "é [1].c": "日\r\n日\n".encode(),
        "é [1].c.bak": b"x\r\nx\n",
    }


def test_redirected_files_keep_their_bytes():
    Path("in").write_bytes(b"a\x1a\r\nb\n\xff")
    assert cmd(f"{SED} s/b/c/ <in >out") == (0, b"", b"")
    assert Path("out").read_bytes() == b"a\x1a\r\nc\n\xff"


def test_messages_have_the_name_without_exe():
    assert cmd(f"{SED} p none") == (
        2,
        b"",
        b"gsed-py: can't read none: No such file or directory\n",
    )


def test_the_library_shows_the_script_each_cr():
    assert gsed_py.compile("s/$/!/").apply("a\r\n") == "a\r!\n"


@pytest.mark.parametrize(
    ("pattern", "found"),
    [
        ("*.c", "A.C [x].c b.c"),
        ("?.c", "A.C b.c"),
        ("[x]*", "[x].c"),
        (".*", ".hidden.c"),
        ("*/*.c", "d/e.c"),
        ("*\\e.c", "d\\e.c"),
        ("*.none", "*.none"),
        ("none/*", "none/*"),
    ],
)
def test_wildcards(pattern, found):
    Path("d").mkdir()
    for name in ("b.c", "A.C", "[x].c", ".hidden.c", "b.cpp", "d/e.c"):
        Path(name).touch()
    assert files.expand_wildcards(pattern.encode()) == found.encode().split()


@OPTIONS
def test_attributes_are_kept(options):
    wanted = stat.FILE_ATTRIBUTE_READONLY | stat.FILE_ATTRIBUTE_HIDDEN
    assert ctypes.windll.kernel32.SetFileAttributesW("f", wanted)
    edit(**options)
    assert contents() == {"f": b"b\r\n"} | ({"f.b": b"a\r\n"} if options else {})
    assert {os.stat(name).st_file_attributes & wanted for name in contents()} == {wanted}


def acl_of(name):
    advapi32, buffer, text = ctypes.windll.advapi32, ctypes.c_buffer(4096), ctypes.c_wchar_p()
    assert advapi32.GetFileSecurityW(name, 4, buffer, 4096, ctypes.byref(ctypes.c_ulong()))
    convert = advapi32.ConvertSecurityDescriptorToStringSecurityDescriptorW
    assert convert(buffer, 1, 4, ctypes.byref(text), None)
    return text.value


@OPTIONS
def test_the_acl_is_kept(options):
    advapi32, descriptor, inherited = ctypes.windll.advapi32, ctypes.c_void_p(), acl_of("f")
    convert = advapi32.ConvertStringSecurityDescriptorToSecurityDescriptorW
    assert convert("D:P(A;;FA;;;WD)", 1, ctypes.byref(descriptor), None)
    assert advapi32.SetFileSecurityW("f", 4, descriptor)
    before = acl_of("f")
    edit(**options)
    assert before != inherited
    assert {acl_of(name) for name in contents()} == {before}


def test_a_backup_keeps_the_time():
    os.utime("f", (1e9, 1e9))
    edit(backup=".b")
    assert os.stat("f.b").st_mtime == 1e9 < os.stat("f").st_mtime


@OPTIONS
def test_a_file_that_is_held_for_a_moment_is_waited_for(options):
    with open("f") as held:
        timer = threading.Timer(0.2, held.close)
        timer.start()
        edit(**options)
        timer.join()
    assert Path("f").read_bytes() == b"b\r\n"


@OPTIONS
def test_a_file_that_stays_held_is_left_as_it_was(options, monkeypatch):
    monkeypatch.setattr(replacing, "_PAUSES", (0, 0))
    os.chmod("f", stat.S_IREAD)
    with (
        open("f"),
        pytest.raises(gsed_py.FileError, match=r"^cannot rename .*: Permission denied$"),
    ):
        edit(**options)
    assert (contents(), os.access("f", os.W_OK)) == ({"f": b"a\r\n"}, False)


def test_a_read_only_target_is_made_writable_for_the_rename(monkeypatch):
    """Wine lets a rename replace such a file, so this imitates the refusal of Windows."""
    replace = os.replace

    def strict_replace(source, target):
        if not os.access(target, os.W_OK):
            raise PermissionError
        replace(source, target)

    monkeypatch.setattr(os, "replace", strict_replace)
    os.chmod("f", stat.S_IREAD)
    edit()
    assert (contents(), os.access("f", os.W_OK)) == ({"f": b"b\r\n"}, False)


@OPTIONS
def test_a_long_path(options):
    folder = "/".join(["d" * 100] * 3)
    spelled = os.fsdecode(files.native_path(folder.encode()))
    assert spelled.startswith("\\\\?\\")
    os.makedirs(spelled)
    os.rename("f", spelled + "\\f")
    edit(folder + "/f", **options)
    assert contents(spelled) == {"f": b"b\r\n"} | ({"f.b": b"a\r\n"} if options else {})


def test_a_file_on_another_drive(tmp_path, monkeypatch):
    checkout = Path(__file__).parent
    if checkout.drive == tmp_path.drive:
        pytest.skip("needs the checkout and the temporary folder on two drives")
    monkeypatch.chdir(checkout)
    edit(tmp_path / "f", backup=".b")
    assert contents(tmp_path) == {"f": b"b\r\n", "f.b": b"a\r\n"}


def test_ctrl_c_waits_for_a_step_to_end():
    done = []

    def step():
        signal.raise_signal(signal.SIGINT)
        time.sleep(0.05)
        done.append(True)

    with pytest.raises(KeyboardInterrupt):
        process.uninterrupted(step)
    assert done


@OPTIONS
def test_the_library_installs_no_signal_handler(options, monkeypatch):
    handlers, replace = set(), os.replace

    def watched_replace(*paths):
        handlers.add(signal.getsignal(signal.SIGINT))
        replace(*paths)

    monkeypatch.setattr(os, "replace", watched_replace)
    edit(**options)
    assert handlers == {signal.getsignal(signal.SIGINT)}


def test_an_edit_can_do_without_a_thread(monkeypatch):
    def refuse(*_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr("_thread.start_new_thread", refuse)
    edit()
    assert contents() == {"f": b"b\r\n"}


def test_ctrl_c_is_quiet_and_leaves_nothing():
    program = """if True:
        import signal, sys
        from gsed_py import atomic, cli
        atomic.Transaction.seal = lambda *_: signal.raise_signal(signal.SIGINT)
        cli.main()
    """
    command = [sys.executable, "-c", program, "-i.b", "s/a/b/", "f"]
    done = subprocess.run(command, input=b"", capture_output=True)
    assert (done.returncode, done.stderr, contents()) == (0xC000013A, b"", {"f": b"a\r\n"})


@pytest.mark.parametrize(("tag", "is_link"), [(0, False), (0xA0000003, True), (0x9000701A, False)])
def test_a_junction_is_a_link_and_a_folder_of_onedrive_is_not(tag, is_link):
    """By imitation, since Wine has neither."""
    entry = SimpleNamespace(stat=lambda follow_symlinks: SimpleNamespace(st_reparse_tag=tag))
    assert files.is_junction(entry) == is_link


@pytest.mark.parametrize(
    ("folder", "counts"), [("h", True), ("missing", False), ("system32", False)]
)
def test_without_home_gits_files_are_on_the_home_drive(monkeypatch, folder, counts):
    os.mkdir("h"), os.mkdir("system32")
    drive, path = os.path.splitdrive(os.path.abspath(folder))
    monkeypatch.delenv("HOME", raising=False)
    monkeypatch.setenv("HOMEDRIVE", drive), monkeypatch.setenv("HOMEPATH", path)
    assert files.home_directory() == (os.fsencode(drive + path) if counts else b"")


@pytest.mark.parametrize("suffix", ["", ".bak"])
@pytest.mark.parametrize("name", ["nul", "con", "aux.c", "dot."])
def test_a_walk_edits_a_file_whose_name_windows_misreads(name, suffix):
    os.mkdir("t")
    paths = [Path("\\\\?\\" + os.path.abspath("t") + "\\" + file) for file in (name, "z")]
    for path in paths:
        path.write_bytes(b"a\n")
    try:
        result = gsed_py.run(["--recursive", f"-i{suffix}", "s/a/b/", "t"])
        assert (result.stderr, [path.read_bytes() for path in paths]) == (b"", [b"b\n"] * 2)
        assert len(os.listdir("t")) == (4 if suffix else 2)
    finally:
        for file in os.listdir("t"):
            os.unlink(f"{paths[0].parent}\\{file}")


@pytest.mark.parametrize("name", ["nul", "./nul"])
def test_nul_is_still_the_device_where_there_is_no_such_file(name):
    assert gsed_py.run([f"w {name}", "f"], sandbox=False).returncode == 0
    assert os.listdir() == ["f"]
