from http.client import HTTPConnection

import pytest
from browser import served


@pytest.fixture
def port():
    with served("propositions") as port:
        yield port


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
