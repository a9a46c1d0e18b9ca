"""QGIS's proxy reaches pip and the hub's client. One small server on this computer is proxy, index and hub."""

import base64
import hashlib
import os
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from qgis.core import QgsSettings
from qgis_support import start_qgis

from girih.algorithms.framework.proxy import share_proxy
from girih.core.host.install.health import run_python
from girih.core.host.process.interpreter import child_environment

PASSWORD = "p@ss/w:rd"
LOGIN = "Basic " + base64.b64encode(f"someone:{PASSWORD}".encode()).decode()
WEIGHTS, REVISION = bytes(200_000), "0" * 40
FETCH = f"""
import sys
from girih.core.io.pretrained import cached_weights, fetch_weights
from girih.core.learning.pretrained.checkpoint import Checkpoint
from girih.core.runtime.feedback import Cancelled
from pathlib import Path

def progress(share):
    if sys.argv[1] == "stalls" and any(Path(sys.argv[2]).rglob("*.incomplete")):
        raise Cancelled

digest = {hashlib.sha256(WEIGHTS).hexdigest()!r}
checkpoint = Checkpoint("Tiny", "a/" + sys.argv[1], {REVISION!r}, digest, {len(WEIGHTS)})
print(fetch_weights(checkpoint, progress) == cached_weights(checkpoint))
"""


class Handler(BaseHTTPRequestHandler):
    def do_HEAD(self):
        self.server.logins.append(self.headers["Proxy-Authorization"])
        self.send_response(200 if "safetensors" in self.path else 404)
        for name, value in ("X-Repo-Commit", REVISION), ("ETag", '"tag"'), ("Content-Length", len(WEIGHTS)):
            self.send_header(name, value)
        self.end_headers()

    def do_GET(self):
        self.do_HEAD()
        if "stalls" in self.path:
            self.server.is_over.wait(60)
        else:
            self.wfile.write(WEIGHTS)

    def log_message(self, *_):
        return


@pytest.fixture
def server(tmp_path, monkeypatch):
    start_qgis()
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.logins, server.is_over = [], threading.Event()
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        for name in [name for name in os.environ if name.upper().startswith(("PIP_", "HF_", "NO_PROXY", "HUGGING"))]:
            monkeypatch.delenv(name)
        address = f"http://127.0.0.1:{server.server_port}"
        own = {"HF_ENDPOINT": address, "PIP_INDEX_URL": address, "HF_HOME": tmp_path, "PIP_CONFIG_FILE": os.devnull}
        for name, value in {**own, "HF_HUB_DISABLE_TELEMETRY": 1, "HF_HUB_DISABLE_XET": 1}.items():
            monkeypatch.setenv(name, str(value))
        proxy = {"Enabled": True, "Type": "HttpProxy", "Host": "127.0.0.1", "Port": server.server_port}
        for key, value in {**proxy, "User": "someone", "Password": PASSWORD}.items():
            QgsSettings().setValue(f"proxy/proxy{key}", value)
        share_proxy()
        yield server
        QgsSettings().remove("proxy")
        share_proxy()
        server.is_over.set()
        server.shutdown()


def test_pip_logs_in_and_the_password_is_not_printed(server, tmp_path):
    arguments = [
        "-m",
        "pip",
        "--disable-pip-version-check",
        "download",
        "--no-cache-dir",
        "-d",
        str(tmp_path),
        "absent",
    ]
    assert run_python(sys.executable, arguments, lambda: False)[0] != 0
    assert set(server.logins) == {LOGIN}
    printed = run_python(sys.executable, ["-c", "import os; print(os.environ['HTTPS_PROXY'])"], lambda: False)[1]
    assert printed.strip() == f"http://***@127.0.0.1:{server.server_port}"


def test_weights_come_through_it_and_a_cancelled_download_leaves_nothing(server, tmp_path):
    pytest.importorskip("huggingface_hub")

    def fetch(name):
        command = [sys.executable, "-c", FETCH, name, tmp_path]
        return subprocess.run(command, env=child_environment(), capture_output=True, text=True, check=False)

    assert "Cancelled" in fetch("stalls").stderr
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]
    assert fetch("whole").stdout == "True\n"
    assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == ["model.safetensors"]
    assert set(server.logins) == {LOGIN}


def test_excluded_hosts_and_a_proxy_that_is_switched_off(server):
    QgsSettings().setValue("proxy/noProxyUrls", ["http://localhost:8080/maps", "127.0.0.1"])
    share_proxy()
    assert child_environment()["NO_PROXY"] == "localhost,127.0.0.1"
    QgsSettings().setValue("proxy/proxyEnabled", False)
    share_proxy()
    assert "someone" not in str(child_environment())
