"""Every file handed in, from folders and zips, each with the reason if it is no notebook."""

from __future__ import annotations

import glob
import json
import os
import re
import shutil
import stat
import zipfile
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePath, PureWindowsPath

from ..common.errors import InputError
from ..common.files import read_text

LARGEST_FILE = 50_000_000
_MOST_BYTES, _MOST_FILES, _DEEPEST_ZIP = 1_000_000_000, 10_000, 3
_DEEPEST_FOLDER, _LONGEST_PATH = 50, 1000
_CHECKPOINTS = ".ipynb_checkpoints"
_LITTER = re.compile(
    r"\.DS_Store|__MACOSX|\._.*|Thumbs\.db|desktop\.ini|__pycache__|\.git|\.venv|\.virtual_documents"
)
_OFFICE_PARTS = {"[Content_Types].xml", "mimetype"}
_OTHER_ARCHIVES = {".7z", ".bz2", ".gz", ".rar", ".tar", ".tgz", ".xz"}
# The others can swell without bound in a single read.
_COMPRESSIONS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_UNPACK = "Unpack it yourself, and grade the folder."


@dataclass(frozen=True)
class HandIn:
    """`name` is as the lecturer knows it. Only a notebook has a `path`; the rest have a `note`."""

    name: str
    path: Path | None = None
    note: str = ""
    is_skipped: bool = False


def handed_in(given: Sequence[str], scratch: Path) -> list[HandIn]:
    """Notebooks in zips are copied to `scratch`, under numbers and never under their own names."""
    paths: list[Path] = []
    for each in given:
        if os.path.lexists(each):
            paths.append(Path(each))
        elif matched := sorted(glob.glob(each)):  # Windows' shells leave patterns to the program.
            paths += map(Path, matched)
        else:
            raise InputError(f"{each} does not exist. Name notebooks, or folders or zips of them.")
    search = _Search(scratch)
    found = [each for path in paths for each in search.at(path)]
    if not found:
        raise InputError(f"There is no .ipynb file in {', '.join(given)}. Check the folder.")
    files, asked_for = {each.name: each for each in found}, set(map(str, paths))
    return [each if each.name in asked_for else _if_checkpoint(each, files) for each in found]


def _if_checkpoint(file: HandIn, files: dict[str, HandIn]) -> HandIn:
    path = PurePath(file.name)
    if path.parent.name != _CHECKPOINTS:
        return file
    original = path.parent.parent / (path.stem.removesuffix("-checkpoint") + path.suffix)
    is_there = str(original) in files
    if is_there and (file.path is None or _is_whole(files[str(original)])):
        return HandIn(file.name, note=f"Jupyter's own copy of {original.name}.", is_skipped=True)
    flaw = "cannot be read" if is_there else "is missing"
    note = f"It is Jupyter's own copy of {original.name}, which {flaw}."
    return replace(file, note=f"{file.note} {note}".strip())


def _is_whole(file: HandIn) -> bool:
    """A save that fails leaves a notebook empty or cut short."""
    if file.path is None:
        return False
    try:
        return "cells" in json.loads(read_text(file.path, most_bytes=LARGEST_FILE, legacy=True))
    except (ValueError, TypeError, RecursionError):
        return False


def _litter(name: str) -> HandIn:
    return HandIn(name, note="Made by a program, not by a student.", is_skipped=True)


class _Search:
    def __init__(self, scratch: Path) -> None:
        self._scratch, self._copies = scratch, 0
        self._seen: set[str] = set()
        self._bytes_left, self._files_left = _MOST_BYTES, _MOST_FILES

    def at(self, path: Path, above: tuple[Path, ...] = ()) -> Iterator[HandIn]:
        if os.path.abspath(path) in self._seen:
            return
        self._seen.add(os.path.abspath(path))
        try:
            mode = path.stat().st_mode
            if stat.S_ISDIR(mode):
                yield from self._folder(path, above)
            elif stat.S_ISREG(mode):
                self._bytes_left, self._files_left = _MOST_BYTES, _MOST_FILES
                yield from self._file(str(path), path, 0)
            else:
                yield HandIn(str(path), note="It is not an ordinary file.")
        except OSError as error:
            yield HandIn(str(path), note=f"It cannot be read: {error.strerror}.")

    def _folder(self, path: Path, above: tuple[Path, ...]) -> Iterator[HandIn]:
        if path.resolve() in above:
            yield HandIn(str(path), note="A link to a folder that holds it.", is_skipped=True)
            return
        if len(above) > _DEEPEST_FOLDER:
            yield HandIn(str(path), note=f"It is over {_DEEPEST_FOLDER} folders deep. Move it up.")
            return
        inside = sorted(path.iterdir())
        if above and not inside:
            yield HandIn(str(path), note="The folder is empty.", is_skipped=path.name[0] == ".")
        for each in inside:
            if _LITTER.fullmatch(each.name):
                yield _litter(str(each))
            else:
                yield from self.at(each, (*above, path.resolve()))

    def _file(self, name: str, path: Path, depth: int) -> Iterator[HandIn]:
        """Its content says what it is, since browsers and students change endings."""
        with path.open("rb") as file:
            start = file.read(4096)
        endings = [each.lower() for each in PurePath(name).suffixes] or [""]
        is_json = re.match(rb"[\xef\xbb\xbf\xfe\xff\s]*\{", text := start.replace(b"\0", b""))
        if not start:
            yield HandIn(name, note="It is empty. Ask for it to be handed in again.")
        elif is_json and (".ipynb" in endings or re.search(rb'"(cells|nbformat|walras)"', text)):
            yield HandIn(name, path)
        elif start.startswith((b"PK\3\4", b"PK\5\6")) or endings[-1] == ".zip":
            yield from self._zip(name, path, depth + 1)
        elif endings[-1] == ".ipynb":
            yield HandIn(name, path)
        elif endings[-1] in _OTHER_ARCHIVES:
            yield HandIn(name, note=f"Of archives, only zips are opened. {_UNPACK}")
        else:
            yield _no_notebook(name)

    def _zip(self, name: str, path: Path, depth: int) -> Iterator[HandIn]:
        try:
            archive = zipfile.ZipFile(path)
        except (zipfile.BadZipFile, ValueError, NotImplementedError):
            yield HandIn(name, note="It is a damaged zip. Ask for it to be handed in again.")
            return
        with archive:
            members = [each for each in archive.infolist() if not each.filename.endswith("/")]
            if _OFFICE_PARTS & {*archive.namelist()} and not name.lower().endswith(".zip"):
                yield _no_notebook(name)
            elif not members:
                yield HandIn(name, note="The zip is empty. Ask for it to be handed in again.")
            elif depth > _DEEPEST_ZIP:
                yield HandIn(name, note=f"It lies within {_DEEPEST_ZIP} other zips. {_UNPACK}")
            elif len(members) > self._files_left:
                yield HandIn(name, note=f"A zip may hold {_MOST_FILES:,} files in all. {_UNPACK}")
            else:
                self._files_left -= len(members)
                yield from self._members(name, archive, members, depth)

    def _members(
        self, name: str, archive: zipfile.ZipFile, members: list[zipfile.ZipInfo], depth: int
    ) -> Iterator[HandIn]:
        counts: Counter[str] = Counter()
        for member in members:
            parts = PureWindowsPath(member.filename[:_LONGEST_PATH].lstrip("/\\")).parts
            litter = next((n for n, part in enumerate(parts, 1) if _LITTER.fullmatch(part)), None)
            own = os.sep.join([name, *parts[:litter]])
            counts[own] += 1
            if litter:
                yield from [_litter(own)] * (counts[own] == 1)
                continue
            if counts[own] > 1:
                stem, ending = os.path.splitext(own)
                own = f"{stem} (copy {counts[own]}){ending}"
            if refusal := self._refusal(member):
                yield HandIn(own, note=refusal)
                continue
            self._bytes_left -= member.file_size
            self._copies += 1
            copy = self._scratch / str(self._copies)
            try:
                # zipfile gives no more bytes than the member declares.
                with archive.open(member) as source, copy.open("wb") as target:
                    shutil.copyfileobj(source, target)
            except Exception as error:  # Each layer of a zip has errors of its own.
                yield HandIn(own, note=f"It could not be unpacked: {error}.")
            else:
                yield from self._file(own, copy, depth)

    def _refusal(self, member: zipfile.ZipInfo) -> str:
        path = PureWindowsPath(member.filename)
        if path.anchor or ".." in path.parts or stat.S_ISLNK(member.external_attr >> 16):
            return "It is a link, or its path leads out of the zip. Ask for the notebook itself."
        if len(member.filename) > _LONGEST_PATH:
            return f"Its path has over {_LONGEST_PATH:,} characters. Ask for the notebook itself."
        if member.flag_bits & 1:
            return f"It needs a password. {_UNPACK}"
        if member.compress_type not in _COMPRESSIONS:
            return f"It is compressed in an unusual way. {_UNPACK}"
        if member.file_size > LARGEST_FILE:
            return f"It is over the limit of {LARGEST_FILE / 1e6:g} MB for a file in a zip."
        if member.file_size > self._bytes_left:
            return f"A zip may unpack to {_MOST_BYTES / 1e6:,g} MB in all. {_UNPACK}"
        return ""


def _no_notebook(name: str) -> HandIn:
    return HandIn(name, note="It is not a notebook. If it holds the work, ask for the .ipynb file.")
