"""A file as people save it, decoded to clean text. Every reader starts here."""

import codecs
import gzip
import io
import json
import os
import re
import unicodedata
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from qwcircuits.errors import InputError
from qwcircuits.limits import FILE_SIZE, UNPACKED_SIZE

FilePath = str | os.PathLike[str]

_CHUNK = 1 << 20
_LONGEST_QUOTE = 60
# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_BINARY_KINDS = (
    (rb"(?s)PK\x03\x04.{26}\w+\.npy", "a NumPy or SciPy archive. Write it with scipy.io.mmwrite"),
    (rb"PK\x03\x04", "a zip archive or a workbook. Unpack it, or save the sheet as CSV"),
    (rb"\xd0\xcf\x11\xe0", "an Office document, such as a workbook. Save it as CSV"),
    (rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd", "compressed, but not with gzip. Unpack it"),
    (rb"(?s).{257}ustar(  )?\x00", "a tar archive. Unpack it"),
    (rb"\x93NUMPY", "a NumPy array. Write it with numpy.savetxt"),
    (rb"\x80[\x02-\x05]", "a Python pickle, which is never loaded. Save it as CSV or GraphML"),
    (rb"PAR1\x15|ARROW1\x00", "a Parquet or Arrow table. Write it with DataFrame.to_csv"),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file. Write the matrix with writematrix"),
    (rb"\x89HDF", "in the HDF5 format. Save its table as CSV"),
    (rb"(?:RDX\d\n)?X\n\x00", "R data. Write it with write.csv"),
)
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x1f\ud800-\udfff]")
# Maps the stand-ins that "surrogateescape" leaves for bytes that are not UTF-8.
_WINDOWS_1252 = {
    0xDC00 + byte: character
    for byte in range(0x80, 0x100)
    if (character := bytes([byte]).decode("cp1252", "ignore"))
}


def read_text(path: FilePath, *, notes: list[str] | None = None) -> str:
    """Return the text of a file, gzipped or not, with "\\n" line ends and composed accents.

    If the encoding had to be assumed, a sentence that says so is added to `notes`.
    """
    data = _read_bytes(path)
    with naming(path):
        if data.startswith(b"\x1f\x8b"):
            data = _unpack(data)
        for signature, kind in _BINARY_KINDS:
            if re.match(signature, data):
                raise InputError(f"The file is {kind}.")
        text = clean_text(_decode(data, [] if notes is None else notes))
        if control := _CONTROL_CHARACTER.search(text):
            raise InputError(
                f"At {position(text, control.start())} the file holds binary data, or text in an "
                "encoding that it does not mark. Save it as UTF-8 text."
            )
    return text


def clean_text(text: str) -> str:
    """Unify line ends, spaces and accents, and drop invisible marks."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.removesuffix("\x1a")  # the end-of-file mark of DOS
    if text.isascii():
        return text
    text = re.sub("[\ufeff\u200b\u200e\u200f\u2060]", "", text)
    return unicodedata.normalize("NFC", re.sub("[\xa0\u2007\u202f]", " ", text))


def looks_like_json(text: str) -> bool:
    """Whether a bracket opens the first line that is not a comment or a code fence."""
    return re.match(r"(?:\s*+(?:#|//|```).*+)*+\s*[\[{]", text) is not None


def parse_json(text: str) -> Any:
    """Parse JSON. A repeated key is refused, since one of its values would be lost."""
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(
            f"Line {error.lineno}, column {error.colno}: this is not valid JSON ({error.msg})."
        ) from None
    except RecursionError:
        raise InputError("The JSON is nested too deeply; give a flatter document.") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("The JSON holds a number of thousands of digits; shorten it.") from None


@contextmanager
def naming(path: FilePath) -> Iterator[None]:
    """Start the message of any InputError raised inside with the file's name."""
    try:
        yield
    except InputError as error:
        error.args = (f"{os.fspath(path)}: {error}",)
        raise


def position(text: str, offset: int) -> str:
    """Name the place of `text[offset]`.

    >>> position("ab\\ncd", 4)
    'line 2, column 2'
    """
    line, column = text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)
    return f"line {line}, column {column}"


def open_brackets(text: str) -> int:
    """How many more brackets `text` opens than it closes."""
    return sum(map(text.count, "([{")) - sum(map(text.count, ")]}"))


def quote(value: object) -> str:
    """Show a piece of the input in a message, cut short if it is long."""
    shown = repr(value)
    return shown if len(shown) <= _LONGEST_QUOTE else f"{shown[:_LONGEST_QUOTE]}…"


def counted(count: int, noun: str) -> str:
    """Write a count with its noun: "1 edge", "1,200 edges"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _read_bytes(path: FilePath) -> bytes:
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise InputError(f"The path is {quote(path)}; give the name of a file.")
    what = f"Reading {os.fspath(path)}"
    try:
        file = Path(os.path.expanduser(path))
        if file.is_dir():
            raise InputError(f"Cannot read {file}: it is a folder. Give a file in it.")
        FILE_SIZE.check(file.stat().st_size, what)
        with file.open("rb") as stream:  # a pipe has no size until it is read
            data = _read_past(stream, FILE_SIZE.value)
    except FileNotFoundError:
        raise InputError(f"Cannot read {file}: there is no such file. Check the path.") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"Cannot read {os.fspath(path)}: {reason}. Check the path.") from None
    FILE_SIZE.check(len(data), what, "That is only the part read so far.")
    return data


def _read_past(stream: io.BufferedIOBase, ceiling: int) -> bytes:
    """Read to the end, or stop within a chunk of passing `ceiling`."""
    data = io.BytesIO()
    while data.tell() <= ceiling and (chunk := stream.read(_CHUNK)):
        data.write(chunk)
    return data.getvalue()


def _unpack(packed: bytes) -> bytes:
    try:
        data = _read_past(gzip.GzipFile(fileobj=io.BytesIO(packed)), UNPACKED_SIZE.value)
    except (OSError, EOFError, zlib.error):
        raise InputError("The gzip data is damaged or cut short; fetch the file again.") from None
    UNPACKED_SIZE.check(len(data), "Unpacking it", "That is only the part unpacked so far.")
    return data


def _decode(data: bytes, notes: list[str]) -> str:
    if encoding := _wide_or_marked_encoding(data):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError as error:
            raise InputError(
                f"The file starts as {encoding.upper()}, but byte {error.start + 1} is not; it is "
                "binary data or damaged. Save it again as UTF-8 text."
            ) from None
    try:
        return data.decode()
    except UnicodeDecodeError:
        notes.append("The file is not UTF-8; it was read as Windows-1252.")
        # Byte by byte, so that a file pasted together from both spells each label one way.
        return data.decode(errors="surrogateescape").translate(_WINDOWS_1252)


def _wide_or_marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows in the zero byte of each digit, separator and Latin letter.
    start = data[:4096]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) // 8 + 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if key in members:
            raise InputError(f"A JSON object has the key {quote(key)} twice; keep one.")
        members[key] = value
    return members
