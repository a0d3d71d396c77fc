r"""Names in table cells, where readers trim blanks and spreadsheets run formulas.

A character that a cell cannot keep is written as ``\u{hex}``. In delimited text, which has no
cell types, an apostrophe goes before anything that a spreadsheet would take for a formula.
"""

import re
import unicodedata

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_ESCAPE = re.compile(r"\\u\{((?:10|[0-9a-f])?[0-9a-f]{1,4})\}")
_MARKER = r"\\(?=u\{)"
# XML holds none of these, UTF-8 has no surrogates, and Excel reads _x0041_ as an escape of its own.
_UNSTORABLE = r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)"
_BLANK = r"[\s\u200b\ufeff]"
_EDGES = re.compile(rf"\A{_BLANK}+|(?<!{_BLANK}){_BLANK}+\Z")

IN_TEXT = re.compile(_UNSTORABLE)
IN_ARRAY = re.compile(rf"{_MARKER}|\x00")
IN_CELL = re.compile(rf"{_MARKER}|{_UNSTORABLE}|[\t\n]|\A{_BLANK}|{_BLANK}\Z|\A'(?=\s*[=+\-@])")
IN_LIST = re.compile(rf"{IN_CELL.pattern}|\|")


def escape(name: str, unsafe: re.Pattern[str]) -> str:
    """Spell out the characters of `name` that match `unsafe`, one of the patterns above."""
    text = unsafe.sub(_spelled, name)
    if unsafe in (IN_CELL, IN_LIST) and not unicodedata.is_normalized("NFC", text):
        return re.sub(r"[^\x00-\x7f]", _spelled, text)  # or `name_in` would compose them
    return text


def _spelled(character: re.Match[str]) -> str:
    return f"\\u{{{ord(character[0]):x}}}"


def unescape(text: str) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text) if "\\" in text else text


def guard(text: str) -> str:
    """Keep a cell of delimited text from being run as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def trim(text: str) -> str:
    """Drop the blanks around `text`, the invisible ones too."""
    return text.strip() if text.isascii() else _EDGES.sub("", text)


def name_in(cell: str) -> str:
    """Return the name that a cell stands for. An accent is the same however it was typed."""
    text = cell.strip() if cell.isascii() else unicodedata.normalize("NFC", trim(cell))
    return unescape(text[1:] if text[:1] == "'" and _FORMULA.match(text, 1) else text)


def names_in(cells: list[str]) -> list[str]:
    """Apply `name_in` to many cells, which seldom need more than trimming."""
    text = "".join(cells)
    plain = text.isascii() and "'" not in text and "\\" not in text
    return list(map(str.strip if plain else name_in, cells))
