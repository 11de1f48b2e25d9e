"""Signs and claims at the edge of floating-point arithmetic."""

import pytest
import sympy

import walras
from walras import InputError, equal, sign

a, b, c = sympy.symbols("a b c")


@pytest.mark.parametrize("noise", [0.7 * a + 0.1 * a - 0.8 * a, 110.1 * a + 220.2 * a - 330.3 * a])
def test_decimals_that_cancel_have_no_sign(noise):
    with pytest.warns(UserWarning, match="rounding"):
        assert sign(noise, [a > 0]).verdict == "zero"


@pytest.mark.filterwarnings("error")
def test_a_decimal_is_the_fraction_that_was_meant():
    assert sign(0.7 * a + 0.1 * a - 0.8 * b, [equal(a, b), a > 0]).verdict == "zero"
    assert sign(3e-18 * a, [a > 0]).verdict == "positive"
    assert sign(1.0000000001 * a - b, [equal(a, b), a > 0]).verdict == "positive"


@pytest.mark.parametrize("factor", [1 / (b - c), sympy.log(b - c), sympy.sqrt(-b)])
def test_zero_times_what_has_no_value_is_refused(factor):
    with pytest.raises(InputError, match="no real value"):
        sign(a * factor, [equal(a, 0), equal(b, c), b > 0])


def test_a_claim_is_judged_alike_in_any_unit():
    m = walras.Model()
    fee, rent = m.parameter("fee", value=1), m.variable("rent")
    m.equation("Rent", equal(rent, 10 - fee), complements=rent)

    def verdict(statement):
        return walras.Claim(m, statement, ranges={"fee": (0, 8)}).check(10, progress=False)

    for unit in (1, 1e-14):
        assert verdict(unit * rent >= unit * 6).status == "false"
        assert verdict(unit * (rent - fee) >= 0).status == "false"
        assert verdict(equal(unit * rent, unit * fee)).status == "false"
        assert not verdict(equal(unit * (rent + fee - 10), 0)).failed
    assert "taken for rounding" in repr(verdict(lambda s: 1e-14 * (s["rent"] - 6)))
