"""Settings that are allowed, but change nothing or look typed in percent."""

import warnings

import numpy as np
import pytest

import walras
from walras.numerics.analysis.doubts import doubt_settings
from walras.toolkit.cli import main


@pytest.fixture(scope="module")
def told():
    flows = np.random.default_rng(0).uniform(5, 9, (3, 3, 1))
    flows[2, 0] = 0
    inputs = flows.sum(axis=0)[..., None]
    table = walras.WorldTable(("PER", "BOL", "CHL"), ("ore",), flows, 3 * flows, inputs)
    model = walras.load("world", table)

    def run(settings):
        with warnings.catch_warnings(record=True, action="always") as found:
            doubt_settings(model, settings)
        return "\n".join(str(each.message) for each in found)

    return run


@pytest.mark.parametrize("key", ["tariff.BOL.BOL", "trade_cost.PER.PER.ore", "tariff.PER.CHL"])
def test_a_setting_on_which_nothing_depends_is_named(told, key):
    said = told({key: 0.9, "tariff.PER.BOL": 0.1})
    assert f"{key} changes nothing" in said and "PER.BOL" not in said


@pytest.mark.parametrize(
    ("key", "value"), [("tariff.CHL", 15), ("trade_cost", 0.2), ("productivity.BOL", 10)]
)
def test_a_percent_or_a_change_is_doubted(told, key, value):
    assert told({key: value}).startswith(f"{key} = {value} ")


def test_ordinary_settings_pass(told):
    assert not told({"tariff": 1, "trade_cost.PER": 1.5, "theta": 12, "deficits": 0})


@pytest.mark.slow
def test_the_command_line_warns(capsys):
    assert main(["solve", "country", "--set", "extra_tariff=3", "--set", "leisure=0.4"]) == 0
    said = capsys.readouterr().err
    assert "extra_tariff = 3 is a rate of 300%" in said and "leisure changes nothing" in said
