"""The bytes of a file or of standard input, unpacked, and the text that they encode."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import sys
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any

from mstl_bench.errors import InputError
from mstl_bench.files import limits
from mstl_bench.wording import listed

STANDARD_INPUT = "-"
_GZIP = b"\x1f\x8b"
_OPENERS: dict[bytes, Any] = {_GZIP: gzip.open, b"BZh9": bz2.open, b"\xfd7zXZ": lzma.open}
# UTF-32's mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNREADABLE = (
    "The file is not CSV, TSV, Excel (.xlsx) or Parquet. Save it as one of those; "
    "if it is text, give `encoding=`."
)


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """The contents, unpacked if they are gzip, bzip2, xz or a zip of one file."""
    try:
        if os.fspath(path) == STANDARD_INPUT:
            data = _read_limited(sys.stdin.buffer)
        else:
            file = Path(path).expanduser()
            limits.check_bytes(file.stat().st_size)
            with file.open("rb") as stream:
                data = _read_limited(stream)
    except OSError as error:
        raise InputError(f"Cannot read {os.fspath(path)!r}: {error.strerror}.") from error
    try:
        return _unpack(data)
    except (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as e:
        raise InputError(f"The packed file is damaged or cut short: {e}") from e


def _unpack(data: bytes) -> bytes:
    for magic, opener in _OPENERS.items():
        if data.startswith(magic):
            with opener(io.BytesIO(data)) as stream:
                return _read_limited(stream)
    if not is_zip(data):
        return data
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.check_bytes(sum(member.file_size for member in archive.infolist()))
        names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
        names = [name for name in names if not name.endswith("/")]
        if "[Content_Types].xml" in names:
            return data
        if "mimetype" in names:
            raise InputError(_UNREADABLE)
        if len(names) != 1:
            raise InputError(f"The zip file holds {listed(names, 5) or 'nothing'}. Unpack one.")
        return archive.read(names[0])


def is_zip(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def _read_limited(stream: IO[bytes]) -> bytes:
    held = io.BytesIO()
    while chunk := stream.read(2**22):
        held.write(chunk)
        limits.check_bytes(held.tell())
    return held.getvalue()


def decode(data: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text, with plain line ends, and a notice if its encoding had to be guessed."""
    notices = []
    chosen = encoding or _unicode_encoding(data)
    try:
        text = data.decode(chosen)
    except LookupError:
        raise InputError(f"`encoding=` {chosen!r} is unknown. Try utf-8 or cp1252.") from None
    except UnicodeError as error:
        if encoding or chosen != "utf-8":
            raise InputError(f"The file is not valid {chosen}. Give its `encoding=`.") from error
        chosen = _code_page(data)
        text = data.decode(chosen, errors="replace")
        notices.append(f"Read the text as {chosen}; if names look wrong, give `encoding=`.")
    # Padding after a crash, and the end-of-file mark of DOS.
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")
    if "\x00" in text:
        raise InputError(_UNREADABLE)
    for line_end in ("\r\r\n", "\r\n", "\r"):
        text = text.replace(line_end, "\n")
    return text, notices


def _unicode_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside each digit.
    head = data[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _code_page(data: bytes) -> str:
    """A table's few words are thin evidence, so the commonest code page wins where it is sane."""
    from charset_normalizer import from_bytes

    if b"\x00" in data.rstrip(b"\x00"):
        raise InputError(_UNREADABLE)
    lines = data[: 2**22].splitlines()
    evidence = b"\n".join([line for line in lines if not line.isascii()][:200])
    if not evidence or from_bytes(evidence, cp_isolation=["cp1252"]).best():
        return "cp1252"
    guess = from_bytes(evidence, cp_exclusion=["utf_16", "utf_16_be", "utf_16_le"]).best()
    return guess.encoding if guess else "cp1252"
