"""Reads a file's bytes, within the limit on its size."""

import os
import sys

from pillion.model.errors import InputError
from pillion.model.limits import MAX_FILE_BYTES

STANDARD_INPUT = "-"
_CHUNK = 2**24


def source_name(path: str) -> str:
    return "standard input" if path == STANDARD_INPUT else path


def check_size(path: str, size: int, what: str = "the file") -> None:
    if size > MAX_FILE_BYTES:
        limit = f"{MAX_FILE_BYTES >> 20:,} MiB"
        raise InputError(f"{source_name(path)}: {what} is larger than the limit of {limit}")


def read_bytes(path: str) -> bytes:
    is_piped = path == STANDARD_INPUT
    if is_piped and sys.stdin is None:
        raise InputError("standard input is closed")
    try:
        stream = sys.stdin.buffer if is_piped else open(path, "rb")  # noqa: SIM115
        try:
            expected = 0 if is_piped else os.path.getsize(path)
            check_size(path, expected)
            chunks, size = [], 0
            while chunk := stream.read(max(_CHUNK, expected - size)):  # one piece needs no joining
                chunks.append(chunk)
                check_size(path, size := size + len(chunk))
        finally:
            if not is_piped:
                stream.close()
    except OSError as error:
        raise InputError(f"{source_name(path)}: cannot be read: {error.strerror}") from None
    return b"".join(chunks)


def decode_marked(data: bytes, name: str) -> str | None:
    """The text, if a byte-order mark or UTF-16's zero bytes give the encoding away."""
    start = data[:400]
    if data.startswith((b"\xff\xfe\0\0", b"\0\0\xfe\xff")):
        encoding = "utf-32"
    elif data.startswith((b"\xff\xfe", b"\xfe\xff")):
        encoding = "utf-16"
    elif data.startswith(b"\xef\xbb\xbf"):
        encoding = "utf-8-sig"
    elif start[1::2].count(0) > len(start) / 5 > 4 * start[::2].count(0):
        encoding = "utf-16-le"
    elif start[::2].count(0) > len(start) / 5 > 4 * start[1::2].count(0):
        encoding = "utf-16-be"
    else:
        return None
    return decode_as(data, encoding, name)


def decode_as(data: bytes, encoding: str, name: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise InputError(f"{name}, line {line}: this is not valid {encoding} text") from None
    except (LookupError, ValueError):
        raise InputError(f"{encoding!r} is not a known text encoding") from None
