"""From bytes to text, in the encodings that editors and spreadsheets use."""

import codecs

from owasched.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
NOT_TEXT = {
    b"PK\x03\x04": "a zip archive, such as an .xlsx or .npz file: give it that extension",
    OLD_WORKBOOK: "an .xls or password-protected workbook: save it as a plain .xlsx file",
    b"\x1f\x8b": "compressed with gzip: unpack it first",
}


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """Return the text, without a byte-order mark or the end-of-file mark of DOS."""
    for start, kind in NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"this is not text but {kind}")
    declared = encoding or _marked_encoding(data)
    try:
        text = data.decode(declared or "utf-8")
    except LookupError:
        raise InputError(f"the encoding {encoding!r} is unknown") from None
    except UnicodeDecodeError as error:
        text = _as_windows_text(data, error, declared, notes)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"line {line} holds a NUL character: the file is damaged, or is not text")
    return text.lstrip("\ufeff").removesuffix("\x1a")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 with no mark shows in the zero half of each ASCII character.
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > min(len(data), 2000) // 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _mostly_utf8(data: bytes) -> bool:
    """Tell damaged UTF-8 from a code page, in which few bytes happen to form UTF-8."""
    text = data.decode(errors="replace")
    faults = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - faults >= faults


def _as_windows_text(
    data: bytes, error: UnicodeDecodeError, declared: str | None, notes: list[str]
) -> str:
    before = error.object[: error.start].decode(error.encoding, "replace")
    line = max(before.count("\n"), before.count("\r")) + 1
    if declared is None and not _mostly_utf8(data):
        try:
            text = data.decode("cp1252")
        except UnicodeDecodeError:
            pass
        else:
            sample = text[max(error.start - 10, 0) : error.start + 10]
            notes.append(
                f"not UTF-8, so it was read as Windows-1252. If {sample!r} on line {line} looks "
                "wrong, set the encoding option, for example to cp1250"
            )
            return text
    raise InputError(
        f"line {line} is not {declared or 'UTF-8'} text (byte 0x{error.object[error.start]:02x}). "
        "Save the file as UTF-8, or set the encoding option"
    )
