"""Reading users' text files, however they were saved."""

from __future__ import annotations

import codecs
import tomllib
from pathlib import Path
from typing import Any

from walras.theory.errors import InputError

LARGEST_TOML = 1_000_000
# The longer marks come first, since UTF-32's begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_text(path: str | Path, *, most_bytes: int) -> str:
    """A file in UTF-8, or in the encoding that its byte-order mark names."""
    try:
        with open(path, "rb") as file:
            raw = file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    if len(raw) > most_bytes:
        raise InputError(f"{path} is over the limit of {most_bytes:,} bytes. Is it the right file?")
    encoding = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), "utf-8-sig")
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}, is not UTF-8 text. Save it as UTF-8.") from None
    if "\0" in text:
        raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_toml(path: str | Path) -> dict[str, Any]:
    text = read_text(path, most_bytes=LARGEST_TOML)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}. Correct it there.") from None


def check_format(content: dict[str, Any], newest: int, path: str | Path) -> None:
    """Take the optional version out of a file's content, and refuse one that is not known."""
    version = content.pop("format", newest)
    if type(version) is not int or version < 1:
        raise InputError(f"{path} has the format {version!r}. Write format = {newest}.")
    if version > newest:
        raise InputError(f"{path} has format {version}, from a later release. Upgrade walras.")


def write_new(path: str | Path, content: bytes) -> None:
    """Write a file, unless one of that name exists."""
    try:
        with open(path, "xb") as file:
            file.write(content)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another name.") from None
