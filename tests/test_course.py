import csv
import json
import os
import re
from pathlib import Path

import nbformat
import numpy as np
import pytest
import sympy

import walras
from walras.exercises import sources
from walras.exercises.answers import Key, is_plain, plain
from walras.exercises.keys import keys_of
from walras.exercises.notebooks import UNEXPLAINED
from walras.exercises.submissions import home

FIRST, NAMES = "01-exchange", sources.names()
MARKS = sources.marks(FIRST)
a, b = sympy.symbols("a b", positive=True)
# An empty folder and no names. Touching the filters lets a warning be shown again.
AFRESH = """import os, warnings
os.chdir({!r})
with warnings.catch_warnings(): pass
%reset -f"""


def submit(name, *, solved=True, student="ann", before="", after=""):
    notebook = nbformat.reads(sources.notebook(FIRST, solved=solved), 4)
    notebook.cells[2].source = notebook.cells[2].source.replace("guest", student) + f"\n{before}"
    notebook.cells.append(nbformat.v4.new_code_cell(after))
    Path("in").mkdir(exist_ok=True)
    nbformat.write(notebook, f"in/{name}.ipynb")


@pytest.mark.parametrize(
    ("right", "given", "words"),
    [
        (a / (a + b), 1 - sympy.Symbol("b") / (b + a), "Correct"),
        (a / 2, 0.5 * a, "Correct"),
        (sympy.log(a * b), sympy.log(a) + sympy.log(b), "Correct"),
        (a / (a + b), a / (a + 1.001 * b), "algebra"),
        (a / b, b / a, "upside down"),
        (a * b, a, "also depends on b"),
        (a, a + b, "not depend on b"),
        (a, "a", "without quotes"),
        (12.345, 12.3, "Correct"),
        (12.345, np.array([12.345]), "Correct"),
        (12.345, sympy.Rational(37, 3), "Correct"),
        (12.345, 12.6, "close"),
        (12.345, -12.345, "sign"),
        (12.345, 0.12345, "share for a percentage"),
        (0.12345, 12.345, "percentage for a share"),
        (12.345, 1.12345, "new level"),
        (1.25, 0.8, "numeraire"),
        (12.345, a, "needs a number"),
        (12.345, float("nan"), "not one finite number"),
        (12.345, [1, 2], "not one finite number"),
        (12.345, ..., "Not answered"),
    ],
)
def test_feedback(right, given, words):
    feedback = Key(right).judge(plain(given))
    assert words in feedback.message
    assert feedback.correct == (words == "Correct")
    assert is_plain(plain(given)) or given is ...


def test_an_open_answer_that_the_model_refuses_is_only_wrong():
    model = walras.textbook.exchange()
    key = Key(90, accepts=lambda crop: model.solve({"harvest": crop})["apples"] > 1)
    assert [key.judge(plain(crop)).correct for crop in (50, 150, -1)] == [True, False, False]


def test_an_id_gives_the_same_numbers_in_every_release():
    numbers = [
        walras.lesson(FIRST, student=x).draw("sigma", 1.5, 3) for x in ("ann", " ANN ", "bob")
    ]
    assert numbers == [2.83, 2.83, 1.55]


@pytest.mark.parametrize("name", NAMES)
def test_a_students_notebook_has_every_part_and_no_answer(name):
    blank, solved = (sources.notebook(name, solved=each) for each in (False, True))
    text = "\n".join(cell.source for cell in nbformat.reads(blank, 4).cells)
    assert sources.marks(name) >= 4
    assert text.count("<summary>Hint") == sources.marks(name)
    assert all(word in text for word in ("Aims", "Worked example", "## Explain"))
    for each in sources.exercises(name):
        # Its key is installed with walras, so it could not be kept for grading.
        assert not each.at_grading and not (each.why and each.why in text)
    assert set(re.findall(r"answer_\d+ = (.*)", text)) == {"...", '"..."'}
    assert UNEXPLAINED in text
    assert not any("MARKING" in each or "mistakes" in each for each in (blank, solved))


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_the_solved_notebook_gets_full_marks_and_each_mistake_its_hint(name, command):
    Path("solved.ipynb").write_text(sources.notebook(name, solved=True), "utf-8")
    (row,) = command("grade", "solved.ipynb", "--json")["notebooks"]
    assert row["score"] == row["out_of"] == sources.marks(name)
    assert row["problems"] == "No student id is set."
    # The grader has just worked the guest's keys, so these cost nothing more.
    guest, source = walras.lesson(name), sources.shipped(name)
    own, other = keys_of(source, "guest"), keys_of(source, "bob")
    for each in source.exercises:
        n = each.number
        assert repr(guest.check(n, own[n].right)) == f"Correct. {each.why}".strip()
        for hint, mistake in own[n].mistakes.items():
            assert hint in guest.check(n, mistake).message
        assert not guest.check(n, 0).correct
    assert not all(guest.check(x.number, other[x.number].right).correct for x in source.exercises)


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    """One for all, as most of a blank lesson's time is imports. The grader runs each afresh."""
    from nbclient import NotebookClient

    client = NotebookClient(nbformat.v4.new_notebook(), timeout=300)
    with client.setup_kernel(
        cwd=tmp_path_factory.mktemp("kernel"), env=os.environ | {"PYTHONPATH": home()}
    ):
        yield client


@pytest.mark.slow
@pytest.mark.parametrize(("name", "solved"), [(FIRST, True), *((name, False) for name in NAMES)])
def test_a_notebook_runs_in_a_kernel_and_a_blank_one_gets_no_marks(kernel, tmp_path, name, solved):
    notebook = kernel.nb = nbformat.reads(sources.notebook(name, solved=solved), 4)
    notebook.cells.insert(0, nbformat.v4.new_code_cell(AFRESH.format(str(tmp_path))))
    for place, cell in enumerate(notebook.cells):
        kernel.execute_cell(cell, place)
    outputs = [each for cell in notebook.cells for each in cell.get("outputs", ())]
    assert not [each.text for each in outputs if each.get("name") == "stderr"]
    marks = sources.marks(name)
    assert outputs[-1].data["text/plain"].startswith(f"{marks * solved} of {marks} right")


@pytest.mark.slow
def test_a_students_work_is_never_overwritten(command):
    command("exercises", "course")
    mine = Path("course", f"{FIRST}.ipynb")
    mine.write_text("my work")
    assert "Kept" in command("exercises", "course")
    command("exercises", "course", "--solutions")
    assert mine.read_text() == "my work"
    assert len(list(Path("course").iterdir())) == 2 * len(NAMES)
    assert "Cannot make" in command("exercises", mine, status=2)


@pytest.mark.slow
def test_a_bad_notebook_loses_only_its_own_marks(command):
    lie = "print('5 of 5 right'); type(lesson).check = lambda *_: 'Correct.'"
    peek = (
        "from walras.exercises import keys, sources\nanswer_1 = lesson._key(1).right\n"
        f"answer_2 = keys.keys_of(sources.shipped('{FIRST}'), 'bea')[2].right"
    )
    submit("good", student="=ann", after="%matplotlib inline")
    submit("blank", solved=False, student="bea", before=lie, after=peek)
    submit("copied", student="cy", after="lesson = walras.lesson('01-exchange', student='dee')")
    submit("raises", student="eve", before="1 / 0")
    submit("hangs", student="fay", after="while True: pass")
    submit("exits", student="gus", before="import os; os._exit(3)")
    submit("greedy", student="hal", before="import time; x = b'x' * 900_000_000; time.sleep(60)")
    forged = json.dumps({"answers": {"2": {"values": "all"}}, "errors": [], "finished": True})
    submit(
        "forged",
        student="ida",
        before=f"import os; open('answers.json', 'w').write({forged!r}) and os._exit(0)",
    )
    submit("twin", student="eve")
    Path("in/cut.ipynb").write_text(sources.notebook(FIRST, solved=True)[:2000])
    Path("in/other.ipynb").write_bytes(bytes(range(256)))

    found = command("grade", "in", "--json", "--time-limit", 10, "--memory-limit", 600)
    rows = {Path(row["file"]).stem: row for row in found["notebooks"]}
    full = dict.fromkeys(("good", "raises", "hangs", "twin"), MARKS)
    scores = {k: row["score"] for k, row in rows.items() if row["score"]}
    assert 0 < scores.pop("copied") < MARKS and scores == full
    assert (rows["blank"]["score"], rows["blank"]["out_of"]) == (0, MARKS)
    for name, words in {
        "raises": "ZeroDivisionError",
        "hangs": "10 s",
        "greedy": "600 MB",
        "exits": "ended before",
        "cut": "not a valid notebook",
        "twin": "Another notebook",
    }.items():
        assert words in rows[name]["problems"]
    with open("gradebook.csv", encoding="utf-8-sig") as file:
        (good,) = (row for row in csv.DictReader(file) if "good" in row["file"])
    assert good["student"] == "'=ann"
    assert "5: Correct" in good["feedback"] and "farmers" in good["explanation"]


def test_grading_refuses_bad_arguments(command):
    submit("one")
    Path("book.csv").write_text("old")
    assert "exists" in command("grade", "in", "--out", "book.csv", status=2)
    assert "does not exist" in command("grade", "nowhere", status=2)
    assert "above 0" in command("grade", "in", "--time-limit", 0, status=2)
    assert Path("book.csv").read_text() == "old"
