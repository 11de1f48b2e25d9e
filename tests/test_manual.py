"""Building the manual runs every example in it, so the build is their test."""

import os
import re
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from pages import mathematics, runs, samples, showing
from pages.examples import Task, examples, is_quoted_from
from pages.session import Session

import walras
from walras.toolkit.studies.registry import STUDIES

ROOT = Path(__file__).resolve().parents[1]


def fenced(language, code):
    return f"```{language}\n{code}\n```\n\n"


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("WALRAS_MANUAL_CACHE", str(tmp_path / "cache"))


def search_in_a_browser(site):
    """From a server and from the folder, with every other address refused."""
    from browser import CHROMIUM
    from playwright.sync_api import sync_playwright

    handler, outside = partial(SimpleHTTPRequestHandler, directory=site), []
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server, sync_playwright() as playwright:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page()
        page.set_default_timeout(120_000)
        page.route(
            re.compile(r"^https?://(?!127\.0\.0\.1:)"),
            lambda route: (outside.append(route.request.url), route.abort()),
        )
        for root in (f"http://127.0.0.1:{server.server_port}", site.as_uri()):
            page.goto(f"{root}/index.html?q=fixable")
            page.wait_for_selector('.md-search-result__link[href*="api.html"]', state="attached")
        server.shutdown()
    assert not outside


def check_the_reports(outputs):
    """No other test runs these studies as they ship. A failed check has failed the build."""
    reports = {
        each.parent.name: each.read_text("utf-8") for each in outputs.glob("*/report-1.html")
    }
    assert "border-tax" in reports
    assert all("Beside the paper" in reports[name] for name in ("ports", "carbon-tax"))
    scenarios = max(reports["sand"].split("<table"), key=lambda table: table.count("<tr"))
    assert scenarios.count("<tr") == 1 + 168


@pytest.mark.first
@pytest.mark.slow
def test_the_manual_builds_with_every_example_and_no_warning(tmp_path, cache, request):
    site = tmp_path / "site"
    build = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", site]
    done = subprocess.run(build, cwd=ROOT, capture_output=True, encoding="utf-8")
    assert not done.returncode, done.stderr
    pages = {each.stem: each.read_text("utf-8") for each in site.glob("*.html")}
    assert all("<math" in pages[name] for name in STUDIES)
    assert all(f"walras.{name}" in pages["api"] for name in walras.__all__)
    assert "outputs/index/figure-1.png" in pages["index"]
    check_the_reports(site / "outputs")
    fetched = re.compile(r'<(script|link|img|iframe)\b[^>]*(src|href)="(https?:)?//')
    assert not [name for name, html in pages.items() if fetched.search(html)]
    assert not (os.environ.get("CI") and any("was not run" in html for html in pages.values()))
    # Here, and not in a test of its own, which another worker would build again.
    request.getfixturevalue("chromium")
    search_in_a_browser(site)


def test_what_counts_as_an_example():
    page = fenced("python", "x = 1") + fenced("output", "1") + fenced("text", "walras run a")
    page += f"````text\n{fenced('python', 'quoted')}````\n\n" + fenced('csv title="a.csv"', "1,2")
    page += fenced("sh", "pip install .\n\nwalras solve a \\\n  --json  # why")
    found = examples(page + "<!-- model: sand -->\n")
    assert [task for each in found for task in each.tasks] == [
        Task("python", "x = 1\n"),
        Task("file", "1,2\n", "a.csv"),
        Task("command", "walras solve a --json"),
        Task("model", "sand"),
    ]
    assert [len(each.quotes) for each in found] == [1, 0, 0, 0]


def test_a_quote_may_cut_but_not_change():
    printed = "tax   -0.731\nrent   2\nresidual 3e-16"
    assert is_quoted_from("tax -0.731\n...\nresidual 0e+00", printed)
    assert is_quoted_from("gap 0.00", "gap -0.00") and not is_quoted_from("gap 0.01", "gap -0.01")
    for wrong in ("tax -0.73", "0.731", "rent 2 ... tax", "tax -0.731 residual", "residual 3e-06"):
        assert not is_quoted_from(wrong, printed)


def test_the_fresh_output_is_shown_as_text_and_a_stale_quote_is_told():
    page, outputs = fenced("python", "print(x)") + fenced("output", "old"), [runs.Output("<b>\n")]
    shown = showing.with_outputs("a.md", page, outputs)
    assert "&lt;b&gt;" in shown and "old" not in shown
    assert len(list(showing.misquoted("a.md", page, outputs))) == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "language, code, said",
    [
        ("python", "1 / 0", "ZeroDivisionError"),
        ("python", "import warnings; warnings.warn('Doubtful')", "Doubtful"),
        ("python", "raise SystemExit(3)", "status 3"),
        ("sh", "walras slove", "status 2"),
    ],
)
def test_a_failing_example_fails_the_build(cache, language, code, said):
    with pytest.raises(runs.ExampleFailed, match=f"(?s)a.md: This example failed.*{said}"):
        runs.outputs({"a.md": fenced(language, code)})


@pytest.mark.slow
def test_a_page_runs_again_only_when_its_examples_or_the_source_change(cache, monkeypatch):
    def printed(text):
        return runs.outputs({"a.md": text})["a.md"][0].printed

    page = fenced("python", "import uuid; print(uuid.uuid4())")
    first = printed(page)
    assert printed(f"New words.\n\n{page}") == first
    assert (second := printed(page + fenced("python", "pass"))) != first
    monkeypatch.setattr(runs, "fingerprint", lambda: "another")
    assert printed(page + fenced("python", "pass")) != second


def test_an_example_whose_data_is_not_to_hand_is_only_shown(tmp_path, monkeypatch):
    monkeypatch.setattr(samples, "SHARED", tmp_path / "absent")
    monkeypatch.chdir(tmp_path)
    output = Session(tmp_path).run(Task("command", "walras sam kenya.csv"))
    page = fenced("sh", "walras sam kenya.csv") + fenced("output", "GDP")
    assert "was not run" in showing.with_outputs("a.md", page, [output])
    assert not list(showing.misquoted("a.md", page, [output]))


def test_money_is_not_mathematics():
    html = mathematics.with_inline("4 $/t to 9 $/t, and $<code>x &lt; 1</code>$")
    assert html.startswith("4 $/t to 9 $/t, and <math") and html.count("<math") == 1


def test_the_readmes_links_lead_somewhere():
    links = re.findall(r"\]\(([^)#]+)", (ROOT / "README.md").read_text("utf-8"))
    assert links and not [each for each in links if not (ROOT / each).exists()]


def test_the_tutorial_opens_with_twenty_lines():
    code = re.search(r"(?s)```python\n(.*?)```", (ROOT / "docs/tutorial.md").read_text("utf-8"))[1]
    assert "welfare" in code and len(code.splitlines()) <= 20
