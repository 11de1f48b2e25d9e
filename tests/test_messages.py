"""Warnings and remedies are worded for the way that walras was called."""

from walras.common.errors import as_typed, warn
from walras.toolkit import cli


def test_the_command_line_warns_once_and_names_flags(monkeypatch, capsys):
    def doubtful(_):
        for _ in range(2):
            warn(f"Try {as_typed('balance=True', '--balance')}.")
        return 0

    monkeypatch.setattr(cli, "_dispatch", doubtful)
    assert cli.main(["solve"]) == 0
    assert capsys.readouterr() == ("", "walras: warning: Try --balance.\n")
    assert as_typed("balance=True", "--balance") == "balance=True"
