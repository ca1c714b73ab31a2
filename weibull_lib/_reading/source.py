"""From a path or a stream to lines of text: open it, unpack it and decode it."""

import codecs
import gzip
import hashlib
import io
import os
import re
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from tempfile import SpooledTemporaryFile
from typing import IO, Any, cast

from .._core.display import listed
from .._core.spelling import option
from .findings import data_error
from .lines import Lines, blocks, check_size, split_lines
from .workbooks import sheet_lines

Source = str | os.PathLike[str] | IO[bytes] | IO[str]

_IN_MEMORY = 2**26  # bytes of an unpacked or piped file; more go to a temporary file
_MOST_LAYERS = 3  # of packing, such as a workbook in a zip; an archive could hold itself for ever
_START = 2000  # bytes that are searched for signs of the encoding

# The bytes with which each kind of file starts.
_GZIP, _ZIP, _XLS = b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_OTHER_FORMATS = {
    b"%PDF": "a PDF document",
    b"CDF\x01": "a NetCDF file",
    b"CDF\x02": "a NetCDF file",
    b"\x89HDF": "an HDF or NetCDF file",
    b"PAR1": "a Parquet file",
}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_FULL_WIDTH = re.compile("[\uff0d-\uff1a]")  # East Asian digits, and - . / : among them
_FULL_WIDTH_OFFSET = 0xFEE0  # from such a character down to its ASCII twin
# Two Japanese characters running, whose first bytes are rare signs in Windows-1252.
_JAPANESE = re.compile(rb"[\x81-\x9f][\x40-\xfc][\x81-\x9f][\x40-\xfc]|\x94N")  # or 年, a year
_MARKUP = re.compile(rb'\s*(<(\?xml|!doctype|html|table)|(\[\s*)?\{\s*")', re.IGNORECASE)


@dataclass(frozen=True)
class Text:
    """The lines of a file, the checksum of its bytes as given, and notes on how it was opened."""

    lines: Lines
    sha256: str
    notes: list[str]


def read_text(source: Source, encoding: str | None, sheet: str | int | None) -> Text:
    """Return the lines of a text file, or the rows of a workbook's sheet joined by tabs."""
    if encoding is not None and isinstance(source, io.TextIOBase):
        raise ValueError("encoding= does not apply to a file that is open as text.")
    with ExitStack() as open_files:
        file = _open(source, open_files)
        file.seek(0)
        sha256 = hashlib.file_digest(cast(Any, file), "sha256").hexdigest()
        file, file_type = _unpack(file, open_files)
        if file_type == "text":
            if sheet is not None:
                raise ValueError(f"{option('sheet')} applies only to a workbook, and this is text.")
            lines, notes = _decode(file, encoding)
            _require_plain_text(lines)
        else:
            if encoding is not None:
                raise ValueError(f"{option('encoding')} does not apply to a workbook.")
            lines, notes = sheet_lines(file, file_type, sheet)
    return Text(lines, sha256, notes)


@contextmanager
def within_memory() -> Iterator[None]:
    """Turn a MemoryError into a DataError that says how to make the file smaller."""
    try:
        yield
    except MemoryError:
        raise data_error(
            "The file is too large for the memory at hand.",
            "Keep only the time and the column that you need.",
        ) from None


def _open(source: Source, open_files: ExitStack) -> IO[bytes]:
    """Return the source as a binary file that can be rewound. `open_files` will close it."""
    if isinstance(source, str) and source == "-":
        return _copy(getattr(sys.stdin, "buffer", sys.stdin), open_files)
    if isinstance(source, str | os.PathLike):
        path = Path(os.path.expanduser(source))
        check_size(path.stat().st_size)
        file = open_files.enter_context(path.open("rb"))
        return file if path.is_file() else _copy(file, open_files)  # a pipe cannot be rewound
    if not hasattr(source, "read"):
        raise ValueError(f"Pass the name of a file or an open file, not {type(source).__name__}.")
    try:
        return _copy(source, open_files)
    except UnicodeError as error:
        raise data_error(
            f"The file cannot be decoded ({error}).", "Open it with mode 'rb'."
        ) from None


def _copy(stream: Any, open_files: ExitStack) -> IO[bytes]:
    """Copy a stream to a temporary binary file, which `open_files` will close."""
    copy = open_files.enter_context(SpooledTemporaryFile(_IN_MEMORY))  # noqa: SIM115
    for block in blocks(stream):
        copy.write(block)
    return copy


def _unpack(file: IO[bytes], open_files: ExitStack) -> tuple[IO[bytes], str]:
    """Return what is inside any gzip or zip, and its type: "xlsx", "xls", "ods" or "text"."""
    try:
        for _ in range(_MOST_LAYERS):
            inner, file_type = _unpack_once(file, open_files)
            if inner is file:
                break
            file = inner
    except EOFError:
        raise data_error(
            "The file is packed and ends too soon: the download was cut short.",
            "Download it again.",
        ) from None
    except (zipfile.BadZipFile, zlib.error, OSError, RuntimeError) as error:
        raise data_error(f"The file cannot be unpacked ({error}).", "Download it again.") from None
    file.seek(0)
    return file, file_type


def _unpack_once(file: IO[bytes], open_files: ExitStack) -> tuple[IO[bytes], str]:
    """Return the content of a gzip or zip as "text", or else the file itself with its type."""
    file.seek(0)
    start = file.read(4)
    file.seek(0)
    if start.startswith(_GZIP):
        return _copy(gzip.GzipFile(fileobj=file, mode="rb"), open_files), "text"
    if start == _XLS:
        return file, "xls"
    if start != _ZIP:
        return file, "text"
    if not zipfile.is_zipfile(file):  # a zip's list of contents comes last, so its end is lost
        raise EOFError
    with zipfile.ZipFile(file) as archive:
        names = [name for name in archive.namelist() if _is_content(name)]
        if any(name.startswith("xl/") for name in names):
            return file, "xlsx"
        if "content.xml" in names:
            return file, "ods"
        if len(names) != 1:
            raise data_error(
                f"The archive holds {len(names)} files ({listed(names, 8)}).",
                "Unpack it and name the one with the table.",
            )
        return _copy(archive.open(names[0]), open_files), "text"


def _is_content(name: str) -> bool:
    """Whether a member of an archive is neither a folder nor what a Mac or Windows adds."""
    path = PurePosixPath(name)
    added = "__MACOSX" in path.parts or path.name.startswith("._")
    return not (name.endswith("/") or added or path.name in (".DS_Store", "Thumbs.db"))


def _decode(file: IO[bytes], encoding: str | None) -> tuple[Lines, list[str]]:
    """Return the lines of a text file, with a note if its encoding had to be guessed.

    The encoding is the one given, or else the one that the first bytes show, or else UTF-8.
    """
    start = file.read(_START)
    for signature, description in _OTHER_FORMATS.items():
        if start.startswith(signature):
            raise data_error(f"The file is {description}.", "Save the table as CSV or xlsx.")
    known = encoding or _unicode_encoding(start)
    try:
        b"x".decode(known or "utf-8", "ignore")  # raises LookupError unless it is a text encoding
        return split_lines(_as_utf8(file, known or "utf-8", "strict")), []
    except LookupError:
        raise ValueError(f"Unknown encoding {encoding!r}. Try 'utf-8' or 'cp1252'.") from None
    except UnicodeError:
        if known:
            raise data_error(
                f"The file is not {known} throughout.", f"Give {option('encoding')} the right one."
            ) from None
    lines, guess = _decode_code_page(file, start)
    return lines, [
        f"Not UTF-8, so read as {guess}. If names look wrong, give {option('encoding')}."
    ]


def _unicode_encoding(start: bytes) -> str | None:
    """Return the encoding that a byte-order mark, or the zero bytes of UTF-16, show; or None."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    # UTF-16 writes an ASCII character as two bytes, and the second is zero if it is little-endian.
    zeros_first, zeros_second = start[::2].count(0), start[1::2].count(0)
    if abs(zeros_first - zeros_second) <= len(start) / 4:
        return None
    return "utf-16-le" if zeros_second > zeros_first else "utf-16-be"


def _decode_code_page(file: IO[bytes], start: bytes) -> tuple[Lines, str]:
    """Return the lines of a text that is not Unicode, and the name of the code page assumed."""
    if _JAPANESE.search(start):
        with suppress(UnicodeError):
            return split_lines(_as_utf8(file, "cp932", "strict")), "Japanese (cp932)"
    return split_lines(_as_utf8(file, "cp1252", "replace")), "Windows-1252"


def _as_utf8(file: IO[bytes], encoding: str, errors: str) -> Iterator[bytes]:
    """Yield a file as blocks of UTF-8, without byte-order marks and with ASCII digits.

    `errors` is what `bytes.decode` takes: "strict" or "replace".
    """
    file.seek(0)
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    for block in blocks(file):
        unfinished_character = decoder.getstate()[0]
        if encoding == "utf-8" and block.isascii() and not unfinished_character:
            yield block
        else:
            text = decoder.decode(block).replace("\ufeff", "")
            text = _FULL_WIDTH.sub(lambda match: chr(ord(match[0]) - _FULL_WIDTH_OFFSET), text)
            yield text.encode(errors="replace")
    yield decoder.decode(b"", final=True).encode()


def _require_plain_text(lines: Lines) -> None:
    """Raise DataError if the decoded lines are HTML, XML or JSON, or hold a zero byte."""
    if _MARKUP.match(lines.data):
        raise data_error(
            "The file is HTML, XML or JSON, not a table.", "Download it as CSV or xlsx."
        )
    zero = lines.data.find(b"\0")
    if zero >= 0:
        line = lines.number(lines.data.count(b"\n", 0, zero))
        raise data_error(
            f"The file is not text: line {line} holds a zero byte.",
            f"Save the table as CSV or xlsx, or give {option('encoding')}.",
        )
