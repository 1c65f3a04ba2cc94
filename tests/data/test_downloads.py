"""Every request here goes to a mock on the loopback interface."""

import contextlib
import json
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest
from pandas.testing import assert_frame_equal

from dsge_ss.data import fetch_eurostat, fetch_fred
from dsge_ss.errors import ArgumentError, DataError, DSGEWarning

ANSWERS = {
    "GDP": "observation_date,GDP\n2020-01-01,1.5\n2020-04-01,\n2020-07-01,2.5\n",
    "PCE": "observation_date,PCE\n2020-07-01,7\n2020-10-01,8\n",
    "CPI": "observation_date,CPI\n2020-01-01,1\n2020-02-01,2\n",
    "PAGE": "<!DOCTYPE html><html>Down for maintenance</html>",
    "namq": json.dumps(
        {
            "id": ["geo", "time"],
            "size": [2, 2],
            "dimension": {
                "geo": {"category": {"index": {"CZ": 0, "DE": 1}}},
                "time": {"category": {"index": {"2020-Q1": 0, "2020-Q2": 1}}},
            },
            "value": {"0": 1, "1": 2, "2": 3, "3": 4},
        }
    ),
}


class Mock(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        url = urlsplit(self.path)
        code = parse_qs(url.query).get("id", [url.path.rpartition("/")[2]])[0]
        if code == "SILENT":
            self.server.finished.wait()
        elif self.server.broken or code not in (*ANSWERS, "CUT", "DRIP"):
            self.send_error(503 if self.server.broken else 404)
        else:
            body = ANSWERS.get(code, ANSWERS["GDP"]).encode()
            self.send_response(200)
            self.send_header("Content-Length", len(body) + 100_000 * (code not in ANSWERS))
            self.end_headers()
            with contextlib.suppress(OSError):
                self.wfile.write(body)
                while code == "DRIP" and not self.server.finished.wait(0.01):
                    self.wfile.write(b" ")

    def log_message(self, *args):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path):
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    with ThreadingHTTPServer(("127.0.0.1", 0), Mock) as mock:
        mock.requests, mock.broken, mock.finished = [], False, threading.Event()
        mock.url = f"http://127.0.0.1:{mock.server_port}"
        threading.Thread(target=mock.serve_forever, args=[0.01], daemon=True).start()
        yield mock
        mock.finished.set()
        mock.shutdown()


def test_eurostat(server):
    frame = fetch_eurostat("namq", {"geo": ["CZ", "DE"]}, base_url=server.url)
    assert frame.to_dict("list") == {"CZ": [1, 2], "DE": [3, 4]}
    assert list(map(str, frame.index)) == ["2020Q1", "2020Q2"]
    assert server.requests == ["/statistics/1.0/data/namq?format=JSON&lang=EN&geo=CZ&geo=DE"]
    with pytest.raises(DataError, match="nothing for geo = XX"):
        fetch_eurostat("namq", {"geo": ["CZ", "XX"]}, base_url=server.url)


def test_fred(server):
    frame = fetch_fred(["GDP", "PCE"], base_url=server.url).fillna(0)
    assert frame.to_dict("list") == {"GDP": [1.5, 0, 2.5, 0], "PCE": [0, 0, 7, 8]}
    assert server.requests[0] == "/graph/fredgraph.csv?id=GDP"
    with pytest.raises(DataError, match="GDP is quarterly, CPI is monthly"):
        fetch_fred(["GDP", "CPI"], base_url=server.url)


def test_the_cache_outlives_a_failed_refresh(server):
    first = fetch_fred("GDP", base_url=server.url)
    server.broken = True
    with pytest.raises(DataError, match="HTTP 503.*still there for refresh=False"):
        fetch_fred("GDP", base_url=server.url, refresh=True)
    again = fetch_fred("GDP", base_url=server.url)
    assert_frame_equal(again, first)
    assert again.attrs["retrieved"] == first.attrs["retrieved"]
    assert len(server.requests) == 2


@pytest.mark.parametrize("change", [('"version": 1', '"version": 2'), ("}", "")])
def test_an_entry_that_is_damaged_or_of_another_version_is_replaced(server, tmp_path, change):
    fetch_fred("GDP", base_url=server.url)
    [entry] = (tmp_path / "dsge_ss").iterdir()
    entry.write_text(entry.read_text().replace(*change))
    fetch_fred("GDP", base_url=server.url)
    assert len(server.requests) == 2
    assert json.loads(entry.read_text())["version"] == 1


def test_no_cache_and_an_unwritable_one(server, tmp_path):
    fetch_fred("GDP", base_url=server.url, cache=False)
    assert not list(tmp_path.iterdir())
    (tmp_path / "file").touch()
    with pytest.warns(DSGEWarning, match="could not be kept"):
        assert len(fetch_fred("GDP", base_url=server.url, cache=tmp_path / "file")) == 3


@pytest.mark.parametrize(
    ("code", "timeout", "message"),
    [
        ("NONE", 30, "HTTP 404.*Check the codes"),
        ("PAGE", 30, "web page"),
        ("CUT", 30, "broke off"),
        ("SILENT", 0.1, "did not answer within 0.1 seconds"),
        ("DRIP", 0.1, "did not answer within 0.1 seconds"),
    ],
)
def test_failures_are_explained_and_not_kept(server, tmp_path, code, timeout, message):
    with pytest.raises(DataError, match=message):
        fetch_fred(code, base_url=server.url, timeout=timeout)
    assert not list(tmp_path.iterdir())


def test_offline(server):
    with socket.socket() as deaf:  # holds a port of ours, and does not listen
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(DataError, match="FRED cannot be reached.*offline.*read_data"):
            fetch_fred("GDP", base_url=f"http://127.0.0.1:{deaf.getsockname()[1]}")


def test_a_code_cannot_change_the_address(server):
    with pytest.raises(ArgumentError, match="not a code"):
        fetch_fred("GDP&id=PCE", base_url=server.url)
    with pytest.raises(ArgumentError, match="not a code"):
        fetch_eurostat("../namq", {}, base_url=server.url)
    assert not server.requests
