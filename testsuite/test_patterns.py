"""A seeded part of the patterns as people write them. `make patterns` runs any number."""

import pytest

from testsuite.patterns.compare import compare

COUNT = 600


def test_every_engine_gives_the_result_of_the_plain_path():
    differences, ran = compare(1, range(COUNT))
    assert differences == []
    assert ran["the plain path, with a match"] > COUNT * 0.6
    assert ran["blocks, with re"] > COUNT * 0.7


def test_the_generator_brings_the_jit_each_construct_that_it_may_get(monkeypatch):
    pytest.importorskip("pcre2")
    from gsed_py.blocks import with_jit

    seen, compile_ = set(), with_jit.JitDialect.compile

    def watched(dialect, source):
        seen.update(with_jit.constructs(dialect.pattern))
        return compile_(dialect, source)

    monkeypatch.setattr(with_jit.JitDialect, "compile", watched)
    assert compare(2, range(COUNT))[0] == []
    assert seen == with_jit.COVERED
