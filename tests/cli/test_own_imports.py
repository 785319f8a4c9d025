"""The quick import loads only byte-code that Python itself would trust."""

import os
import py_compile
import sys
import types
from unittest import mock

import pytest

from gsed_py.cli import own_imports


def compiled(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)
    py_compile.compile(path, invalidation_mode=py_compile.PycInvalidationMode.TIMESTAMP)
    return path


@pytest.fixture
def package(tmp_path):
    """A package `gsed_py.p` in a scratch folder."""
    module = types.ModuleType("gsed_py.p")
    module.__path__ = [str(tmp_path)]
    with mock.patch.dict(sys.modules, {"gsed_py.p": module}):
        yield module


@pytest.mark.parametrize(("file", "is_package"), [("m.py", False), ("m/__init__.py", True)])
def test_fresh_byte_code_is_loaded(package, tmp_path, file, is_package):
    compiled(tmp_path / file, "answer = 42")
    module = own_imports._import("gsed_py.p", fromlist=["m"]).m
    assert (module.answer, hasattr(module, "__path__"), module.__spec__) == (42, is_package, None)
    assert sys.modules["gsed_py.p.m"] is module


@pytest.mark.parametrize(
    ("spoil", "answer"),
    [(lambda p: p.write_text("answer = 4"), 4), (lambda p: os.utime(p, (9, 9)), 42)],
)
def test_stale_byte_code_is_left_to_python(package, tmp_path, spoil, answer):
    spoil(compiled(tmp_path / "m.py", "answer = 42"))
    module = own_imports._import("gsed_py.p.m", fromlist=["answer"])
    assert (module.answer, module.__spec__.name) == (answer, "gsed_py.p.m")


def test_a_module_that_fails_is_forgotten(package, tmp_path):
    compiled(tmp_path / "m.py", "raise MemoryError")
    with pytest.raises(MemoryError):
        own_imports._import("gsed_py.p.m", fromlist=["answer"])
    assert "gsed_py.p.m" not in sys.modules


def test_a_name_that_a_module_lacks_is_left_to_python(package, tmp_path):
    compiled(tmp_path / "m.py", "answer = 42")
    assert not hasattr(own_imports._import("gsed_py.p.m", fromlist=["question"]), "question")


def test_another_package_whose_name_starts_alike_is_left_to_python():
    with pytest.raises(ModuleNotFoundError):
        own_imports._import("gsed_pyx", fromlist=["answer"])
