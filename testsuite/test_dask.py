"""The manual's recipe, on a real cluster of two processes."""

import pytest
from dask.distributed import Client, LocalCluster

import gsed_py
from testsuite import ROOT, manual


@pytest.fixture(scope="module")
def run_on_dask():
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
