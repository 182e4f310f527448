"""From bytes to text."""

import codecs
import re
import unicodedata

from .source import Source

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1257), 932, 949, 950)] + ["gb18030"]
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")
_SAMPLE = 1 << 16


def decode(data: bytes, source: Source) -> str:
    """The text, with no byte-order mark and with \\n at the end of each line."""
    source.require_memory(len(data) * (2 if data.isascii() else 8), "the text")
    encoding = source.encoding or _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise source.error(f"there is no encoding {encoding!r}. Try cp1252 or utf-16.") from None
    except UnicodeError as error:
        if encoding:
            raise source.error(f"it is not {encoding} ({error}). Pass --encoding.") from None
        text = _decode_legacy(data, source)
    if len(_BINARY.findall(head := text[:_SAMPLE])) > len(head) / 50:
        raise source.error("it is not text, .xlsx or .npy. Save it as CSV or .xlsx.")
    text = unicodedata.normalize("NFC", text)  # é is one name, however it was typed
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark: every other byte of a digit or a separator is 0.
    even, odd = data[0:_SAMPLE:2], data[1:_SAMPLE:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and letters.count(0) < len(letters) / 20:
            return encoding
    return None


def _decode_legacy(data: bytes, source: Source) -> str:
    """No file says which code page it is in. The guess can change names, but never a digit."""
    foreign = re.findall(rb"[^\n,;\t]*[\x80-\xff][^\n,;\t]*", data[: 16 * _SAMPLE])
    sample = b"\n".join(foreign)
    encoding = "cp1252"
    as_utf8 = sample.decode(errors="replace")
    if 4 * as_utf8.count("\ufffd") <= sum(not letter.isascii() for letter in as_utf8):
        encoding = "utf-8"  # with a stray byte
    elif len(re.findall(rb"[\x80-\xff]{3}", sample)) > len(foreign) / 4:
        # Western text has accents here and there; other scripts have long runs of high bytes.
        from charset_normalizer import from_bytes

        if best := from_bytes(sample, cp_isolation=_CODE_PAGES).best():
            encoding = best.encoding
    source.note(
        f"{source.name} is not valid UTF-8, and is read as {encoding}. "
        "If names look wrong, pass --encoding."
    )
    return data.decode(encoding, errors="replace")
