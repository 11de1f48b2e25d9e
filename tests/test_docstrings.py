"""Every public name and promised method explains its arguments, and its example runs."""

import doctest
import inspect
import re

import pytest
from manual import promised, signature

from walras.numerics.equilibrium.variants import Variants

PROMISED = dict(promised())
# These load the notebook or the regression libraries, or build a whole country.
SLOW = ("walras.lesson", "Lesson.", "walras.gravity", "Estimates.", "Solvable.")


def unexplained(item):
    """The arguments that head no entry under "Args:"."""
    section = re.search(r"(?ms)^Args:\n(.*?)\n\n", inspect.getdoc(item) or "")
    heads = re.findall(r"(?m)^    (\S[^:\n]*):", section[1]) if section else []
    arguments = signature(item)
    return {*(arguments.parameters if arguments else ())} - {*re.findall(r"\w+", " ".join(heads))}


def test_every_argument_is_explained():
    assert not {title: names for title, item in PROMISED.items() if (names := unexplained(item))}


def test_a_name_in_passing_explains_nothing():
    def levy(rate, base, to):
        """A tax on a base.

        Args:
            rate: What is paid
                to: nobody.

        Returns: The yield.
        """

    assert unexplained(levy) == {"base", "to"}


def test_a_loaded_model_shows_the_same_help():
    for title, item in PROMISED.items():
        if title.startswith("Solvable."):
            override = getattr(Variants, title.partition(".")[2])
            assert inspect.getdoc(override) == inspect.getdoc(item), title


@pytest.mark.filterwarnings("error::walras.common.errors.WalrasWarning")
@pytest.mark.parametrize(
    "title",
    [pytest.param(each, marks=[pytest.mark.slow] * each.startswith(SLOW)) for each in PROMISED],
)
def test_the_example_runs(title, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(PROMISED[title]) or ""
    test = doctest.DocTestParser().get_doctest(text, {}, title, None, 0)
    assert len(test.examples) > 1, f"{title} needs an example that starts with `import walras`."
    assert "import walras\n" in [each.source for each in test.examples]
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(test, out=report.append).failed, "".join(report)
