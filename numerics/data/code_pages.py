"""The text of a table that is not Unicode, and so does not say how it is encoded.

Nearly any bytes decode as Windows-1252. They are read so only if the words then look Western.
"""

from __future__ import annotations

import re
import unicodedata
from itertools import islice
from pathlib import Path

from ...common.errors import InputError, warn
from ...common.files import read_bytes, read_text

_MOST_LINES = _MOST_CELLS = 2000
# Each code page's language, and the scripts of its letters as Unicode names them.
_PAGES = {
    "cp949": ("Korean, EUC-KR", "HANGUL"),
    "gbk": ("Chinese, GBK", "CJK"),
    "cp932": ("Japanese, Shift JIS", "CJK HIRAGANA KATAKANA KATAKANA-HIRAGANA"),
    "euc_jp": ("Japanese, EUC-JP", "CJK HIRAGANA KATAKANA KATAKANA-HIRAGANA"),
    "cp950": ("Chinese, Big5", "CJK"),
    "cp1251": ("Cyrillic", "CYRILLIC"),
    "koi8_r": ("Cyrillic, KOI8", "CYRILLIC"),
    "cp866": ("Cyrillic, DOS", "CYRILLIC"),
    "cp1253": ("Greek", "GREEK"),
    "cp1255": ("Hebrew", "HEBREW"),
    "cp1256": ("Arabic", "ARABIC"),
    "cp874": ("Thai", "THAI"),
    "cp1250": ("Central European", "LATIN"),
    "cp1254": ("Turkish", "LATIN"),
    "cp1257": ("Baltic", "LATIN"),
    "cp850": ("Western, DOS", "LATIN"),
    "mac_roman": ("Western, Macintosh", "LATIN"),
}
_LETTER = "A-Za-zÀ-ÖØ-öø-ÿŒœŠšŽž"
_PUNCTUATION = re.compile(
    rf"""
    (?<![^\x00-\x7f\xa0])[“„‘«](?=.*[”“’»]) | (?<![^{_LETTER}\x00-\x7f\xa0])[”“»](?![{_LETTER}])
    | (?<=[{_LETTER}])[’´·](?!a\b) | (?<=[{_LETTER}\d\ ).])[–—](?!n\b) | ^[–—•](?![^\ \d])
    | (?<![^\x00-\x7f\xa0])[€£¥](?=(k|mn?|bn|mill\w*|mio|mrd|M)?\b(?![{_LETTER}]))
    | (?<![^\x00-\x7f\xa0])[€£¥¢°²¹ºª§©®™×±·•…½¼¾‰†‡](?![{_LETTER}])
    | (?<=[m\d])³ | °(?=[CF]\b) | \bµ(?=[gm]\b) | ^[¿¡](?=[A-Z][a-z]) | \xa0
    """,
    re.VERBOSE,
)
# What no Western word has. Most are common letters of Polish, Czech, Turkish and the like.
_ODD = re.compile(
    rf"""
    [^\x00-\x7f{_LETTER}] | [^\x00-\x7f]{{3}} | (?<![A-Za-z])[^\x00-\x7f]{{2}}(?![A-Za-z])
    | [ìù](?=[a-zà-ÿ]) | [èê](?=[aiouáíéjk]) | ê(?=[gdzw]|\b) | (?<![aeiou])[èÈ](?=n[íýoa])
    | [ñÑ](?![aeiouáéíóúAEIOUÁÉÍÓÚ]) | ã(?![oe]|s?\b) | (?<=[rtcn])ã\b | õ(?![e]) | û(?![tmrlcn])
    | [aeiou]æ | [øæ][íáéì] | [Þþ](?<=[a-z].) | ý[a-zç]*ý | Ý | â(?=j|\b) | î[bgdk]
    | (?<![aeiouáéíóú])[šž](?![aeiouáéíóú])
    | [a-z][ŠŽŒ] | ^[ŠŽŒ](?![A-Za-z]{{2}}) | \BŽ[a-z] | œ(?![uidnlbs])
    """,
    re.VERBOSE,
)
_JUMBLE = re.compile("[À-˿][Ѐ-\u07ff][\x80-\u07ff]*|[Ѐ-\u07ff][À-˿][\x80-\u07ff]*")
_MEANT = re.compile("[^\x00-\u07ff]|[а-я]{3}|[A-Za-z][À-˿]")
_MOST_SEARCHED = 2_000_000
_REMEDY = "Open it in its own encoding, and save it as UTF-8 (in Excel: CSV UTF-8)."


def table_text(path: str | Path, most_bytes: int) -> str:
    """A file in Unicode or Windows-1252. One in another code page is refused, by its name."""
    try:
        text = read_text(path, most_bytes=most_bytes)
    except InputError:
        raw = read_bytes(path, most_bytes + 1)
        doubt = len(raw) <= most_bytes and b"\0" not in raw and _check_western(raw, path)
        text = read_text(path, most_bytes=most_bytes, legacy=True)
        if doubt:
            warn(doubt)
        return text
    # A few Chinese words are valid UTF-8 by chance, as a jumble of alphabets.
    jumble = not text.isascii() and _JUMBLE.search(text, 0, _MOST_SEARCHED)
    if jumble and not _MEANT.search(text, 0, _MOST_SEARCHED) and read_bytes(path, 1) < b"\xef":
        raise InputError(
            f"{path}, line {text.count(chr(10), 0, jumble.start()) + 1}, reads '{jumble[0]}' in "
            f"UTF-8, and '{jumble[0].encode().decode('gbk', 'replace')}' in gbk (Chinese, GBK). "
            f"{_REMEDY}"
        )
    return text


def _check_western(raw: bytes, path: str | Path) -> str:
    """Refuse what another code page reads better, and give any doubt that remains."""
    lines = ((n, line) for n, line in enumerate(raw.splitlines(), 1) if not line.isascii())
    cells: dict[bytes, int] = {}
    for number, line in islice(lines, _MOST_LINES):
        # No code page uses these bytes within a character.
        for cell in re.split(rb'[,;\t"]', line):
            if not cell.isascii() and len(cells) < _MOST_CELLS:
                cells.setdefault(cell.strip()[:400], number)
    western = {cell: cell.decode("cp1252", "replace") for cell in cells}
    odd = [cell for cell, text in western.items() if _ODD.search(_PUNCTUATION.sub(" ", text))]
    # Turkish ı and ğ have the codes of ý and ð, which Icelandic has only beside other accents.
    if not re.search("[áéíóúæÁÉÍÓÚÆ]", " ".join(western.values())):
        odd += [cell for cell, text in western.items() if re.search("[ýðÐþÞ]", text)]
    if not odd:
        return ""
    sample, where = odd[0], f"{path}, line {cells[odd[0]]},"
    readings = {page: _reading(list(cells), page) for page in _PAGES}
    if any(texts and texts != western for texts in readings.values()):
        # It is refused, so a reading that is only possible is worth naming too.
        readings = {page: _reading(list(cells), page, short=3) for page in _PAGES}
    others = [
        f"'{texts[sample]:.30}' in {page} ({_PAGES[page][0]})"
        for page, texts in readings.items()
        if texts and texts != western
    ]
    if western in readings.values() and not others:
        return ""
    if others or "\ufffd" in "".join(western.values()):
        hint = f" It reads {', or '.join(others)}." if others else ""
        raise InputError(f"{where} is not UTF-8 text, nor plainly Windows-1252.{hint} {_REMEDY}")
    return (
        f"{where} is not UTF-8 text. In Windows-1252 it has '{western[sample]:.30}'. If that is "
        "wrong, save the file as UTF-8."
    )


def _reading(cells: list[bytes], page: str, short: int = 0) -> dict[bytes, str] | None:
    """The cells in this code page, if they are then words of its script.

    A Latin word needs a letter with no accent, unless it has at most `short` letters.
    """
    try:
        texts = {cell: cell.decode(page) for cell in cells}
    except UnicodeDecodeError:
        return None
    scripts, whole = _PAGES[page][1].split(), " ".join(texts.values())
    signs = [sign for sign in whole if not sign.isascii()]
    own = [
        sign
        for sign in signs
        if unicodedata.category(sign)[0] in "LM"
        and unicodedata.name(sign, "?").split()[0] in scripts
    ]
    words = [word for word in re.findall(r"[^\W\d_]+", whole) if not word.isascii()]
    if scripts == ["LATIN"]:
        fitting = [word for word in words if re.search("[A-Za-z]", word) or len(word) <= short]
    elif "CJK" in scripts or "HANGUL" in scripts:
        # In these a word may run on into Latin letters, but not begin in the midst of them.
        fitting = [word for word in words if not re.search("[a-z][^A-Za-z]", word)]
    else:
        fitting = [word for word in words if not re.search("[A-Za-z]", word)]
    cased = [word for word in fitting if word[1:] == word[1:].lower() or word == word.upper()]
    return texts if own and len(own) > 0.8 * len(signs) and len(cased) > 0.8 * len(words) else None
