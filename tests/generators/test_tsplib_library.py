import functools
import gzip
import http.server
import threading
from pathlib import Path

import numpy as np
import pytest

from nwfsp_bench import DataError
from nwfsp_bench.generators.catalogue import KnownMatrix, catalogue, matrix_hash
from nwfsp_bench.generators.tsplib_library import tsplib_matrix

TEXT = b"DIMENSION: 3\nEDGE_WEIGHT_SECTION\n0 1 9\n9 0 2\n3 9 0\nEOF\n"
MATRIX = [[0, 1, 9], [9, 0, 2], [3, 9, 0]]


@pytest.fixture
def site(monkeypatch):
    """A folder served on loopback in TSPLIB's place, and a matrix of our own in the catalogue."""
    monkeypatch.setitem(catalogue(), "own3", KnownMatrix("own3", True, matrix_hash(np.array(MATRIX)), 6, (0, 1, 2)))
    (folder := Path("site").resolve()).mkdir()
    monkeypatch.setattr(http.server.SimpleHTTPRequestHandler, "log_message", lambda *_: None)
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=folder)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        monkeypatch.setenv("NWFSP_TSPLIB_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield folder
        server.shutdown()


@pytest.mark.parametrize(
    ("name", "data"), [("own3.atsp.gz", gzip.compress(TEXT)), ("own3.atsp", TEXT)], ids=["gz", "plain"]
)
def test_a_download_is_cached(site, name, data):
    (site / name).write_bytes(data)
    assert tsplib_matrix("own3").tolist() == MATRIX
    (site / name).unlink()
    assert tsplib_matrix("own3").tolist() == MATRIX


def test_a_wrong_download_is_not_kept(site):
    (site / "own3.atsp").write_bytes(TEXT.replace(b"0 1", b"0 7"))
    with pytest.raises(DataError, match="sent another file"):
        tsplib_matrix("own3")
    (site / "own3.atsp").write_bytes(TEXT)
    assert tsplib_matrix("own3").tolist() == MATRIX


def test_the_users_folder_comes_first_and_is_checked_too(site, monkeypatch):
    monkeypatch.setenv("NWFSP_TSPLIB_DIR", ".")
    Path("own3.atsp.gz").write_bytes(gzip.compress(TEXT))
    assert tsplib_matrix("own3").tolist() == MATRIX
    Path("own3.atsp.gz").write_bytes(gzip.compress(TEXT.replace(b"0 1", b"0 7")))
    with pytest.raises(DataError, match=r"own3.atsp.gz: the matrix differs"):
        tsplib_matrix("own3")


def test_without_a_copy_the_error_says_which_file_to_put_where(site, cli):
    message = cli("generate", "thesis-ordered", "-o", "set", "--tsplib", "mine", code=1).stderr
    assert "br17.atsp or br17.atsp.gz in mine" in message and message.count("\n") == 1
    assert not Path("set").exists()
