import socket
import subprocess
import sys
import time
from http.client import HTTPConnection

import pytest


@pytest.fixture
def port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = ["explore", "propositions", "--no-browser", "--port", str(port)]
    server = subprocess.Popen([sys.executable, "-m", "walras", *command])
    try:
        for _ in range(300):
            with socket.socket() as probe:
                if server.poll() is not None or probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.2)
        yield port
    finally:
        server.terminate()
        server.wait(30)


@pytest.mark.slow
def test_the_server_answers_only_to_this_machines_names(port):
    def status(host, path):
        connection = HTTPConnection("127.0.0.1", port, timeout=30)
        try:
            connection.request("GET", path, headers={"Host": f"{host}:{port}"})
            return connection.getresponse().status
        finally:
            connection.close()

    script = "/voila/templates/lab/static/voila.js"
    kernel = "/api/kernels/0-0-0-0-0/channels"
    assert status("127.0.0.1", script) == status("localhost", script) == 200
    for host in ("example.test", "localhost.example.test", "127.0.0.1.example.test"):
        assert {status(host, path) for path in ("/", script, kernel)} == {403}
