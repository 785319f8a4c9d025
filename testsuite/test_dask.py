"""The manual's recipe, on a real cluster of two processes."""

import pytest

import gsed_py
from gsed_py.errors import OutOfMemoryError
from testsuite import ROOT, manual

pytest.importorskip("_ssl", reason="Dask needs a Python with ssl")


@pytest.fixture(scope="module")
def run_on_dask():
    from dask.distributed import Client, LocalCluster

    (recipe,) = manual.blocks(ROOT / "docs/library.md", "python")
    exec(recipe, namespace := {})
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster, Client(cluster):
        yield namespace["run_on_dask"]


@pytest.mark.parametrize(("text", "is_cut"), [(r"/7/d;s/é\(.\)/\1e/", True), ("1d;$!N;=", False)])
def test_the_cluster_gives_the_result_of_one_process(run_on_dask, text, is_cut, tmp_path):
    script = gsed_py.compile(text)
    contents = ["".join(f"é{n}\n" for n in range(5000)).encode() + b"\xff end", b"", b"a\nb\n"]
    paths = [tmp_path / name for name in ("x[1].log", "x1.log", "*.log")]
    for path, content in zip(paths, contents, strict=True):
        path.write_bytes(content)
    results = run_on_dask(script, list(map(str, paths)), tmp_path / "new/out", blocksize="4 kB")
    assert (len(results[0]) > 1) is is_cut
    outputs = [b"".join(part.read_bytes() for part in parts) for parts in results]
    assert outputs == list(map(script.apply, contents))


@pytest.mark.parametrize(
    ("keywords", "content"),
    [
        ({"crlf": True}, b"a\r\nb\r\nc"),
        ({"encoding": "utf-8"}, b"\xef\xbb\xbfa\n\xef\xbb\xbfb\nc\n"),
        ({"null_data": True}, b"a\nb\0\0c\n\0"),
    ],
)
def test_a_cut_at_any_byte_changes_nothing(run_on_dask, keywords, content, tmp_path):
    script = gsed_py.compile("s/^/>/p", **keywords)
    (path := tmp_path / "f").write_bytes(content)
    separator = b"\0" if "null_data" in keywords else b"\n"
    (parts,) = run_on_dask(script, [path], tmp_path, blocksize=1, separator=separator)
    outputs = list(filter(None, (part.read_bytes() for part in parts)))
    assert (b"".join(outputs), len(outputs) > 1) == (script.apply(content), True)


def test_a_lack_of_memory_comes_back_from_a_worker(run_on_dask, tmp_path):
    class Greedy:
        line_local = True

        def apply(self, _):
            raise OutOfMemoryError

    (path := tmp_path / "f").write_bytes(b"a\n")
    with pytest.raises(OutOfMemoryError, match="memory exhausted"):
        run_on_dask(Greedy(), [path], tmp_path)
