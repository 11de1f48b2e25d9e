"""The library of classic results on the command line, on its page and in the manual."""

from pathlib import Path

import pytest
import sympy
from browser import explorer_in_a_browser

import walras
from walras import InputError, Proposition, propositions

x, y = sympy.symbols("x y")


@pytest.mark.slow
def test_the_check_reports_proof_economies_and_counterexample(command):
    found = command("check", "propositions", "--set", "only=Stolper-Samuelson,pigou", "--json")
    first, second = found["propositions"]
    assert found["passed"] and [row["symbolic"] for row in found["checks"]] == ["proved"] * 2
    assert (first["name"], second["name"]) == ("stolper_samuelson", "pigou")
    assert first["key_premise"] in first["premises"] and first["counterexample"]


def test_a_false_result_fails_the_check(monkeypatch, capsys):
    from walras.toolkit.cli import main

    monkeypatch.setitem(propositions._built, "pigou", Proposition(x > y, [x > 0], key="x > 0"))
    assert main(["check", "propositions", "--set", "only=pigou"]) == 1
    assert "FAILED" in capsys.readouterr().out


def test_a_proof_is_shown_step_by_step(command):
    text = command("derive", "propositions", "--set", "only=law_of_demand")
    assert "Differentiate" in text and "Proved from" in text and "It fails at" in text
    assert "section*" in command("derive", "propositions", "--set", "only=pigou", "--latex")
    assert all(name in command("check", "propositions", "--help") for name in ("ramsey", "hulten"))


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["solve"], "Use walras check"),
        (["check", "--set", "only=ramsy"], "Did you mean"),
        (["check", "--set", "sigma=1"], "only=NAME"),
        (["derive", "--data", "a.csv"], "Leave out --data"),
    ],
)
def test_what_the_library_cannot_do_is_said(command, arguments, said):
    assert said in command(arguments[0], "propositions", *arguments[1:], status=2)


@pytest.mark.slow
@pytest.mark.parametrize("name", propositions)
def test_unticking_the_key_premise_refutes_a_conclusion(name):
    page = walras.explore(propositions[name])
    assert {each.status for each in page.outcomes} == {"proved"}
    page.ticks[page.proposition.key].value = False
    assert "It fails at these numbers" in page.picture.value


def test_a_users_words_stay_text():
    own = Proposition({"<i>so</i>": x > 0}, {"<b>if</b>": x > 1}, title="<script>")
    page = walras.explore(own)
    shown = page.children[0].value + page.picture.value
    assert "&lt;b&gt;if" in shown and not any(tag in shown for tag in ("<script>", "<i>so"))
    with pytest.raises(InputError, match="a model, a policy or a proposition"):
        walras.explore("pigou")


def test_the_manual_names_every_result():
    page = (Path(__file__).resolve().parents[1] / "docs/propositions.md").read_text("utf-8")
    assert not [name for name in propositions if f"`{name}`" not in page]


@pytest.mark.slow
def test_the_page_in_a_browser(chromium):
    only = "only=rybczynski,pigou"
    with explorer_in_a_browser("propositions", "--set", only) as (page, address):
        page.goto(address)
        page.get_by_text("Proved:").first.wait_for()
        page.get_by_text("(the key premise)").click()
        page.get_by_text("Can be false:").first.wait_for()
        page.locator("select").select_option(index=1)
        page.get_by_text("Source: Pigou").wait_for()
        assert not page.get_by_text("Can be false:").count()
