"""Serving a study's explorers with Voilà, on this machine only."""

from __future__ import annotations

import json
import os
import socket
import sys
import tempfile
from pathlib import Path
from typing import Any

from ...common.errors import InputError
from ...common.extras import require
from ..scenarios import Scenario, study_named

_HOST = "127.0.0.1"
_FOREIGN = r"(?!(127\.0\.0\.1|localhost)$).*"
# A browser that is killed does not stop its pages' kernels. One whose page is open is kept.
_CULLING = (
    "--MappingKernelManager.cull_idle_timeout=120",
    "--MappingKernelManager.cull_interval=30",
)
# The scenario travels as data, so that nothing a user typed becomes code in the notebook.
_SCENARIO, _FOLDER = "WALRAS_SCENARIO", "WALRAS_FOLDER"
_CELL = "from walras.toolkit.explorers.server import served_page\nserved_page()"
# Voilà's own page fetches an icon font from the internet, and waits for it.
_OFFLINE_PAGE = """{%- extends "voila/templates/lab/index.html.j2" -%}
{%- block notebook_css -%}
{{ resources.include_js("static/voila-style.js") }}{{ spinner.css() }}{{ super.super() }}
{%- endblock notebook_css -%}
"""


def serve(case: Scenario, port: int, open_browser: bool) -> None:
    model, settings = case.posed()
    model.solve(settings)
    parts = [case.study.argument, case.data, case.settings, case.options, case.shocks]
    _launch({"study": parts}, port, open_browser)


def serve_propositions(names: list[str], port: int, open_browser: bool) -> None:
    _launch({"propositions": names}, port, open_browser)


def serve_everything(port: int, open_browser: bool) -> None:
    _launch({}, port, open_browser)


def _launch(subject: dict[str, Any], port: int, open_browser: bool) -> None:
    require("ipykernel", "explore")
    voila = require("voila.app", "explore")
    _check_free(port)
    os.environ[_SCENARIO] = json.dumps(subject, default=str)
    # The kernel starts elsewhere, and paths are relative to where the user is.
    os.environ[_FOLDER] = os.getcwd()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        notebook = _write_notebook(Path(folder))
        _write_template(Path(folder) / "voila" / "templates" / "walras")
        os.environ["JUPYTER_PATH"] = os.pathsep.join(
            filter(None, [folder, os.environ.get("JUPYTER_PATH")])
        )
        print(f"The explorer is at http://{_HOST}:{port}/ . Stop it with Ctrl+C.", flush=True)
        options = {
            "ip": _HOST,
            "port": port,
            "port_retries": 0,
            "open_browser": open_browser,
            "log_level": "WARN",
        }
        flags = [f"--Voila.{name}={value}" for name, value in options.items()]
        _local_only(voila.Voila).launch_instance(
            [str(notebook), "--template=walras", *flags, *_CULLING]
        )


def _local_only(application: Any) -> Any:
    """Voilà answers to any name, so a web site could reach it by pointing its own at 127.0.0.1."""
    routing, web = require("tornado.routing", "explore"), require("tornado.web", "explore")

    page = require("voila.tornado.handler", "explore").TornadoVoilaHandler

    class Voila(application):
        def init_handlers(self) -> list[Any]:
            refusal = (routing.HostMatches(_FOREIGN), web.ErrorHandler, {"status_code": 403})
            handlers = (
                (path, _with_a_token(page) if handler is page else handler, *rest)
                for path, handler, *rest in super().init_handlers()
            )
            return [refusal, *handlers]

    return Voila


def _with_a_token(handler: Any) -> Any:
    """A page that is left asks to stop its kernel. To show that the request is not forged, it
    quotes a cookie, which Voilà by itself never sets."""

    class Page(handler):
        async def prepare(self) -> None:
            await super().prepare()
            _ = self.xsrf_token  # Reading it sets the cookie.

    return Page


def served_page() -> Any:
    subject = json.loads(os.environ[_SCENARIO])
    if not subject:
        from .start import page_at

        return page_at(os.environ.get("QUERY_STRING", ""))
    if "propositions" in subject:
        from .premise_page import LibraryPage

        return LibraryPage(subject["propositions"])
    name, *parts = subject["study"]
    os.chdir(os.environ[_FOLDER])
    case = Scenario(study_named(name), *parts)
    return case.study.explorer(*case.posed())


def _check_free(port: int) -> None:
    if not 0 < port < 65536:
        raise InputError(f"--port {port} is no port. Choose one from 1024 to 65535.")
    try:
        socket.create_server((_HOST, port)).close()
    except OSError:
        raise InputError(
            f"Port {port} is in use or not allowed. Choose another with --port."
        ) from None


def _write_template(folder: Path) -> None:
    folder.mkdir(parents=True)
    (folder / "conf.json").write_text(json.dumps({"base_template": "lab"}), "utf-8")
    (folder / "index.html.j2").write_text(_OFFLINE_PAGE, "utf-8")


def _write_notebook(folder: Path) -> Path:
    """With a kernel of its own, since the user's default one may not have walras."""
    about = {"display_name": "walras", "language": "python"}
    kernel = {
        **about,
        "argv": [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"],
    }
    (folder / "kernels" / "walras").mkdir(parents=True)
    (folder / "kernels" / "walras" / "kernel.json").write_text(json.dumps(kernel), "utf-8")
    cell: dict[str, Any] = {
        "cell_type": "code",
        "source": _CELL,
        "metadata": {},
        "outputs": [],
        "execution_count": None,
    }
    metadata = {"kernelspec": {**about, "name": "walras"}}
    notebook = folder / "walras.ipynb"
    notebook.write_text(
        json.dumps({"cells": [cell], "metadata": metadata, "nbformat": 4, "nbformat_minor": 4}),
        "utf-8",
    )
    return notebook
