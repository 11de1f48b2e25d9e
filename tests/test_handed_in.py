import io
import os
import stat
import zipfile
from pathlib import Path

import pytest

from walras.exercises import handed_in as module
from walras.exercises.handed_in import handed_in

NOTEBOOK = b'{"cells": [], "nbformat": 4}'


def zipped(*members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members:
            archive.writestr(name, data)
    return content.getvalue()


@pytest.fixture
def search(tmp_path, monkeypatch):
    """Writes files under in/, and gives what is found of each, by its name there."""
    monkeypatch.chdir(tmp_path)
    Path("scratch").mkdir()

    def run(files, given=("in",)):
        for name, data in files.items():
            Path("in", name).parent.mkdir(parents=True, exist_ok=True)
            Path("in", name).write_bytes(data)
        found = handed_in(given, tmp_path / "scratch")
        by_name = {each.name[3:].replace(os.sep, "/"): each for each in found}
        assert len(by_name) == len(found)
        return by_name

    return run


def test_a_notebook_is_known_by_its_content(search):
    names = ["a.IPYNB", "b/a.ipynb.json", "c/d/e/a.txt", "no ending", ".hidden/a.ipynb", ".a.ipynb"]
    files = dict.fromkeys([*names, "misnamed.zip", "misnamed.pdf"], NOTEBOOK)
    found = search({**files, "wide.json": NOTEBOOK.decode().encode("utf-16")})
    assert {name for name, each in found.items() if each.path} == {*files, "wide.json"}


def test_every_other_file_has_a_reason(search):
    expected = {
        "a.py": (b"answer_1 = 2", "not a notebook"),
        "a.ipynb.PDF": (b"%PDF-1.7", "not a notebook"),
        "a.json": (b'{"a": 1}', "not a notebook"),
        "a.docx": (zipped(("[Content_Types].xml", ""), ("word/a.xml", "")), "not a notebook"),
        "a.tar.gz": (b"\x1f\x8b", "only zips"),
        "a.ipynb": (b"", "empty"),
        "cut.zip": (zipped(("a.ipynb", NOTEBOOK))[:40], "damaged"),
        "none.zip": (zipped(), "empty"),
    }
    Path("in/absent").mkdir(parents=True)
    found = search({name: data for name, (data, _) in expected.items()})
    assert "empty" in found.pop("absent").note
    assert found.keys() == expected.keys()
    for name, (_, words) in expected.items():
        assert words in found[name].note and not found[name].path and not found[name].is_skipped


@pytest.mark.skipif(os.name == "nt", reason="Windows has no named pipes in folders.")
def test_links_and_pipes(search):
    Path("in").mkdir()
    os.mkfifo("in/pipe.ipynb")
    Path("in/broken.ipynb").symlink_to("nowhere")
    Path("in/loop").symlink_to(".")
    Path("in/twin").symlink_to("ann")
    found = search({"ann/a.ipynb": NOTEBOOK})
    assert "cannot be read" in found["broken.ipynb"].note
    assert "not an ordinary" in found["pipe.ipynb"].note
    assert found["loop"].is_skipped and found["twin/a.ipynb"].path


@pytest.mark.parametrize("folder", ["", "all.zip/"])
def test_a_checkpoint_is_graded_only_without_its_original(search, folder):
    kept, lone = (f"{each}/.ipynb_checkpoints/a-checkpoint.ipynb" for each in ("ann", "bob"))
    files = dict.fromkeys(["ann/a.ipynb", kept, lone, "__MACOSX/a", "__MACOSX/b"], NOTEBOOK)
    found = search({"all.zip": zipped(*files.items())} if folder else files)
    assert {k for k, v in found.items() if v.is_skipped} == {folder + kept, folder + "__MACOSX"}
    assert found[folder + lone].path and "missing" in found[folder + lone].note


def test_a_file_named_twice_is_found_once_and_patterns_reach_folders(search):
    files = dict.fromkeys(["ann/a.ipynb", "bob/a.ipynb"], NOTEBOOK)
    assert search(files, ["in/*", "in/ann/a.ipynb", "in/b*/*.ipynb"]).keys() == files.keys()


@pytest.mark.filterwarnings("ignore:Duplicate name")
def test_two_files_of_one_name_in_a_zip_are_both_kept(search):
    inner = zipped(("a.ipynb", NOTEBOOK), ("a.ipynb", NOTEBOOK + b" "))
    found = search({"all.ZIP": zipped(("ann\\work.dat", inner))})
    assert {name: each.path.read_bytes() for name, each in found.items()} == {
        "all.ZIP/ann/work.dat/a.ipynb": NOTEBOOK,
        "all.ZIP/ann/work.dat/a (copy 2).ipynb": NOTEBOOK + b" ",
    }


def test_nothing_unpacks_outside_its_folder(search, tmp_path):
    link = zipfile.ZipInfo("link.ipynb")
    link.external_attr = stat.S_IFLNK << 16
    names = ["../a.ipynb", "b\\..\\..\\b.ipynb", str(tmp_path / "c.ipynb"), "C:/d.ipynb", link]
    members = [(name, NOTEBOOK) for name in [*names, "e" * 2000, "good.ipynb"]]
    found = search({"a.zip": zipped(*members)})
    assert len(found) == len(members)
    assert [name for name, each in found.items() if each.path] == ["a.zip/good.ipynb"]
    assert {each.name for each in tmp_path.rglob("*")} == {"in", "a.zip", "scratch", "1"}


def test_a_zips_size_and_depth_are_limited(search, monkeypatch):
    for name, value in {"LARGEST_FILE": 1000, "_MOST_BYTES": 1500, "_MOST_FILES": 5}.items():
        monkeypatch.setattr(module, name, value)
    deep = NOTEBOOK
    for _ in range(4):
        deep = zipped(("z", deep))
    sizes = {"a": 2000, "b": 900, "c": 900}
    found = search(
        {
            "big.zip": zipped(*((name, NOTEBOOK.ljust(size)) for name, size in sizes.items())),
            "many.zip": zipped(*((str(n), NOTEBOOK) for n in range(6))),
            "deep.zip": deep,
        }
    )
    assert found["big.zip/b"].path
    assert "over the limit" in found["big.zip/a"].note and "in all" in found["big.zip/c"].note
    assert "5 files" in found["many.zip"].note
    assert "other zips" in found["deep.zip/z/z/z"].note


def test_a_damaged_member_costs_no_other(search):
    content = bytearray(zipped(("a.ipynb", NOTEBOOK), ("b.ipynb", NOTEBOOK)))
    content[40] ^= 0xFF
    found = search({"a.zip": bytes(content)})
    assert "could not be unpacked" in found["a.zip/a.ipynb"].note and found["a.zip/b.ipynb"].path


@pytest.mark.parametrize("original", [b"", NOTEBOOK[:15], b"\0" * 40])
def test_a_checkpoint_stands_in_for_a_failed_save(search, original):
    copy = "eve/.ipynb_checkpoints/a-checkpoint.ipynb"
    found = search({"eve/a.ipynb": original, copy: NOTEBOOK})
    assert found[copy].path and "cannot be read" in found[copy].note
    assert not found["eve/a.ipynb"].is_skipped
