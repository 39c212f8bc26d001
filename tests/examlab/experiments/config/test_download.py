"""The download, against a server of our own on loopback."""

import hashlib
import http.server
import io
import threading
import zipfile

import pytest

from examlab.experiments.config import download
from examtt import InputError


@pytest.fixture
def server(monkeypatch, tmp_path):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("a.stu", "1 2\n")
        archive.writestr("a.crs", "1 1\n2 1\n")

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            served.requests += 1
            served.awake.wait(30)
            self.send_response(served.status)
            self.end_headers()
            self.wfile.write(served.content)

    served = http.server.HTTPServer(("127.0.0.1", 0), Handler)
    served.content, served.status, served.requests = content.getvalue(), 200, 0
    served.awake = threading.Event()
    served.awake.set()
    monkeypatch.setattr(download, "URL", f"http://127.0.0.1:{served.server_port}/all_file.zip")
    monkeypatch.setattr(download, "SHA256", hashlib.sha256(served.content).hexdigest())
    monkeypatch.setenv("EXAMLAB_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    threading.Thread(target=served.serve_forever, args=[0.01]).start()
    yield served
    served.awake.set()
    served.shutdown()
    served.server_close()


def test_the_archive_is_fetched_once(server):
    assert [download.toronto_file("a", None).read_text() for _ in range(2)] == ["1 2\n"] * 2
    assert server.requests == 1


@pytest.mark.parametrize("fault", ["checksum", "404", "timed out"])
def test_a_failed_download_names_the_remedies_and_keeps_nothing(
    server, fault, monkeypatch, tmp_path
):
    server.content += b"x"
    server.status = 404 if fault == "404" else 200
    if fault == "timed out":
        monkeypatch.setattr(download, "PATIENCE_SECONDS", 0.05)
        server.awake.clear()
    with pytest.raises(InputError, match=f"{fault}.*EXAMLAB_DATA.*demo"):
        download.toronto_file("a", None)
    assert not (tmp_path / "cache").exists()


def test_a_named_folder_never_leads_to_a_download(server, tmp_path):
    with pytest.raises(InputError, match=r"a\.stu: there is no such file.*demo"):
        download.toronto_file("a", tmp_path)
    (tmp_path / "all_file.zip").write_bytes(server.content)
    assert download.toronto_file("a", tmp_path).read_text() == "1 2\n"
    assert server.requests == 0


def test_the_checksum_is_the_real_archives(shared_data):
    content = (shared_data / "toronto/all_file.zip").read_bytes()
    assert hashlib.sha256(content).hexdigest() == download.SHA256
