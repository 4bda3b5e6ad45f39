"""Writes a file whole or not at all."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from pillion.model.errors import InputError


def check_target(path: str, taken: Iterable[str]) -> None:
    """Refuse, before any work, a file that cannot be written or that is one of `taken`."""
    real = os.path.realpath(path)
    if os.path.isdir(path) or not os.path.basename(path):
        raise InputError(f"{path}: this is a folder, not a file")
    if _is_stream(path):
        return
    for other in taken:
        both_exist = os.path.exists(path) and os.path.exists(other)
        if real == os.path.realpath(other) or (both_exist and os.path.samefile(path, other)):
            raise InputError(f"{path}: writing there would overwrite {other}, which this run uses")
    if not os.path.isdir(folder := os.path.dirname(real)):
        raise InputError(f"{path}: its folder does not exist")
    if not os.access(folder, os.W_OK) or (os.path.exists(real) and not os.access(real, os.W_OK)):
        raise InputError(f"{path}: cannot be written: permission denied")


@contextmanager
def replacing(path: str) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is complete."""
    real = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(real), f".pillion-{os.urandom(6).hex()}.part")
    try:
        if _is_stream(path):
            with open(path, "ab") as file:
                yield file
            return
        with open(draft, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if os.path.exists(real):
            shutil.copymode(real, draft)
        os.replace(draft, real)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        with suppress(OSError):
            os.remove(draft)


def _is_stream(path: str) -> bool:
    """A device or a pipe, which is written to and never replaced."""
    return path == "/dev/stdout" or (os.path.exists(path) and not os.path.isfile(path))
