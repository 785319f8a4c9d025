"""The quick finder loads only byte-code that Python itself would trust."""

import importlib.util
import os
import py_compile

import pytest

from gsed_py.cli.own_imports import _Finder


def compiled(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)
    py_compile.compile(path, invalidation_mode=py_compile.PycInvalidationMode.TIMESTAMP)
    return path


@pytest.mark.parametrize(("file", "is_package"), [("m.py", False), ("m/__init__.py", True)])
def test_fresh_byte_code_is_loaded(tmp_path, file, is_package):
    compiled(tmp_path / file, "answer = 42")
    spec = _Finder.find_spec("gsed_py.m", [str(tmp_path)])
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    assert (module.answer, hasattr(module, "__path__")) == (42, is_package)


@pytest.mark.parametrize(
    "spoil", [lambda p: p.write_text("answer = 4"), lambda p: os.utime(p, (9, 9))]
)
def test_stale_byte_code_is_left_to_python(tmp_path, spoil):
    spoil(compiled(tmp_path / "m.py", "answer = 42"))
    assert _Finder.find_spec("gsed_py.m", [str(tmp_path)]) is None


def test_other_packages_are_left_to_python(tmp_path):
    compiled(tmp_path / "m.py", "")
    assert _Finder.find_spec("other.m", [str(tmp_path)]) is None
