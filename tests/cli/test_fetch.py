"""`dagsim fetch` against a server on the loopback address, with tables of our own."""

import hashlib
import shutil
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

import dagsim
from dagsim.files import datasets

FILES = {
    "t.txt": b"a b\n" + b"1 1\n2 3\n3 2\n1 1\n2 3\n3 1\n" * 50,
    "g.txt": b"Graph Nodes:\na;b\n\nGraph Edges:\n1. a --> b\n",
}


@pytest.fixture
def server(monkeypatch, tmp_path):
    """Serves FILES, or does to t.txt what its `fault` says."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            body = FILES[name := self.path.rpartition("/")[2]]
            fault = server.fault if name == "t.txt" else None
            self.send_response(404 if fault == "absent" else 200)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write({"cut": body[:40], "wrong": body[::-1]}.get(fault, body))

        def log_message(self, *_):
            pass

    server = HTTPServer(("127.0.0.1", 0), Handler)
    server.asked, server.fault = [], None
    server.url = f"http://127.0.0.1:{server.server_port}"
    sources = (
        datasets.Source(f"{server.url}/{name}", hashlib.sha256(body).hexdigest())
        for name, body in FILES.items()
    )
    for name in list(datasets.DATASETS):
        monkeypatch.delitem(datasets.DATASETS, name)
    monkeypatch.setitem(datasets.DATASETS, "toy", datasets.Dataset("", "toy: CC0.", *sources, True))
    monkeypatch.setenv("DAGSIM_DATA", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield server
    server.shutdown()
    server.server_close()


def test_a_config_names_the_command_and_then_runs_without_the_network(server, cli):
    Path("c.yaml").write_text("trials: 2\nfamily: toy\nm: 100\nlearners: [empty]")
    assert "run `dagsim fetch`" in cli("run", "c.yaml", code=2).stderr and not server.asked
    assert "toy: CC0." in cli("fetch").stdout
    cli("fetch", "toy")
    assert "toy: CC0." in cli("run", "c.yaml").stderr and len(server.asked) == 2
    results = dagsim.load("results/c")
    assert "toy: CC0." in results.table() and results.trial(0).kinds == ("category", "category")


@pytest.mark.parametrize(
    ("fault", "words"),
    [("cut", "no whole answer|SHA-256"), ("wrong", "SHA-256"), ("absent", "404")],
)
def test_a_bad_download_leaves_nothing_and_says_what_to_put_where(server, cli, fault, words):
    server.fault = fault
    said = cli("fetch", code=1).stderr
    assert any(x in said for x in words.split("|")) and not list(Path("cache").iterdir())
    assert f"{server.url}/t.txt\n    as {Path('cache/t.txt').absolute()}" in said


def test_without_a_server_the_files_can_be_put_there_by_hand(server, cli):
    server.shutdown()
    server.server_close()
    assert "save these by hand" in cli("fetch", code=1).stderr
    for name, body in FILES.items():
        Path("cache", name).write_bytes(body)
    cli("fetch")


def test_a_damaged_file_is_fetched_again_and_a_mirror_serves_too(server, cli):
    cli("fetch")
    Path("cache/g.txt").write_text("a -> b")
    cli("fetch", "--mirror", f"{server.url}/mirror/")
    assert (
        server.asked[2:] == ["/mirror/g.txt"] and Path("cache/g.txt").read_bytes() == FILES["g.txt"]
    )


def test_the_sums_are_those_of_the_public_files(shared):
    rows = [line.split(",") for line in (shared / "data" / "sources.csv").read_text().split()[1:]]
    sources = [source for own in datasets.DATASETS.values() for source in own.sources]
    assert sources == [(row[5], row[3]) for row in rows]


@pytest.mark.parametrize("flags", [("stress", "--set", "learners=mine.py:learn"), ("real_data",)])
def test_no_error_points_into_the_installed_package(cli, flags, monkeypatch, tmp_path):
    from dagsim.experiments.sweep.plan import config

    copy = shutil.copytree(config.bundled_folder("configs"), tmp_path / "site-packages", True)
    shutil.rmtree(copy / "data", ignore_errors=True)
    (copy / "data").unlink(missing_ok=True)
    monkeypatch.setattr(config, "bundled_folder", lambda name: copy)
    assert "site-packages" not in cli("run", *flags, code=2).stderr
