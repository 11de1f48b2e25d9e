"""Programs written against a release, and files stored with it, keep working.

`f267c96.json` and `format_1/` were written by that commit, with `interface.py` and `stored.py`.
They are never written again: a later release adds its own beside them, as c786175 did with its
record and with checkpoints in `format_2/`, and c3cf6a9 with its record and with `c3cf6a9/`, which
`stored_c3cf6a9.py` wrote. 9b562eb stores no new kind of file, and has only its record.
"""

import json
import shutil
from pathlib import Path

import interface
import pandas as pd
import pytest
import stored
import stored_c3cf6a9

import walras

HERE = Path(__file__).parent
RECORDS = [json.loads(each.read_text("utf-8")) for each in sorted(HERE.glob("*.json"))]
EXPECTED = json.loads((HERE / "format_1" / "expected.json").read_text("utf-8"))
LATER = HERE / "c3cf6a9"
EXPECTED_LATER = json.loads((LATER / "expected.json").read_text("utf-8"))


@pytest.fixture
def files(tmp_path):
    return Path(shutil.copytree(HERE / "format_1", tmp_path / "stored"))


def recorded(part):
    return [entry for record in RECORDS for entry in record[part].items()]


def accepts_the_same_calls(before, now):
    """Old parameters keep their places, kinds and defaults. New ones are optional."""
    before, now = ([each.split(" ", 2) for each in side] for side in (before, now))
    by_name = {name: (kind, default) for name, kind, default in now}
    old_places, places = (
        [name for name, kind, _ in side if "POSITIONAL" in kind] for side in (before, now)
    )
    old_names = {name for name, _, _ in before}
    return (
        places[: len(old_places)] == old_places
        and all(
            name in by_name
            and by_name[name][0] in (kind, "POSITIONAL_OR_KEYWORD")
            and default in ("required", by_name[name][1])
            for name, kind, default in before
        )
        and all(
            default != "required" or kind.startswith("VAR")
            for name, kind, default in now
            if name not in old_names
        )
    )


@pytest.mark.parametrize(
    "now, accepts",
    [
        (lambda a, b=1, *, c=2: None, True),
        (lambda a=0, b=1, c=2, d=3: None, True),
        (lambda b=1, a=0, *, c=2: None, False),
        (lambda a, b=5, *, c=2: None, False),
        (lambda a, b=1: None, False),
        (lambda a, *, b=1, c=2: None, False),
        (lambda a, b=1, *, c=2, d: None, False),
    ],
)
def test_a_break_in_a_signature_is_seen(now, accepts):
    before = interface.signature(lambda a, b=1, *, c=2: None)
    assert accepts_the_same_calls(before, interface.signature(now)) == accepts


def test_names_and_signatures():
    now = interface.python_names()
    for name, before in recorded("python_names"):
        assert name in now
        assert before is None or accepts_the_same_calls(before, now[name]), name


@pytest.mark.parametrize("part", ["flags", pytest.param("json_keys", marks=pytest.mark.slow)])
def test_the_command_line(part):
    now = getattr(interface, part)()
    for call, before in recorded(part):
        # The first records kept the bracket that follows a flag in the line of usage.
        assert {each.rstrip("]") for each in before} <= set(now[call]), call


@pytest.mark.slow
def test_every_studys_settings():
    now = interface.settings()
    for study, settings in recorded("settings"):
        for name, choices in settings.items():
            assert set(choices) <= set(now[study][name]), (study, name)


def holds(now, before):
    """Everything from before is there, and the same."""
    if isinstance(before, dict):
        return all(key in now and holds(now[key], each) for key, each in before.items())
    return now == (pytest.approx(before, rel=1e-7, abs=1e-9) if type(before) is float else before)


def test_economies_scenarios_and_roles(files):
    now = stored.opened(files)
    for kind, before in EXPECTED["opened"].items():
        assert holds(now[kind], before), kind


def test_results_have_the_same_layout_and_numbers(files, tmp_path):
    """The settings stored in a result give that result again."""
    before = pd.read_csv(files / "solution.csv")
    solution = walras.load("leakage").solve(json.loads(before["walras.settings"][0]))
    walras.save(solution, tmp_path / "now.csv")
    walras.save(solution, tmp_path / "now.xlsx")
    now = pd.read_csv(tmp_path / "now.csv")
    assert list(now) == list(before) and now["walras.format"][0] == 1
    results = [column for column in before if not column.startswith("walras.")]
    pd.testing.assert_frame_equal(now[results], before[results], atol=1e-8)
    before, now = (pd.read_excel(p, None) for p in (files / "solution.xlsx", tmp_path / "now.xlsx"))
    assert {k: list(v) for k, v in now.items()} == {k: list(v) for k, v in before.items()}
    pd.testing.assert_frame_equal(now["results"], before["results"], atol=1e-8)


@pytest.mark.parametrize("name", stored.SWEEPS)
def test_an_interrupted_sweep_resumes(files, name):
    lines = (files / name).read_text().splitlines()
    table = stored.sweep(files / name)
    before = pd.read_csv(files / f"sweep_{Path(name).stem}.csv")
    results = [column for column in table if column != "point error"]
    pd.testing.assert_frame_equal(table[results].astype(float), before[results], atol=1e-8)
    entries = [json.loads(line) for line in (files / name).read_text().splitlines() if line]
    batches = [each for each in entries if "batch" in each]
    assert [each["batch"] for each in batches] == [0, 1] and batches[0] == json.loads(lines[1])


@pytest.mark.parametrize("name", stored.SWEEPS)
def test_a_checkpoint_of_format_2_resumes(tmp_path, name):
    table = stored.sweep(shutil.copy(HERE / "format_2" / name, tmp_path))
    before = pd.read_csv(HERE / "format_1" / f"sweep_{Path(name).stem}.csv")
    results = [column for column in table if column != "point error"]
    pd.testing.assert_frame_equal(table[results].astype(float), before[results], atol=1e-8)


def test_students_keep_their_numbers():
    now = stored.draws()
    assert holds(now, EXPECTED["draws"]) and holds(now, EXPECTED_LATER["draws"])


@pytest.mark.slow
def test_a_notebook_keeps_its_marks(files, command):
    (row,) = command("grade", files / "notebook.ipynb", "--json")["notebooks"]
    assert (row["student"], row["score"], row["out_of"]) == ("s1024", 3, 5)
    assert row["explanation"] == "She takes the price as given."


@pytest.mark.parametrize("name", EXPECTED_LATER["results"])
def test_saved_results_open_whole(name):
    assert holds(stored_c3cf6a9.read(LATER / "results" / name), EXPECTED_LATER["results"][name])


def test_a_lost_or_moved_cell_is_seen():
    table = walras.read_results(LATER / "results/scenarios.csv")
    before = stored_c3cf6a9.digest({"": table})
    for changed in (table[1:], table.assign(free=table["taxed"]), table.rename(index=str.upper)):
        assert not holds(stored_c3cf6a9.digest({"": changed}), before)


@pytest.mark.slow
@pytest.mark.parametrize("data", ["database", "database.har"])
def test_a_gtap_database_and_its_shocks_give_the_same_gain(data):
    assert holds(stored_c3cf6a9.shocked(LATER, data)["EV.R1"], EXPECTED_LATER["gain"])


def test_an_assignments_notebook_still_checks_an_answer():
    cells = json.loads((LATER / "costs.ipynb").read_text("utf-8"))["cells"]
    code = ["".join(each["source"]) for each in cells if each["cell_type"] == "code"]
    exec("\n".join(code), names := {})  # noqa: S102
    right = names["answer_1"]
    assert [names["lesson"].check(1, x).correct for x in (right, 2 * right)] == [True, False]


@pytest.mark.slow
def test_an_assignment_keeps_its_marks_and_the_lecturers_own(tmp_path):
    row = stored_c3cf6a9.graded(Path(shutil.copytree(LATER, tmp_path / "stored")))
    assert holds(row, EXPECTED_LATER["grade"])
